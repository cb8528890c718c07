# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# The supply of a sound chip dips 60 times under a writer on UBIFS. The dips come in pairs, so that
# the second meets UBI's torture test. UBI itself gives up after four torn writes in a row.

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
	for i in $(seq 30); do
		usleep 400000 && sim power cycle
		usleep $((40000 + i * 4000)) && sim power cycle
	done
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
