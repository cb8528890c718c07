# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# The chip is unbound under each kind of user. All get ENODEV, and can let go.

. /lib.sh

CELLS=/sys/module/nvmem_consumer/parameters

gone() { refused 'No such device' "$@"; }

an_nvmem_consumer() {
	printf in-otp | flash_otp_write -u /dev/mtd0 0
	printf serial | dd of=/dev/mtd2 bs="$PAGE" conv=sync
	insmod /modules/nvmem_consumer.ko
	same "$(cat $CELLS/otp) $(cat $CELLS/partition)" 'in-otp serial'
	unbind_at_once
	gone cat $CELLS/otp
	gone cat $CELLS/partition
	rmmod nvmem_consumer
	bind
}

open_files() {
	exec 3<>/dev/mtd2 4</dev/mtd0
	# The first page is then in RAM.
	dd of=/dev/null bs=64 count=3 <&4
	unbind_at_once
	sim clear
	gone dd of=/dev/null bs=64 count=1 <&4
	gone dd of=/dev/null bs="$PAGE" count=1 <&3
	gone sh -c "dd if=/dev/zero bs=$PAGE count=1 >&3"
	# Whatever of these is left must not touch freed memory.
	cat /sys/class/mtd/mtd[02]/* >/dev/null 2>&1 || :
	mtdinfo -a >/dev/null 2>&1 || :
	same "$(counter transfers)" 0

	# The old files do not reach the chip when it comes back.
	bind
	gone dd of=/dev/null bs="$PAGE" count=1 <&3
	exec 3<&- 4<&-
	unbind
	bind
}

mounted_ubifs() {
	attach_ubi 3
	make_volume
	write_files kept 5
	unbind_at_once
	gone dd if=/dev/ubi0_0 of=/dev/null bs="$PAGE" count=1
	# UBIFS turns read-only at its first error, which may be this write's.
	refused 'Read-only\|No such device' dd if=/tmp/file of=/mnt/more conv=fsync
	refused 'Read-only' dd if=/tmp/file of=/mnt/more conv=fsync
	detach
	bind
	attach 3
	same "$(cat /sys/class/ubi/ubi0/bad_peb_count)" 1
	verify_files
	detach
}

a_call_under_way() {
	sim timing max
	flash_erase -q /dev/mtd0 $((200 * BLOCK)) 300 2>/tmp/errors &
	usleep 200000
	unbind_at_once
	wait
	grep -q 'No such device' /tmp/errors
	same $(($(counter reg_c0) & 1)) 0
	bind
}

check an_nvmem_consumer
check open_files
check mounted_ubifs
check a_call_under_way
check no_breaches
