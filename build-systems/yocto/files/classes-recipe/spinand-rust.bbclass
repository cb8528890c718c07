# SPDX-License-Identifier: GPL-2.0
# Adds the Rust SPI NAND driver to a kernel recipe, with or without kernel-yocto.

# This brings the toolchain. The kernel feature "rust" would too, but it is fatal
# to a recipe that does not fetch yocto-kernel-cache.
inherit kernel-yocto-rust

# CONFIG_WERROR must not apply to Rust. The kernel crate of 6.18.15, for one, has
# an unused feature for rustc 1.96, and dead code without CONFIG_BLOCK.
KRUSTFLAGS:append = " -Wwarnings"

# Last, so that a spinand.cfg in the user's layer replaces ours.
FILESEXTRAPATHS:append = ":${SPINAND_RUST_FILES}"
SRC_URI:append = " file://spinand.cfg"
require recipes-kernel/linux/spinand-rust.inc

spinand_rust_has() {
	grep -q "^CONFIG_$1=[ym]" ${B}/.config
}

spinand_rust_check_tools() {
	if ! said=$(oe_runmake_call -C ${S} O=${B} rustavailable 2>&1); then
		echo "$said"
		bbfatal "spinand-rust: Kconfig drops the driver: $(echo "$said" | sed -n 's/^\*\*\* //p' | tr '\n' ' ' | sed 's/\. .*/./')"
	fi
}

# Only kernel-yocto merges fragments, and some vendors replace its result afterwards.
spinand_rust_configure() {
	if ! spinand_rust_has MTD_SPI_NAND_RUST; then
		${S}/scripts/kconfig/merge_config.sh -m -O ${B} ${B}/.config ${UNPACKDIR}/spinand.cfg
		oe_runmake -C ${S} O=${B} olddefconfig
	fi
}

spinand_rust_check() {
	if spinand_rust_has MTD_SPI_NAND_RUST; then
		return
	elif [ ! -d ${S}/drivers/mtd/nand/spi/rust ]; then
		why="the tree lacks its patches. In the driver's project, run 'make integrate KDIR=${S}'."
	elif ! spinand_rust_has HAVE_RUST; then
		why="this kernel has no Rust for this architecture and compiler. Set SPINAND_RUST = \"0\" to go without."
	else
		spinand_rust_check_tools
		why="an option rules it out. In the driver's project, 'make doctor KDIR=${S} O=${B}' names it."
	fi
	bbfatal "spinand-rust: Kconfig drops the driver: $why"
}

# kernel-yocto-rust would stop in this task too, but with the reason only in its log.
do_kernel_configme[prefuncs] += "spinand_rust_check_tools"
do_configure[postfuncs] += "spinand_rust_configure spinand_rust_check"
# Again, for menuconfig and for vendors' tasks between the two.
do_compile[prefuncs] += "spinand_rust_check"
