# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# A sync that arrives while the controller is suspended waits for the resume.

. /lib.sh

a_late_sync_loses_nothing() {
	attach_ubi 3
	make_volume
	write_files files 3
	wait_for_ubi
	random /tmp/dirty 100000
	cp /tmp/dirty /mnt

	echo 0 >/sys/power/sync_on_suspend
	echo devices >/sys/power/pm_test
	echo freeze >/sys/power/state
	sleep 3
	same "$(dmesg | sed -n 's/.*late_sync: \([a-z]*\)$/\1/p' | xargs)" 'begins suspended ends'
	same "$(cat /sys/class/ubi/ubi0/ro_mode)" 0

	detach
	power_cycle
	attach 3
	verify_files
	cmp /tmp/dirty /mnt/dirty
}

insmod /modules/late_sync.ko
check a_late_sync_loses_nothing
check no_breaches
