# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# Loading the module leaves every MTD name and number as it was. The chip is one
# that Micron's table knows too.

. /lib.sh
. /module.sh

# Has the chip probed without the module.
start_again() {
	unbind
	rmmod spinand_rust || :
	bind
	driven_by Micron
}

# load_leaves_it_with VENDOR
load_leaves_it_with() {
	cat /proc/mtd >/tmp/before
	load
	diff /tmp/before /proc/mtd
	driven_by "$1"
}

# unbound_chip_is_left_alone DEVICE_ID
unbound_chip_is_left_alone() {
	sim id 0x2c "$1"
	start_again
	unbind
	sim id own
	sim clear
	load
	[ ! -e "$DEVICE/driver" ]
	same "$(counter transfers)" 0
}

unbound_chip_that_was_once_unknown() {
	unbind
	rmmod spinand_rust
	sim id 0x2c 0xee
	refused 'not supported' bind
	unbound_chip_is_left_alone 0x24
}

a_later_device_keeps_its_number() {
	start_again
	insmod /modules/mtdram.ko
	load_leaves_it_with ESMT
	rmmod mtdram
}

a_gap_in_the_numbers_stays() {
	unbind
	insmod /modules/mtdram.ko
	start_again
	rmmod mtdram
	load_leaves_it_with Micron
	logged 1 'would get other MTD numbers'
}

a_failed_hand_over_is_undone() {
	start_again
	sim fail-transfer 1
	load_leaves_it_with Micron
	logged 1 'goes back to its table'
}

nested_partitions_stay() {
	grep -q kernel /proc/mtd
	load_leaves_it_with Micron
	logged 1 'has more than plain partitions'
}

an_added_partition_stays() {
	start_again
	mtdpart add /dev/mtd0 added 0 "$BLOCK"
	load_leaves_it_with Micron
	logged 1 'repartitioned or in use'
}

a_late_parser_adds_no_partition() {
	insmod /modules/ofpart.ko
	load_leaves_it_with Micron
	logged 1 'may get other partitions'
}

case ${table:?} in
plain)
	check a_later_device_keeps_its_number
	check a_gap_in_the_numbers_stays
	check a_failed_hand_over_is_undone
	check unbound_chip_is_left_alone 0x24
	check unbound_chip_is_left_alone 0x25
	check unbound_chip_that_was_once_unknown
	;;
nested)
	check nested_partitions_stay
	;;
late)
	check a_late_parser_adds_no_partition
	check start_again
	check load_leaves_it_with ESMT
	;;
none)
	check load_leaves_it_with ESMT
	check an_added_partition_stays
	;;
esac
