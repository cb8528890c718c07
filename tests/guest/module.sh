# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# For kernels that have the driver as a module. There the partitions start at mtd0.

load() { insmod /modules/spinand_rust.ko; }

driven_by() { same "$(cat "$DEVICE/spi-nand/manufacturer")" "$1"; }

# Puts the module where modprobe finds it.
install_module() {
	mkdir -p "/lib/modules/$(uname -r)"
	cp /modules/spinand_rust.ko "/lib/modules/$(uname -r)"
	depmod
}
