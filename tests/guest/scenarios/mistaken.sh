# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# A chip that the core takes for a GigaDevice part of 1,024 blocks. The UBI that it has written
# there opens under our driver. board= is plain, host (a host ECC engine) or remapped.

. /lib.sh

MTD=/sys/class/mtd/mtd0
UBI=/sys/class/ubi/ubi0

blocks() { echo $(($(cat $MTD/size) / BLOCK)); }

the_core_writes() {
	power_cycle spi-nand-stock
	logged 1 'GigaDevice SPI NAND was found'
	same "$(blocks)" 1024
	attach_ubi 0
	make_volume
	write_files core 8
	wait_for_ubi
	cat $MTD/ecc_strength >/tmp/strength
	cat $UBI/reserved_for_bad >/tmp/reserve
	detach
}

# we_read BLOCKS
we_read() {
	power_cycle spi-nand
	same "$(cat "$DEVICE/spi-nand/partname")" "$PART"
	same "$(blocks)" "$1"
	attach 0
	[ -z "${fastmap:-}" ] || logged 1 'doing a full scan'
	same "$(cat $UBI/bad_peb_count)" 3
	verify_files
}

# The volume keeps its size. UBI gets the new blocks, and takes its larger reserve from them.
ubi_has_grown() {
	same "$(cat $UBI/total_eraseblocks)" $((2048 - 3))
	same "$(cat $UBI/reserved_for_bad)" $(($(cat /tmp/reserve) + 20))
	[ "$(cat $UBI/avail_eraseblocks)" -ge 1000 ]
}

the_engine_keeps_its_strength() { same "$(cat $MTD/ecc_strength)" "$(cat /tmp/strength)"; }

it_stays_in_use() {
	write_files ours 8
	detach
	power_cycle spi-nand
	attach 0
	verify_files
	detach
}

load_stock_core
[ "${board:?}" != host ] || insmod /modules/host_ecc.ko pass_through=1
sim timing instant
# As from a controller that gives only four bytes of the ID.
[ "$PART" != F50D2G41KA ] || sim id 0xc8 0x51 0x7f 0x7f 0
check the_core_writes
if [ "$board" = remapped ] || [ "$PART" = F50L1G41A ]; then
	check we_read 1024
else
	check we_read 2048
	check ubi_has_grown
fi
[ "$board" != host ] || check the_engine_keeps_its_strength
check it_stays_in_use
