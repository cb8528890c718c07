# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# Requests during a suspend are served if the controller is awake, and else wait for it.

. /lib.sh

sleep_and_wake() {
	echo 0 >/sys/power/sync_on_suspend
	echo platform >/sys/power/pm_test
	echo freeze >/sys/power/state
}

# callbacks_get NODE RESULTS: what the reads in that device's suspend and resume come to.
callbacks_get() {
	forget_log
	insmod /modules/neighbour.ko "node=$1"
	sleep_and_wake
	rmmod neighbour
	same "$(dmesg | sed -n 's/.*neighbour: \(.* s\)$/\1;/p' | xargs)" "$2"
	same "$(head -c 7 /dev/mtd1)" written
}

callbacks_are_served() {
	echo written | nandwrite -q -p /dev/mtd1 -
	callbacks_get neighbour 'written after 0 s; written after 0 s;'
	spinand-report --health
}

a_wait_for_the_controller_ends() { callbacks_get late-user 'error after 10 s; error after 10 s;'; }

a_late_sync_loses_nothing() {
	insmod /modules/late_sync.ko
	attach_ubi 3
	make_volume
	write_files files 3
	wait_for_ubi
	random /tmp/dirty 100000
	cp /tmp/dirty /mnt

	sleep_and_wake
	sleep 3
	same "$(dmesg | sed -n 's/.*late_sync: \([a-z]*\)$/\1/p' | xargs)" 'begins suspended ends'
	same "$(cat /sys/class/ubi/ubi0/ro_mode)" 0

	detach
	power_cycle
	attach 3
	verify_files
	cmp /tmp/dirty /mnt/dirty
}

check callbacks_are_served
check a_wait_for_the_controller_ends
check a_late_sync_loses_nothing
check no_breaches
