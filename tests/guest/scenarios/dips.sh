# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# The supply of a sound chip dips 40 times, 100 ms apart, under a writer on UBIFS.

. /lib.sh

no_good_block_is_retired() {
	local before i
	ubiattach -m 3 >/dev/null
	ubimkvol /dev/ubi0 -N data -S 40 >/dev/null
	mount -t ubifs -o compr=none ubi0_0 /mnt
	wait_for_ubi
	before=$(cat /sys/class/ubi/ubi0/bad_peb_count)
	random /tmp/file 1000000
	(set +x && while [ ! -e /tmp/done ]; do dd if=/tmp/file of=/mnt/file bs=64k conv=fsync status=none; done) &
	for i in $(seq 40); do usleep $((100000 + i * 137)) && sim power cycle; done
	touch /tmp/done
	wait $!
	wait_for_ubi
	dmesg | grep -q 'passed torture test'
	same "$(cat /sys/class/ubi/ubi0/bad_peb_count)" "$before"
	same "$(cat "$DEVICE/spi-nand-health/failed_programs")" 0
	echo 3 >/proc/sys/vm/drop_caches
	cmp /tmp/file /mnt/file
}

check no_good_block_is_retired
