# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# Each verdict of "spinand-report --health". engine=host runs the part for a host ECC engine, and
# engine=c-table that for another driver's chip.

. /lib.sh

# verdict STATUS WORD [PATTERN...]: so it judges, without debugfs. The full report agrees.
verdict() {
	local status=0 full=0 pattern before
	before="$(counter programs) $(counter erases)"
	umount /sys/kernel/debug
	spinand-report --health >/tmp/health || status=$?
	spinand-report >/dev/null || full=$?
	mount -t debugfs debugfs /sys/kernel/debug
	cat /tmp/health
	same "$status $full $(head -n 1 /tmp/health)" "$1 $1 verdict=$2"
	same "$(grep -vc '^[a-z0-9_]*=' /tmp/health)" 0
	same "$(counter programs) $(counter erases)" "$before"
	shift 2
	for pattern; do grep -q "^$pattern" /tmp/health; done
}

# new_chip [BAD_BLOCKS]: three of those are the device tree's, and two of these are in UBI.
new_chip() {
	local block
	umount /mnt 2>/dev/null || :
	ubidetach -d 0 2>/dev/null || :
	unbind
	sim wipe
	sim timing instant
	for block in $(seq 100 $((96 + ${1:-3}))); do sim bad-block "$block"; done
	bind
}

# flipped_pages BLOCK FLIPS: writes and reads ten pages of the boot partition.
flipped_pages() {
	local page
	head -c $((10 * PAGE)) /dev/urandom | nandwrite -q -s $(($1 * BLOCK)) /dev/mtd1 -
	for page in $(seq 0 9); do sim flip $(($1 * 64 + page)) 0 "$2"; done
	nanddump -q -s $(($1 * BLOCK)) -l $((10 * PAGE)) /dev/mtd1 >/dev/null 2>&1
}

sound_after_a_days_work_and_power_cuts() {
	local at
	new_chip
	ubiattach -m 3 >/dev/null
	make_volume
	sim timing typical
	write_files day 10
	sleep 86400
	verdict 0 sound bad_blocks=3 ubi0_reserve=
	sim timing instant
	for at in 3 12 40; do
		sim power-cut $at $at
		while dd if=/dev/urandom of=/mnt/torn bs=8k count=9 conv=fsync status=none; do :; done
		detach
		unbind && sim power on && usleep 10000 && bind
		ubiattach -m 3 >/dev/null
		mount -t ubifs ubi0_0 /mnt
		verify_files
		wait_for_ubi
		verdict 0 sound
	done
}

bad_blocks_are_weighed() {
	new_chip 15
	verdict 0 sound
	new_chip 16
	verdict 1 warning 'reason=Bad blocks: 16, of 20'
	new_chip 63
	verdict 2 failing 'reason=Bad blocks: 63, where 20'
}

ubis_reserve_is_weighed() {
	new_chip 5
	attach_ubi 3
	wait_for_ubi
	verdict 1 warning ubi0_reserve=0
	ubimkvol /dev/ubi0 -N all -m
	wait_for_ubi
	verdict 2 failing 'reason=ubi0 cannot replace'
}

flips_are_weighed() {
	new_chip
	flipped_pages 1 6
	verdict 0 sound max_bitflips=6
	flipped_pages 2 8
	verdict 1 warning max_bitflips=8 'reason=.* up to 8 flips'
}

uncorrectable_data_counts_until_it_is_erased() {
	new_chip
	flipped_pages 1 20
	verdict 1 warning unreadable_blocks=1
	flipped_pages 2 20
	verdict 2 failing unreadable_blocks=2
	flash_erase -q /dev/mtd1 0 0
	verdict 0 sound
}

blocks_that_fail_in_use_count() {
	new_chip
	sim fail-erase 2 always
	flash_erase -q /dev/mtd1 0 4 || :
	verdict 1 warning failed_erases=1 failed_programs=0
	sim fail-program 1 always
	refused 'Input/output' dd if=/dev/zero of=/dev/mtd1 bs="$PAGE" seek=64 count=1
	verdict 1 warning failed_erases=1 failed_programs=1
}

a_lock_is_no_wear() {
	new_chip
	flash_lock /dev/mtd0
	refused 'Read-only' dd if=/dev/zero of=/dev/mtd1 bs="$PAGE" count=1
	verdict 0 sound
}

a_reset_is_a_warning() {
	new_chip
	sim power cycle
	usleep 10000
	nanddump -q -l "$PAGE" /dev/mtd1 >/dev/null
	verdict 1 warning resets=1 retries=1 given_up=0
}

a_narrower_bus_is_a_warning() {
	local fault
	for fault in 'open-io2-io3 on' 'fail-lines 4'; do
		new_chip
		sim "$fault"
		power_cycle
		verdict 1 warning stepped_down=1 retries=0 given_up=0
	done
}

a_status_that_lags_is_failing() {
	new_chip
	sim timing typical
	sim busy-delay 1000000
	power_cycle
	dd if=/dev/zero of=/dev/mtd1 bs="$PAGE" count=1 || :
	verdict 2 failing 'hidden_busy=[1-9]'
}

a_dead_chip_is_failing() {
	new_chip
	verdict 0 sound
	sim id absent 0
	refused 'No such device' dd if=/dev/mtd1 of=/dev/null count=1 skip=9
	verdict 2 failing 'given_up=[1-9]'
}

a_chip_that_fails_its_probe_is_failing() {
	local fault
	for fault in 'id absent' 'id absent 0' 'stuck on'; do
		new_chip
		unbind
		sim "$fault"
		refused 'not supported\|timed out\|No such device' bind
		verdict 2 failing 'reason=The chip is absent'
	done
}

a_read_only_chip_is_failing() {
	new_chip
	sim patch onfi all 81 seal 0x10
	power_cycle
	verdict 2 failing read_only=1
}

# new_micron_chip BAD_BLOCKS: one from a C table.
new_micron_chip() {
	new_chip "$1"
	unbind
	sim id 0x2c 0x9f
	bind
	[ ! -e "$DEVICE/spi-nand-health" ]
}

another_drivers_chip_is_weighed() {
	new_micron_chip 3
	verdict 0 sound bad_blocks=3 ecc_failures=0
	flipped_pages 1 20
	verdict 1 warning 'reason=Reads that met uncorrectable data'
	new_micron_chip 63
	verdict 1 warning 'reason=Bad blocks: 63'
	attach_ubi 3
	ubimkvol /dev/ubi0 -N all -m
	wait_for_ubi
	verdict 2 failing 'reason=ubi0 cannot replace'
}

it_needs_no_root() {
	new_chip
	su nobody -c 'spinand-report --health' | grep -q '^verdict=sound'
}

if [ "${engine:-}" = host ]; then
	load_host_engine mxic
elif [ "${engine:-}" = c-table ]; then
	check another_drivers_chip_is_weighed
	exit
else
	check sound_after_a_days_work_and_power_cuts
	check bad_blocks_are_weighed
	check ubis_reserve_is_weighed
	check flips_are_weighed
	check uncorrectable_data_counts_until_it_is_erased
	check a_narrower_bus_is_a_warning
	check a_status_that_lags_is_failing
	check a_dead_chip_is_failing
	check a_chip_that_fails_its_probe_is_failing
	check a_read_only_chip_is_failing
	check it_needs_no_root
fi
check blocks_that_fail_in_use_count
check a_lock_is_no_wear
check a_reset_is_a_warning
