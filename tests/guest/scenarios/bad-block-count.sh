# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# MTD counts a partition's bad blocks at the first query, and gets what it gets for a C entry.
# mtd3 lies inside mtd2. With board=remapped, it counts them at probe.

. /lib.sh

FIRST=$((0x200000 / BLOCK))

in_sysfs() { cat /sys/class/mtd/mtd[0-4]/bad_blocks | xargs; }

# nanddump asks with ECCGETSTATS.
by_ioctl() {
	local mtd
	for mtd in 0 1 2 3 4; do
		nanddump -l "$PAGE" -f /dev/null /dev/mtd$mtd 2>&1 | sed -n 's/^Number of bad blocks: //p'
	done | xargs
}

# new_chip DRIVER: the device tree has blocks 21 and 70 bad too.
new_chip() {
	local block
	unbind
	sim wipe
	sim timing instant
	for block in 3 $((FIRST + 3)) $((FIRST + 6)) 71; do sim bad-block $block; done
	sim clear
	bind "$1"
}

mark_in_the_inner_partition() {
	sim fail-program next once
	nandwrite -q -p -m /dev/mtd3 /lib.sh
}

# counts DRIVER QUERY: before and after a new mark, and when the mark comes before the first query.
counts() {
	new_chip "$1"
	"$2"
	mark_in_the_inner_partition
	"$2"
	new_chip "$1"
	mark_in_the_inner_partition
	"$2"
}

# The whole chip, mtd0, is no partition, and is never counted.
the_same_as_for_a_c_entry() {
	counts spi-nand-stock "$1" | cut -d ' ' -f 2- >/tmp/stock
	counts spi-nand "$1" | cut -d ' ' -f 2- | diff /tmp/stock -
	same "$(xargs </tmp/stock)" '1 3 1 2 1 4 2 2 1 4 2 2'
}

only_the_first_query_reads() {
	local reads
	new_chip spi-nand
	[ "$(counter page_reads)" -lt 16 ]
	in_sysfs
	reads=$(counter page_reads)
	[ "$reads" -ge $((16 + 8 + 128)) ]
	in_sysfs
	same "$(counter page_reads)" "$reads"
}

a_count_that_fails_is_not_kept() {
	new_chip spi-nand
	sim fail-transfer 1 1000
	refused 'error' cat /sys/class/mtd/mtd4/bad_blocks
	sim fail-transfer 0
	same "$(cat /sys/class/mtd/mtd4/bad_blocks)" 2
}

# The query waits for the chip, and preempts the mark as soon as that lets go of it.
a_query_during_a_mark_counts_it_once() {
	local delay
	for delay in $(seq 5000 5000 80000); do
		new_chip spi-nand
		# The driver then knows every block, and the query never sleeps again.
		same "$(cat /sys/class/mtd/mtd2/bad_blocks)" 3
		sim wire-time on
		sim setup-time 500000
		mark_in_the_inner_partition &
		(insmod /modules/real_time.ko && usleep "$delay" && cat /sys/class/mtd/mtd3/bad_blocks)
		rmmod real_time
		wait
		sim wire-time off
		same "$(cat /sys/class/mtd/mtd3/bad_blocks)" 2
	done
}

the_probe_checks_every_block() {
	new_chip spi-nand
	[ "$(counter page_reads)" -ge $((16 + 8 + 128)) ]
}

load_stock_core
check the_same_as_for_a_c_entry in_sysfs
check the_same_as_for_a_c_entry by_ioctl
if [ "${board:?}" = remapped ]; then
	check the_probe_checks_every_block
else
	check only_the_first_query_reads
	check a_count_that_fails_is_not_kept
	check a_query_during_a_mark_counts_it_once
fi
