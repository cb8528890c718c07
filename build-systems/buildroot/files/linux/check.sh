#!/bin/sh
# SPDX-License-Identifier: GPL-2.0
# check.sh TREE MAKE...: fails with one line unless TREE's .config has the driver.

cd "$1" || exit
shift
has() { grep -q "^CONFIG_$1=[ym]" .config; }

has MTD_SPI_NAND_RUST && exit
if [ ! -d drivers/mtd/nand/spi/rust ]; then
	why="the tree lacks its patches. Run 'make linux-dirclean', or 'make integrate' on a LINUX_OVERRIDE_SRCDIR."
elif ! has HAVE_RUST; then
	why="this kernel has no Rust for this architecture and compiler."
elif ! has RUST_IS_AVAILABLE; then
	why=$("$@" rustavailable 2>&1 | sed -n 's/^\*\*\* //p' | tr '\n' ' ' | sed 's/\. .*/./')
	why="${why:-Rust was not available.} Put rustc (with rust-src) and bindgen in PATH, and run 'make linux-reconfigure'."
else
	why="an option rules it out. In the driver's project, 'make doctor KDIR=$PWD' names it."
fi
echo "spinand-rust: Kconfig drops the driver: $why" >&2
exit 1
