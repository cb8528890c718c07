# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# What a long request does to the chip's other users, and to other tasks.

. /lib.sh

new_chip() { unbind && sim wipe && bind; }

# the_other_counters_stay TRANSFER: a read of mtd1 meets flips, a lost page and then a dead bus, and
# is repeated, while mtd2 is read.
the_other_counters_stay() {
	new_chip
	nandwrite -q /dev/mtd1 /tmp/block
	sim flip 0 0 3
	sim flip 1 0 30
	sim glitch "$1" float
	dd if=/dev/mtd1 of=/dev/null bs="$BLOCK" count=1 &
	usleep 20000
	dd if=/dev/mtd2 of=/dev/null bs="$PAGE" count=1 || :
	wait
	sim id own
	same "$(cat /sys/class/mtd/mtd2/corrected_bits) $(cat /sys/class/mtd/mtd2/ecc_failures)" '0 0'
}

# nanddump begins with ECCGETSTATS, which checks the 128 blocks of mtd3.
the_first_count_stalls_no_ioctl() {
	new_chip
	sim clear
	sim timing max
	sim wire-time on
	sim setup-time 500000
	nanddump -q -l "$PAGE" /dev/mtd3 >/dev/null &
	while [ "$(counter page_reads)" -lt 8 ]; do usleep 1000; done
	mtd_debug info /dev/mtd1
	[ "$(counter page_reads)" -lt 100 ]
	wait
	sim wire-time off
}

# Without high-resolution timers, the driver spins while the chip reads.
a_long_read_yields() {
	local reads
	new_chip
	sim clear
	dd if=/dev/mtd3 of=/dev/null bs=2M count=1 &
	while reads=$(counter page_reads) && [ "$reads" = 0 ]; do usleep 1000; done
	wait
	[ "$reads" -lt $((0x100000 / PAGE)) ]
}

random /tmp/block "$BLOCK"
if [ "${timers:-}" = coarse ]; then
	check a_long_read_yields
	exit
fi
for transfer in 60 61 62; do check the_other_counters_stay $transfer; done
check the_first_count_stalls_no_ioctl
