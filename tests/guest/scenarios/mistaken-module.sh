# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# The same chips until the driver's module is loaded.

. /lib.sh
. /module.sh

has_blocks() { same $(($(cat /sys/class/mtd/mtd0/size) / BLOCK)) "$1"; }

waits_for_the_module() {
	unbind
	forget_log
	refused 'not supported' bind
	logged 1 "waits for spinand_rust, since the GigaDevice entry would $1"
	[ ! -e /dev/mtd0 ]
	load
	driven_by ESMT
}

# Such a board may have the module in its root file system.
half_a_chip_runs_under_the_table() {
	driven_by GigaDevice
	attach_ubi 0
	make_volume
	write_files core 3
	wait_for_ubi
	detach
	unbind
	sim bad-block 1500
	sim flip $((1600 * 64)) 0 5
	bind
	driven_by GigaDevice
	load
	driven_by ESMT
	has_blocks 1024
	attach 0
	verify_files
	detach
}

a_whole_chip_does_not() {
	unbind
	sim wipe
	sim timing instant
	bind
	random /tmp/page "$PAGE"
	nandwrite -q -s $((2000 * BLOCK)) /dev/mtd0 /tmp/page
	# The entry takes so many flips for an error.
	sim flip $((2000 * 64)) 0 5
	unbind
	rmmod spinand_rust
	waits_for_the_module 'hide the data in its upper half'
	has_blocks 2048
	nanddump -q -s $((2000 * BLOCK)) -l "$PAGE" /dev/mtd0 | cmp - /tmp/page
}

sim timing instant
if [ "$PART" = F50L1G41A ]; then
	check waits_for_the_module 'take written blocks for bad'
else
	check half_a_chip_runs_under_the_table
	check a_whole_chip_does_not
fi
