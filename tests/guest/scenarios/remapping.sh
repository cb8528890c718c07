# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# Under block remapping like MediaTek's, on a part with 128 bytes of OOB.

. /lib.sh

spares_used() { same "$(cat /sys/module/remap/parameters/spares_used)" "$1"; }

a_locked_partition_is_read_only() {
	logged 1 'a lock cannot hold under block remapping, so "boot" is read-only'
	refused 'denied' flash_erase /dev/mtd1 0 1
	flash_erase -q /dev/mtd3 0 1
	locked 0+0
}

a_remapped_block_is_good() {
	insmod /modules/remap.ko
	random /tmp/page "$PAGE"
	sim fail-erase 4 always
	flash_erase /dev/mtd0 $((4 * BLOCK)) 1
	dd if=/tmp/page of=/dev/mtd0 bs="$PAGE" seek=$((4 * 64))
	spares_used 1
	nanddump -q --bb=skipbad -s $((4 * BLOCK)) -l "$PAGE" /dev/mtd0 | cmp - /tmp/page
	spares_used 1
}

a_lock_is_refused() {
	forget_log
	refused 'not supported' flash_lock /dev/mtd0 0 32
	refused 'not supported' store "$DEVICE/spi-nand/permanent_lock" 'lock blocks 0-3 forever'
	logged 2 'a lock cannot hold'
	locked 0+0
	flash_unlock /dev/mtd0 0 32
	flash_erase /dev/mtd0 0 1
	spares_used 1
}

# A raw page brings its whole OOB into the core's buffer.
hidden_oob_is_not_programmed() {
	rmmod remap
	{ cat /tmp/page && printf '\377\377\377\377' && head -c 124 /dev/zero; } >/tmp/raw
	nandwrite -q -n -o -s $((6 * BLOCK)) /dev/mtd0 /tmp/raw
	head -c $((PAGE + 64)) /tmp/raw >/tmp/short
	insmod /modules/remap.ko
	nanddump -q -n -o -s $((6 * BLOCK)) -l "$PAGE" /dev/mtd0 | cmp - /tmp/short
	nandwrite -q -n -o -s $((7 * BLOCK)) /dev/mtd0 /tmp/short
	rmmod remap
	nanddump -q -n -o -s $((7 * BLOCK)) -l "$PAGE" /dev/mtd0 >/tmp/dump
	same "$(wc -c </tmp/dump)" $((PAGE + 128))
	same "$(tail -c 64 /tmp/dump | tr -d '\377' | wc -c)" 0
}

if [ "${engine:?}" = host ]; then
	load_host_engine mt7986
	forget_log
	power_cycle
fi
check a_locked_partition_is_read_only
check a_remapped_block_is_good
if [ "$engine" != host ]; then
	check a_lock_is_refused
	check hidden_oob_is_not_programmed
	check no_breaches
fi
