# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# Writes to /dev/mtdN that are not whole pages.

. /lib.sh

is_sound() {
	cmp -n "$1" /tmp/data /dev/mtd2
	same "$(cat /sys/class/mtd/mtd2/ecc_failures)" 0
	no_breaches
}

the_second_piece_of_a_page_is_refused() {
	flash_erase -q /dev/mtd2 0 1
	forget_log
	refused 'Invalid argument' dd if=/tmp/data of=/dev/mtd2 bs="$1"
	logged 1 'does not begin a page; use nandwrite'
	is_sound "$1"
}

whole_pages_and_a_short_last_one_are_written() {
	flash_erase -q /dev/mtd2 0 1
	dd if=/tmp/data of=/dev/mtd2 bs="$PAGE"
	is_sound "$(wc -c </tmp/data)"
}

random /tmp/data $((3 * PAGE + 100))
sim blank-parity on
check the_second_piece_of_a_page_is_refused 512
check the_second_piece_of_a_page_is_refused 1000
check the_second_piece_of_a_page_is_refused $((PAGE + 1))
check whole_pages_and_a_short_last_one_are_written
