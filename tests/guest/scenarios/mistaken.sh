# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# A chip that the core takes for a GigaDevice part of 1,024 blocks. The UBI that it has written
# there opens under our driver, and under the core again. The stock core plays the old kernel or
# bootloader. With engine=host there is a host ECC engine. With size=all, the device tree asks for
# the whole chip.

. /lib.sh

MTD=/sys/class/mtd/mtd0
UBI=/sys/class/ubi/ubi0

has_blocks() { same $(($(cat $MTD/size) / BLOCK)) "$1"; }

state() { cat $MTD/ecc_strength $MTD/oobsize $UBI/reserved_for_bad $UBI/bad_peb_count | xargs; }

the_core_writes() {
	power_cycle spi-nand-stock
	logged 1 'GigaDevice SPI NAND was found'
	has_blocks 1024
	attach_ubi 0
	make_volume
	write_files core 8
	wait_for_ubi
	state >/tmp/state
	detach
}

# we_read BLOCKS
we_read() {
	power_cycle spi-nand
	same "$(cat "$DEVICE/spi-nand/partname")" "${PART%/*}"
	has_blocks "$1"
	attach 0
	logged 0 'doing a full scan'
	same "$(cat $UBI/bad_peb_count)" 3
	verify_files
	[ "${engine:-}" != host ] || same "$(state)" "$(cat /tmp/state)"
	write_files ours 8
	wait_for_ubi
	detach
}

# UBI scrubs each block, which moves data as wear levelling does.
the_core_still_reads_it() {
	local block
	for block in $(seq 0 1023); do sim flip $((block * 64)) 0 6; done
	power_cycle spi-nand
	attach 0
	wait_for_ubi
	detach
	power_cycle spi-nand-stock
	attach 0
	verify_files
	detach
}

a_new_ubi_gets_the_whole_chip() {
	unbind
	sim wipe
	sim timing instant
	[ "$PART" != F50D2G41KA ] || short_id
	bind
	has_blocks 2048
	attach_ubi 0
	make_volume
	: >/tmp/sums
	write_files whole 4
	wait_for_ubi
	detach
	power_cycle
	has_blocks 2048
	attach 0
	verify_files
	detach
}

# The remapping's tables are in the last block that it was given.
the_end_with_the_tables_decides() {
	unbind
	sim wipe
	bind
	echo stale | nandwrite -q -p -s $((1500 * BLOCK)) /dev/mtd0 -
	echo tables | nandwrite -q -p -s $((1023 * BLOCK)) /dev/mtd0 -
	power_cycle
	has_blocks 1024
}

# As from a controller that gives only four bytes of the ID.
short_id() { sim id 0xc8 0x51 0x7f 0x7f 0; }

load_stock_core
[ "${engine:-}" != host ] || load_host_engine mxic
sim timing instant
[ "$PART" != F50D2G41KA ] || short_id
check the_core_writes
if [ "${size:-}" = all ]; then
	check we_read 2048
elif [ "$PART" = F50L1G41A ]; then
	check we_read 1024
else
	check we_read 1024
	[ -z "${scrub:-}" ] || check the_core_still_reads_it
	check a_new_ubi_gets_the_whole_chip
	[ -z "${remapped:-}" ] || check the_end_with_the_tables_decides
fi
