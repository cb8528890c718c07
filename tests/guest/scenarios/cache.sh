# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# The size and the counters of the page cache, as debugfs shows them.

. /lib.sh

# cache FIELD: 1 for the pages, 2 for the hits, 3 for the misses.
cache() { sed -n "s/^cache.\([0-9]*\) pages, \([0-9]*\) hits, \([0-9]*\) misses$/\\$1/p" "$PARAMS"; }

has_its_size() { same "$(cache 1)" "${pages:?}"; }

small_reads_are_counted() {
	local hits misses
	random /tmp/pages $((4 * PAGE))
	nandwrite -q /dev/mtd2 /tmp/pages
	hits=$(cache 2) misses=$(cache 3)
	dd if=/dev/mtd2 of=/tmp/read bs=$((PAGE / 8)) count=32
	cmp /tmp/pages /tmp/read
	hits=$(($(cache 2) - hits)) misses=$(($(cache 3) - misses))
	if [ "$pages" = 0 ]; then
		same $hits 0
	else
		[ $hits -ge 16 ] && [ $misses -ge 1 ] && [ $((hits + misses)) -le 32 ]
	fi
}

whole_pages_are_no_hits() {
	local hits
	hits=$(cache 2)
	for _ in 1 2 3; do dd if=/dev/mtd2 of=/dev/null bs="$PAGE" count=1; done
	same "$(cache 2)" "${hits:?}"
}

# Every part reports eight flips as eight.
each_request_has_its_flips() {
	local hits total=/sys/class/mtd/mtd0/corrected_bits before
	sim flip $((0x200000 / PAGE)) 0 8
	sleep 1
	hits=$(cache 2) before=$(cat $total)
	insmod /modules/read_stats.ko dev=2
	logged 4 'request corrected 8$'
	[ "$pages" = 0 ] || [ "$(cache 2)" -gt "$hits" ]
	# Without the cache, each request reads the array.
	same $(($(cat $total) - before)) $((pages == 0 ? 32 : 8))
}

# A stream of pages, and then one of pieces.
each_request_reads_its_own_page() {
	sim clear
	dd if=/dev/mtd2 of=/dev/null bs="$PAGE" count=8
	dd if=/dev/mtd2 of=/dev/null bs=256 count=8
	same "$(counter page_reads)" 16
	grep -q '^trial check-while-reading.not run' "$PARAMS"
}

check has_its_size
[ "$pages" != 0 ] || check each_request_reads_its_own_page
check small_reads_are_counted
check whole_pages_are_no_hits
check each_request_has_its_flips
check no_breaches
