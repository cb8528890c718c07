# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# UBIFS through wrong readings, resets of the chip and failed transfers, one at a time.

. /lib.sh

UBI=/sys/class/ubi/ubi0
FACTORY_BAD=$(cat /sys/class/mtd/mtd3/bad_blocks)

# guard NAME: how often the driver has counted it.
guard() { sed -n "s/^guard $1.//p" "$PARAMS"; }

# until_it_strikes COMMAND...: repeats the command while the mishap is still to come.
until_it_strikes() {
	for _ in $(seq 50); do
		grep -qE '^(wrong_bit|glitch|transfer_failure)_pending 1' "$SIM/stats" || return 0
		"$@"
	done
	false
}

# Replaces a file, which takes writes and erases, and reads another.
work() {
	cp /mnt/kept/6 /mnt/copy
	sync
	echo 3 >/proc/sys/vm/drop_caches
	cmp /mnt/kept/6 /mnt/copy
}

# riding_through GUARD MISHAP: with a number for the %d of the simulator's command.
riding_through() {
	local nth before
	before=$(guard "$1")
	for nth in 1 2 3 4 5 6 17 47; do
		# shellcheck disable=SC2059 # it is the format
		sim "$(printf "$2" "$nth")"
		until_it_strikes work
		work
	done
	[ "$(guard "$1")" -ge $((before + 8)) ]
	write_files "$1-$before" 3
	same "$(cat $UBI/ro_mode) $(cat $UBI/bad_peb_count) $(guard gave-up)" "0 $FACTORY_BAD 0"
	grep -q ' /mnt ubifs rw' /proc/mounts
	verify_files
}

# UBI writes a header to each block that it has erased, and retires the block if that fails.
resets_while_ubi_formats() {
	local nth
	attach_ubi 0
	for nth in $(seq 16); do
		sim glitch "$nth" reset
		until_it_strikes usleep 1000
		# A reset during the recovery from the last would count for none.
		usleep 40000
	done
	[ "$(guard retry)" -ge 16 ]
	same "$(cat $UBI/ro_mode) $(cat $UBI/bad_peb_count)" '0 3'
	ubidetach -d 0
}

ubifs_is_mounted() {
	flash_erase -q /dev/mtd3 0 0
	attach_ubi 3
	make_volume
	write_files kept 6
}

files_survive_a_power_cycle() {
	detach
	power_cycle
	attach 3
	same "$(cat $UBI/bad_peb_count)" "$FACTORY_BAD"
	verify_files
}

check resets_while_ubi_formats
check ubifs_is_mounted
check riding_through misread 'wrong-bit 0xa0 %d 4'
check riding_through retry 'glitch %d reset'
check riding_through retry 'glitch %d slow-reset'
check riding_through retry 'fail-transfer %d 0 after'
check files_survive_a_power_cycle
