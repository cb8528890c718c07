# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# Behind the host ECC engine that play= names.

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

# On the EM73C, the first reading after PAGE READ shows ready.
a_slow_chip_gives_the_right_data() {
	sim timing max
	random /tmp/data $((8 * PAGE))
	nandwrite -q -s $((6 * BLOCK)) /dev/mtd2 /tmp/data
	nanddump -q -s $((6 * BLOCK)) -l $((8 * PAGE)) /dev/mtd2 | cmp - /tmp/data
}

flips_are_corrected_or_refused() {
	local row=$((0x200000 / PAGE + 6 * 64))
	sim flip-bit $row 9 0
	dd if=/dev/mtd2 bs="$PAGE" count=8 skip=$((6 * 64)) | cmp - /tmp/data
	sim flip-bit $row 10 0
	dd if=/dev/mtd2 of=/dev/null bs="$PAGE" count=1 skip=$((6 * 64))
	same "$(cat /sys/class/mtd/mtd2/corrected_bits /sys/class/mtd/mtd2/ecc_failures | xargs)" '1 1'
}

# The engine counts two sectors, and the driver one page.
no_other_partition_loses_a_count() {
	sim flip $((0x200000 / PAGE + 6 * 64)) 2 9
	echo 50 >/sys/module/host_ecc/parameters/linger_ms
	dd if=/dev/mtd2 of=/dev/null bs="$PAGE" count=1 skip=$((6 * 64)) &
	usleep 30000
	dd if=/dev/mtd1 of=/dev/null bs="$PAGE" count=1
	wait
	echo 0 >/sys/module/host_ecc/parameters/linger_ms
	same "$(cat /sys/class/mtd/mtd1/ecc_failures)" 0
}

# programs_of_blank_page MAGIC PROGRAMS: in a block that begins so.
programs_of_blank_page() {
	flash_erase -q /dev/mtd2 $((6 * BLOCK)) 1
	{ printf %b "$1" && head -c $((2 * PAGE - 4)) /dev/zero | tr '\0' '\377'; } >/tmp/padded
	sim clear
	nandwrite -q -s $((6 * BLOCK)) /dev/mtd2 /tmp/padded
	same "$(counter programs)" "$2"
	sim flip-bit $((0x200000 / PAGE + 6 * 64 + 1)) 9 0
	nanddump -q -s $((6 * BLOCK)) -l $((2 * PAGE)) /dev/mtd2 | cmp - /tmp/padded
}

a_dropped_program_is_made_up_for() {
	flash_erase -q /dev/mtd2 $((6 * BLOCK)) 1
	sim ignore-programs 1
	nandwrite -q -s $((6 * BLOCK)) /dev/mtd2 /tmp/data
	nanddump -q -s $((6 * BLOCK)) -l $((8 * PAGE)) /dev/mtd2 | cmp - /tmp/data
	grep -q '^guard ignored-command.1$' "$PARAMS"
}

load_stock_core
load_host_engine "${play:?}"
# The C entries would not survive a chip that takes its time, and shows ready too early.
sim timing instant
check written_by spi-nand spi-nand-stock 1
check written_by spi-nand-stock spi-nand 2
check locks_but_no_otp
check a_header_is_kept_until_a_write
check a_reset_fails_no_read_and_no_erase
check a_slow_chip_gives_the_right_data
# The EM73C corrects them itself, whatever it is told.
if [ "$PART" != EM73C044VCG-H ]; then
	check flips_are_corrected_or_refused
	check no_other_partition_loses_a_count
fi
check programs_of_blank_page 'UBI#' 1
check programs_of_blank_page '\0205\0031\0003\0040' 1
check programs_of_blank_page boot 2
# That controller sends the command itself.
[ "$play" = qpic ] || check a_dropped_program_is_made_up_for
