# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# Behind a host ECC engine that keeps user data where the chip's marker would be.

. /lib.sh

# written_by WRITER READER BYTE: the other driver finds the data and one bad block.
written_by() {
	power_cycle "$1"
	flash_erase -q /dev/mtd2 0 4
	head -c $((2 * BLOCK)) /dev/zero | tr '\0' "$3" >/tmp/image
	# The core labels its marker writes as reads, which this engine cannot serve.
	[ "$1" != spi-nand ] || sim fail-program next once
	nandwrite -q -m /dev/mtd2 /tmp/image

	power_cycle "$2"
	nanddump -q --bb=skipbad -l $((2 * BLOCK)) /dev/mtd2 | cmp - /tmp/image
	same "$(flash_erase /dev/mtd2 0 4 2>&1 | grep -c 'Skipping bad')" 1
}

locks_but_no_otp() {
	power_cycle
	grep -q '^ecc.host' "$PARAMS"
	echo serial | refused 'not supported' flash_otp_write -u /dev/mtd0 0
	flash_lock /dev/mtd0
	refused Read-only dd if=/tmp/image of=/dev/mtd2 bs="$PAGE"
	flash_unlock /dev/mtd0
}

# Nothing but the check: there is no data to write.
check_marker() { : | nandwrite -q -s $(($1 * BLOCK)) /dev/mtd2 -; }

# The marker check reads the first page of each block through the engine.
a_header_is_kept_until_a_write() {
	local before
	power_cycle
	flash_erase -q /dev/mtd2 $((5 * BLOCK)) 2
	random /tmp/page "$PAGE"
	dd if=/tmp/page of=/dev/mtd2 bs="$PAGE" seek=$((5 * 64))
	power_cycle
	check_marker 5
	before=$(counter transfers)
	dd if=/dev/mtd2 bs=64 count=1 skip=$((5 * BLOCK / 64)) | cmp -n 64 - /tmp/page
	same "$(counter transfers)" "$before"
	check_marker 6
	dd if=/tmp/page of=/dev/mtd2 bs="$PAGE" seek=$((6 * 64))
	dd if=/dev/mtd2 bs=64 count=1 skip=$((6 * BLOCK / 64)) | cmp -n 64 - /tmp/page
}

a_reset_fails_no_read_and_no_erase() {
	sim power cycle
	usleep 10000
	dd if=/dev/mtd2 bs="$PAGE" count=1 skip=$((6 * 64)) | cmp - /tmp/page
	sim power cycle
	usleep 10000
	flash_erase /dev/mtd2 $((6 * BLOCK)) 1
	same "$(dd if=/dev/mtd2 bs="$PAGE" count=1 skip=$((6 * 64)) | tr -d '\377' | wc -c)" 0
	grep -q '^guard chip-reset.2$' "$PARAMS"
}

load_stock_core
insmod /modules/host_ecc.ko
sim false-ready off
sim timing instant
check written_by spi-nand spi-nand-stock 1
check written_by spi-nand-stock spi-nand 2
check locks_but_no_otp
check a_header_is_kept_until_a_write
check a_reset_fails_no_read_and_no_erase
