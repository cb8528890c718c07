# SPDX-License-Identifier: GPL-2.0
# Adds the Rust SPI NAND driver to each subtarget that has a spinand-<series>.cfg.
# make reads this file in place of OpenWrt's Makefile, which therefore needs no edit.

spinand_config = $(wildcard $(PLATFORM_SUBDIR)/spinand-$(KERNEL_PATCHVER).cfg)
spinand_answers = $(wildcard $(PLATFORM_SUBDIR)/spinand.answers)

# The last file to set an option wins. OpenWrt puts this list into its rules as it reads
# them, so it cannot be extended after the include.
override LINUX_KCONFIG_LIST = $(wildcard \
	$(spinand_answers) \
	$(GENERIC_LINUX_CONFIG) $(LINUX_TARGET_CONFIG) $(LINUX_SUBTARGET_CONFIG) \
	$(spinand_config) \
	$(TOPDIR)/env/kernel-config)

include Makefile

ifneq ($(if $(DUMP),,$(spinand_answers)),)

spinand_stop = { $(call ERROR_MESSAGE,ERROR: spinand_rust: $(1)); exit 1; }

# rustc 1.96 warns of unused features in older kernel crates, which WERROR makes fatal.
export KRUSTFLAGS += -Aunused_features

prereq: spinand-series
$(STAMP_PREPARED) $(STAMP_CONFIGURED): | spinand-series
spinand-series: FORCE
	@[ -n "$(spinand_config)" ] || \
		$(call spinand_stop,$(TARGETID) uses Linux $(KERNEL_PATCHVER). Write the files again with LINUX=$(KERNEL_PATCHVER).)

# Asking for auto.conf runs Kconfig just as the kernel's build is about to. Without
# .config.prev, OpenWrt's next run replaces the .config that has lost the driver.
$(LINUX_DIR)/.modules $(LINUX_DIR)/.image $(KERNEL_BUILD_DIR)/symtab.h: spinand-check
spinand-check: $(STAMP_CONFIGURED) FORCE
	+$(KERNEL_MAKE) include/config/auto.conf
	@grep -qx 'CONFIG_MTD_SPI_NAND_RUST=[ym]' $(LINUX_DIR)/.config || { \
		rm -f $(LINUX_DIR)/.config.prev; \
		$(KERNEL_MAKE) rustavailable || \
			$(call spinand_stop,Kconfig dropped the driver: the kernel finds no usable rustc$(comma) rust-src or bindgen. V=s shows which.); \
		$(call spinand_stop,Kconfig dropped the driver. For the reason$(comma) run the driver's 'make doctor KDIR=$(LINUX_DIR) CONFIG=$(LINUX_DIR)/.config.set ARCH=$(LINUX_KARCH)'.); \
	}

endif
