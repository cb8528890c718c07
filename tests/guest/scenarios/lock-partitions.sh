# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# Partitions with the "lock" property at both ends of an EM73C: 16 blocks at the
# start, and 32 at the end in three partitions, two of them nested.

. /lib.sh

the_larger_range_is_locked() {
	locked 992+32
	logged 1 'only the driver protects 16 locked blocks'
	flash_erase /dev/mtd1 0 1 2>&1 | grep -q Read-only
}

the_driver_protects_it_if_the_chip_disagrees() {
	forget_log
	sim mirrored-locks on
	power_cycle
	# A partition's node has a device of its own, which must not keep the old mtd0.
	grep -q '^mtd0: .*"spi0.0"' /proc/mtd
	same "$(counter locked_blocks)" 0
	logged 1 'the chip disagrees'
	logged 1 'only the driver protects 48 locked blocks'
	random /tmp/page "$PAGE"
	for block in 0 15 992 1023; do
		refused Read-only dd if=/tmp/page of=/dev/mtd0 bs="$PAGE" seek=$((block * 64))
	done
	dd if=/tmp/page of=/dev/mtd0 bs="$PAGE" seek=$((991 * 64))
	flash_unlock /dev/mtd0
	dd if=/tmp/page of=/dev/mtd0 bs="$PAGE" seek=$((992 * 64))
}

check the_larger_range_is_locked
check the_driver_protects_it_if_the_chip_disagrees
check no_breaches
