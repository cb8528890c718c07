# SPDX-License-Identifier: GPL-2.0
# Adds the same chips to U-Boot, after the board's patches.

define SPINAND_RUST_PATCH_UBOOT
	$(Q)$(APPLY_PATCHES) $(@D) $(BR2_EXTERNAL_SPINAND_RUST_PATH)/u-boot/patches \*.patch || { \
		echo "spinand-rust: the patches for UBOOT=@UBOOT@ do not fit this U-Boot, which must be 2025.01 or later" >&2; \
		exit 1; \
	}
endef
UBOOT_POST_PATCH_HOOKS += SPINAND_RUST_PATCH_UBOOT
