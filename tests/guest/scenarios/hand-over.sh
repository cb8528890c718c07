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
	refused '' bind
	unbound_chip_is_left_alone 0x24
}

check unbound_chip_is_left_alone 0x24
check unbound_chip_is_left_alone 0x25
check unbound_chip_that_was_once_unknown
