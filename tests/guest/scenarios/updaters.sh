# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# Stock tools that unlock a block at a time, on a boot partition with "lock".

. /lib.sh

BOOT=$((0x200000 / BLOCK))

# Each save goes to the other of two copies, in blocks 0 and 1.
save_six_times() {
	local i
	for i in 1 2 3 4 5 6; do
		fw_setenv -f /tmp/defaults bootcount "$1$i"
		same "$(fw_printenv -n bootcount)" "$1$i"
		[ "$1" != locked ] || locked "0+$BOOT"
	done
}

flash_erase_unlocks_block_by_block() {
	random /tmp/blocks $((3 * BLOCK))
	flash_unlock /dev/mtd1
	flash_erase -q /dev/mtd1 0 3
	nandwrite -q /dev/mtd1 /tmp/blocks
	flash_lock /dev/mtd1
	flash_erase -q -u /dev/mtd1 0 2
	same "$(head -c $((2 * BLOCK)) /dev/mtd1 | tr -d '\377' | wc -c)" 0

	# The chip cannot protect the rest, so the driver does.
	locked 0+0
	flash_erase /dev/mtd1 $((2 * BLOCK)) 1 2>&1 | grep -q Read-only
	flash_lock -i /dev/mtd1 $((2 * BLOCK)) 1 2>&1 | grep -qx 'Lock status: locked'
	cmp -n "$BLOCK" /dev/mtd1 /tmp/blocks $((2 * BLOCK)) $((2 * BLOCK))
	flash_lock /dev/mtd1 "$BLOCK" 1
	flash_lock /dev/mtd1 0 1
	locked "0+$BOOT"
}

a_new_lock_names_the_nearest_ranges() {
	flash_unlock /dev/mtd0
	forget_log
	refused 'Invalid argument' flash_lock /dev/mtd2 0 3
	logged 1 nearest
	locked 0+0
}

mkdir -p /var/lock
printf '/dev/mtd1 %#x 0x2000 %#x\n' 0 "$BLOCK" "$BLOCK" "$BLOCK" >/etc/fw_env.config
echo bootcount=0 >/tmp/defaults
sim timing instant
check save_six_times locked
check flash_erase_unlocks_block_by_block
check a_new_lock_names_the_nearest_ranges
check save_six_times open
check no_breaches
