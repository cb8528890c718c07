# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# Ends with UBIFS mounted and the chip at work. The console must then show the
# lines that this expects. With id=, the chip is one of Micron's, from a C table.

. /lib.sh

ubifs_is_mounted() {
	if [ -n "${id:-}" ]; then
		sim id 0x2c "$id"
		power_cycle
		same "$(cat "$DEVICE/spi-nand/manufacturer")" Micron
	fi
	attach_ubi 3
	ubimkvol /dev/ubi0 -n 1 -N busy -S 20
	make_volume
	write_files files 3
	[ -z "${id:-}" ] || wait_for_ubi
}

ubi_is_erasing() {
	sim clear
	usleep 500000
	[ "$(counter erases)" -gt 0 ]
}

sim shutdown "${controller:?}"
check ubifs_is_mounted
# The stock core frees a chip under its users, so a C table's chip gets no more of them.
if [ -z "${id:-}" ]; then
	insmod /modules/late_user.ko
	wait_for_ubi
	sim timing max
	random /tmp/update "$PAGE"
	while :; do ubiupdatevol /dev/ubi0_1 /tmp/update; done >/dev/null 2>&1 &
	check ubi_is_erasing
	while :; do flash_erase -q /dev/mtd0 $((200 * BLOCK)) 700; done >/dev/null 2>&1 &
	while :; do flash_otp_info -u /dev/mtd0; done >/dev/null 2>&1 &
	usleep 100000
	forget_log
	echo '# expected: spinand_sim: at shutdown: idle, main array, ECC on, left alone'
	[ "$controller" = stay ] && result=42 || result=-19
	echo "# expected: late_user: gets $result at once"
	echo '# expected: late_user: 0 warnings'
fi
echo '# expected: reboot: \(Power down\|Restarting system\)'
dmesg -n 7
