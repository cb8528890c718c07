# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# A chip without partitions is unbound under UBI. MTD then keeps no device for its users.

. /lib.sh
. /module.sh

ubi_outlives_the_chip() {
	attach_ubi 0
	make_volume
	write_files kept 5
	unbind_at_once
	refused 'No such device' dd if=/dev/ubi0_0 of=/dev/null bs="$PAGE" count=1
	detach
	same "$(grep -c ^mtd /proc/mtd)" 0
	bind
	attach 0
	verify_files
	detach
}

load
check ubi_outlives_the_chip
