# SPDX-License-Identifier: GPL-2.0
# Adds the Rust SPI NAND driver to whichever kernel the configuration names.

SPINAND_RUST_SERIES = @SERIES@
# The variable is quoted at this point.
SPINAND_RUST_FILES = $(call qstrip,$(BR2_EXTERNAL_SPINAND_RUST_PATH))/linux

# Buildroot's own rustc has no library sources, and comes first in the PATH of the
# kernel's make. So name the tools that the user's PATH has.
SPINAND_RUSTC ?= $(or $(shell command -v rustc),rustc)
SPINAND_BINDGEN ?= $(or $(shell command -v bindgen),bindgen)
LINUX_MAKE_FLAGS += \
	RUSTC="$(SPINAND_RUSTC)" \
	HOSTRUSTC="$(SPINAND_RUSTC)" \
	BINDGEN="$(SPINAND_BINDGEN)"

# CONFIG_WERROR must not apply to Rust. The kernel crate of 6.18.15, for one, has
# an unused feature for rustc 1.96, and dead code without CONFIG_BLOCK.
LINUX_MAKE_FLAGS += KRUSTFLAGS="-Wwarnings $(KRUSTFLAGS)"

# The kernel hands HOSTCC to rustc as the name of a linker, so Buildroot's flags and
# ccache have to leave it. Kconfig goes on without them, to find the host's ncurses.
LINUX_MAKE_FLAGS += \
	HOSTCC="$(HOSTCC_NOCCACHE)" \
	HOSTCFLAGS="$(patsubst -I/%,-isystem /%,$(HOST_CFLAGS))" \
	HOSTLDFLAGS="$(HOST_LDFLAGS)"
LINUX_KCONFIG_OPTS += HOSTCFLAGS= HOSTLDFLAGS=

# First, so that the board's fragments override it. Their paths may use variables
# that are not set yet.
$(eval LINUX_KCONFIG_FRAGMENT_FILES = \
	$$(SPINAND_RUST_FILES)/spinand.cfg $(value LINUX_KCONFIG_FRAGMENT_FILES))

# Last, since the board's patches may be what brings the kernel up to date.
define SPINAND_RUST_APPLY_PATCHES
	$(Q)$(APPLY_PATCHES) $(@D) $(SPINAND_RUST_FILES)/patches \*.patch || { \
		version=$$(sed -n 's/^\(VERSION\|PATCHLEVEL\|SUBLEVEL\) = //p' $(@D)/Makefile | paste -sd.); \
		echo "spinand-rust: the patches for LINUX=$(SPINAND_RUST_SERIES) do not fit this Linux $$version; use a recent $(SPINAND_RUST_SERIES).y, or write them again with another LINUX=" >&2; \
		exit 1; \
	}
endef
LINUX_POST_PATCH_HOOKS += SPINAND_RUST_APPLY_PATCHES

define SPINAND_RUST_CHECK
	$(Q)$(LINUX_MAKE_ENV) $(SHELL) $(SPINAND_RUST_FILES)/check.sh $(@D) $(LINUX_MAKE) $(LINUX_MAKE_FLAGS)
endef
LINUX_POST_CONFIGURE_HOOKS += SPINAND_RUST_CHECK

# A build that is resumed in another shell may have lost its rustc, and the kernel
# then rewrites .config as it starts.
LINUX_POST_BUILD_HOOKS += SPINAND_RUST_CHECK
