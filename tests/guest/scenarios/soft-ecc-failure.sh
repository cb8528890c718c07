# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# The software ECC engine only counts a page that it cannot correct.

. /lib.sh

an_uncorrectable_page_is_an_error() {
	random /tmp/page "$PAGE"
	nandwrite -q /dev/mtd2 /tmp/page
	sim flip $((0x200000 / PAGE)) 0 30
	# A read of /dev/mtd2 would hide the error.
	refused 'Bad message' insmod /modules/read_stats.ko dev=2
}

check an_uncorrectable_page_is_an_error
