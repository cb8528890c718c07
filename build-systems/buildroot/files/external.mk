# SPDX-License-Identifier: GPL-2.0
# Buildroot reads this file too late to add a fragment to the kernel.
# See linux/linux-ext-spinand-rust.mk.

# Present if the tree was written with UBOOT=.
-include $(BR2_EXTERNAL_SPINAND_RUST_PATH)/u-boot/spinand.mk
