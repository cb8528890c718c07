# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# A board with a locked boot partition and a MAC address in OTP gets a part that has neither a
# lock table nor OTP.

. /lib.sh

boot_is_locked() {
	flash_lock -i /dev/mtd1 | grep -qx 'Lock status: locked'
	refused Read-only nandwrite /dev/mtd1 /tmp/page
	refused Read-only dd if=/tmp/page of=/dev/mtd0 bs="$PAGE" seek=$((15 * 64))
	flash_erase /dev/mtd1 0 1 2>&1 | grep -q Read-only
}

the_driver_holds_the_lock() {
	logged 1 'only the driver protects 16 locked blocks'
	boot_is_locked
	same "$(counter programs) $(counter erases)" '0 0'
	nandwrite -q /dev/mtd2 /tmp/page
}

an_updater_gets_through() {
	flash_unlock /dev/mtd1
	nandwrite -q /dev/mtd1 /tmp/page
	cmp -n "$PAGE" /tmp/page /dev/mtd1
	flash_lock /dev/mtd1
	boot_is_locked
}

nothing_else_can_be_locked() {
	refused 'not supported' flash_lock /dev/mtd2
	refused 'not supported' store "$DEVICE/spi-nand/lock_freeze" wp
}

the_log_names_the_cell() { logged 1 'NVMEM cell .*/mac-address.* cannot be had: user-otp has 0 bytes'; }

random /tmp/page "$PAGE"
check the_driver_holds_the_lock
check an_updater_gets_through
check nothing_else_can_be_locked
check the_log_names_the_cell
check no_breaches
