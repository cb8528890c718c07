# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# The manual's provisioning page, on a sound board and on bad ones.

. /lib.sh
. /transcript.sh
. /module.sh

new_board() {
	sim wipe
	power_cycle
	forget_log
}

sealed() { same "$(counter otp_locked) $(counter permanently_locked_blocks)" "$1"; }

the_page_works() {
	follow provisioning
	cmp -n 300000 bootloader.bin /dev/mtd0
	sealed '1 16'
	locked 0+16
}

a_bad_bootloader_is_not_sealed() {
	new_board
	# nandwrite succeeds, and the page is uncorrectable afterwards.
	# shellcheck disable=SC2317 # the page calls it
	nandwrite() { command nandwrite "$@" && sim flip 70 0 30; }
	type_in provisioning
	sealed '0 0'
	flash_otp_dump -u /dev/mtd0 | grep -q '^0x0000: ff ff'
}

a_wrong_mac_address_is_not_sealed() {
	new_board
	echo other | flash_otp_write -u /dev/mtd0 0
	type_in provisioning
	sealed '0 0'
}

the_log_claims_only_what_is_confirmed() {
	new_board
	sim fuses silent
	store "$DEVICE/spi-nand/permanent_lock" 'lock blocks 0-3 forever'
	sealed '0 0'
	logged 0 'protected for good'
	logged 1 'cannot confirm'
}

if [ -e /modules/ofpart.ko ]; then
	insmod /modules/ofpart.ko && load && power_cycle || exit
fi
cd /tmp || exit
random bootloader.bin 300000
check the_page_works
check no_breaches
check a_bad_bootloader_is_not_sealed
check a_wrong_mac_address_is_not_sealed
check the_log_claims_only_what_is_confirmed
