# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# Lost writes and bad data as user space sees them: mtdchar takes EBADMSG for success.

. /lib.sh

MTD=/sys/class/mtd/mtd2
ROW=$((0x200000 / PAGE))
case $PART in
EM78*) OTP_ROW=1 ;;
EM73C*) OTP_ROW=0x182 ;;
F50*) OTP_ROW=2 ;;
ZD*) OTP_ROW=0 ;;
esac

a_controller_that_splits_loads_silently() {
	sim split-loads 256
	sim stale-cache off
	power_cycle
	nandwrite -q /dev/mtd2 /tmp/pages
	cmp -n $((3 * PAGE)) /tmp/pages /dev/mtd2
}

a_bus_that_reads_00h() {
	sim glitch 1 float
	# It is asked to mark what fails, which nothing here must lead it to.
	refused 'No such device' nandwrite -q -m /dev/mtd2 /tmp/pages
	refused 'Input/output' dd if=/tmp/pages of=/dev/mtd2 bs="$PAGE"
	refused 'No such device' dd if=/dev/mtd2 of=/dev/null bs="$PAGE" count=1
	refused 'No such device' nanddump -q -l "$PAGE" /dev/mtd2
	refused 'No such device' flash_otp_dump -u /dev/mtd0
	sim id own
	flash_erase /dev/mtd2 0 0 >/tmp/said 2>&1
	same "$(grep -ci 'bad\|error' /tmp/said)" 0
	nandwrite -q /dev/mtd2 /tmp/pages
	cmp -n $((3 * PAGE)) /tmp/pages /dev/mtd2
}

an_uncorrectable_otp_page() {
	printf in-otp | flash_otp_write -u /dev/mtd0 0
	sim flip otp "$OTP_ROW" 0 30
	refused 'Input/output' flash_otp_dump -u /dev/mtd0
	refused 'Input/output' cat /sys/bus/nvmem/devices/user-otp*/nvmem
	refused 'Input/output' cat /sys/bus/nvmem/devices/user-otp*/cells/mac-address*
}

# an_uncorrectable_page written|erased
an_uncorrectable_page() {
	# A Zetta first has to show its parity.
	nandwrite -q /dev/mtd1 /tmp/pages
	[ "$1" = erased ] || nandwrite -q /dev/mtd2 /tmp/pages
	sim flip $ROW 0 30
	nanddump -l "$PAGE" /dev/mtd2 2>&1 >/dev/null | grep -q 'ECC: 1 uncorrectable'
	same "$(cat $MTD/ecc_failures)" 1
	[ "$1" = erased ] || refused 'Bad message' cat /sys/bus/nvmem/devices/mtd2/cells/serial-number*
}

a_blank_page_of_an_image_stays_usable() {
	sim blank-parity on
	head -c "$PAGE" /dev/zero | tr '\0' '\377' >/tmp/blank
	nandwrite -q /dev/mtd2 /tmp/blank
	nandwrite -q /dev/mtd2 /tmp/pages
	cmp -n $((3 * PAGE)) /tmp/pages /dev/mtd2
	same "$(cat $MTD/ecc_failures)" 0
}

# The tool writes 2048 bytes at a time.
flash_otp_write_of_a_large_page() {
	sim blank-parity on
	head -c 4096 /tmp/pages | refused 'File exists' flash_otp_write -u /dev/mtd0 0
	cmp -n 2048 /tmp/pages /sys/bus/nvmem/devices/user-otp*/nvmem
}

# a_fuse_that_silently_does_not_take SENTENCE
a_fuse_that_silently_does_not_take() {
	sim fuses silent
	refused 'not permitted\|Input/output' store "$DEVICE/spi-nand/permanent_lock" "$*"
	same $(($(counter reg_b0) & 0xd2)) 16
	sim fuses good
	store "$DEVICE/spi-nand/permanent_lock" "$*"
}

on_a_new_chip() {
	unbind
	sim wipe
	sim split-loads 0
	bind
	check "$@"
}

random /tmp/pages $((3 * PAGE))
on_a_new_chip a_controller_that_splits_loads_silently
on_a_new_chip a_bus_that_reads_00h
on_a_new_chip an_uncorrectable_otp_page
on_a_new_chip an_uncorrectable_page written
on_a_new_chip an_uncorrectable_page erased
on_a_new_chip a_blank_page_of_an_image_stays_usable
# Each of the two parts with such fuses can be asked about one kind.
case $PART in
EM78[EF]*) on_a_new_chip flash_otp_write_of_a_large_page ;;
EM73C*) on_a_new_chip a_fuse_that_silently_does_not_take lock blocks 0-3 forever ;;
F50*) on_a_new_chip a_fuse_that_silently_does_not_take disable forever ;;
esac
