# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# Partitions with the "lock" property at both ends of an EM73C: 16 blocks at the
# start, and 32 at the end in three partitions, two of them nested.

. /lib.sh

the_larger_range_is_locked() {
	same "$(counter locked_first)+$(counter locked_blocks)" 992+32
	logged 1 'cannot lock just the partition'
	logged 1 'cannot lock just the partition at 0x0-0x200000'
}

nothing_is_locked_if_the_chip_disagrees() {
	forget_log
	sim mirrored-locks on
	power_cycle
	same "$(counter locked_blocks)" 0
	logged 1 'the chip disagrees'
	logged 4 'cannot lock just the partition'
}

check the_larger_range_is_locked
check nothing_is_locked_if_the_chip_disagrees
check no_breaches
