# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# The driver has seen something that it cannot rely on, and acts on that. For an EM78E044VCE-H.

. /lib.sh

new_chip() {
	unbind
	sim wipe
	bind
	nandwrite -q /dev/mtd2 /tmp/data
	forget_log
}

reads_right() { cmp -n $((8 * PAGE)) /tmp/data /dev/mtd2; }

# Registers and short reads work, as with too fast a clock.
a_bus_that_garbles_long_reads_is_refused() {
	new_chip
	nandwrite -q /dev/mtd1 /tmp/data
	sim unreadable-loads "$1"
	sim lost-byte 1
	refused 'Input/output' power_cycle
	logged 1 'the bus garbles long transfers'
	[ ! -e /dev/mtd0 ]
	sim lost-byte off
	power_cycle
	reads_right
}

a_bus_that_carries_no_whole_page_is_read_only() {
	new_chip
	sim split-loads 512
	sim stale-cache off
	sim random-load off
	power_cycle
	logged 1 'no whole page reaches the chip, so it is read-only'
	refused denied nandwrite -m /dev/mtd1 /tmp/data
	reads_right
}

# The EM78D044VCG-H has as many blocks, and pages of half the size.
another_page_size_is_read_only() {
	new_chip
	sim id 0xd5 0x95
	power_cycle
	logged 1 'contradicts the entry for EM78D044VCG-H.*the chip is read-only'
	refused denied flash_erase /dev/mtd0 0 0
	same "$(counter erases)" 0
}

# The EM78F044VCC-H has twice as many blocks.
fewer_blocks_limit_the_size() {
	new_chip
	sim id 0xd5 0x97
	power_cycle
	logged 1 'contradicts the entry for EM78F044VCC-H: 2048 blocks.*using only those blocks'
	same "$(cat /sys/class/mtd/mtd0/size)" $((2048 * BLOCK))
	flash_erase -q /dev/mtd0 $((2047 * BLOCK)) 1
	reads_right
}

# The chip is slow, but within its datasheet.
a_status_that_lags_is_waited_out() {
	new_chip
	power_cycle
	sim timing max
	sim busy-delay 400000
	nandwrite -q /dev/mtd1 /tmp/data
	[ "$(cat "$DEVICE/spi-nand-health/hidden_busy")" -gt 0 ]
	reads_right
	cmp -n $((8 * PAGE)) /tmp/data /dev/mtd1
}

random /tmp/data $((8 * PAGE))
check a_bus_that_garbles_long_reads_is_refused off
check a_bus_that_garbles_long_reads_is_refused on
check another_page_size_is_read_only
check fewer_blocks_limit_the_size
check a_status_that_lags_is_waited_out
check a_bus_that_carries_no_whole_page_is_read_only
