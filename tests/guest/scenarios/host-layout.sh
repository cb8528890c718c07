# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# A host ECC engine lays its pages out by the strength that it is given. strength= is that, and
# "core" stands for what the core's own entry asks for.

. /lib.sh

the_engine_gets() {
	power_cycle spi-nand-stock
	[ "$1" != core ] || set -- "$(cat /sys/class/mtd/mtd0/ecc_strength)"
	power_cycle
	grep -q '^ecc.host' "$PARAMS"
	same "$(cat /sys/class/mtd/mtd0/ecc_strength)" "$1"
}

load_stock_core
load_host_engine mt7986
check the_engine_gets "${strength:?}"
