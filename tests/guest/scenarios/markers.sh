# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# Marks on the later pages of a block, with each kind of ECC engine.

. /lib.sh

FIRST=$((0x200000 / BLOCK))
OOB=$(counter oob_size)
PAGES='1 63'
[ "$PART" != F50D2G41XA ] || PAGES=1
# Where the engine keeps the first byte of the marker.
COLUMN=$PAGE

# bad_blocks_are LIST: those of mtd2, as a new probe finds them.
bad_blocks_are() {
	power_cycle
	same "$(mtdinfo -M /dev/mtd2 | grep -o '[0-9]*: [0-9a-f]* *BAD' | cut -d: -f1 | xargs)" "$1"
}

a_mark_that_a_bootloader_misses_is_logged() {
	local page block=0
	sim bad-block $((FIRST + 7)) 0
	forget_log
	bad_blocks_are 7
	logged 0 bootloader
	for page in $PAGES; do
		sim bad-block $((FIRST + block)) "$page"
		block=$((block + 1))
	done
	bad_blocks_are "$(seq 0 $((block - 1)) | xargs) 7"
	dmesg | grep -q bootloader
}

one_flip_is_no_mark() {
	local page
	nandwrite -q /dev/mtd2 /tmp/block
	sim flip-bit $((FIRST * 64)) "$COLUMN" 2
	for page in $PAGES; do
		# In a block with data, and in a blank one.
		sim flip-bit $((FIRST * 64 + page)) "$COLUMN" 2
		sim flip-bit $((FIRST * 64 + 64 + page)) "$COLUMN" 2
	done
	bad_blocks_are ''
}

# As a power cut may leave in the last page of a block that is in use.
noise_in_a_later_marker_is_no_mark() {
	local page bit
	nandwrite -q /dev/mtd2 /tmp/block
	for page in $PAGES; do
		for bit in 0 1 2 3 4 5 6; do
			sim flip-bit $((FIRST * 64 + page)) "$COLUMN" "$bit"
		done
	done
	bad_blocks_are ''
}

# Block 0 fails and is marked, and the image goes to the next two.
a_mark_is_found_again_and_does_not_spread() {
	sim fail-program next once
	cat /tmp/block /tmp/block | nandwrite -q -m /dev/mtd2 -
	bad_blocks_are 0
	cmp -n "$BLOCK" /tmp/block /dev/mtd2 0 $((2 * BLOCK))
}

a_mark_that_was_read_does_not_spread() {
	sim bad-block "$FIRST" 0
	power_cycle
	flash_erase /dev/mtd2 0 1 2>&1 | grep -q 'Skipping bad'
	dd if=/tmp/block of=/dev/mtd2 bs="$PAGE" count=2 seek=64
	bad_blocks_are 0
}

the_second_byte_may_hold_data() {
	local page
	{ head -c "$PAGE" /tmp/block && printf '\377' && head -c $((OOB - 1)) /dev/zero; } >/tmp/page
	for page in $PAGES; do
		nandwrite -q -o -s $((page * PAGE)) /dev/mtd2 /tmp/page
	done
	bad_blocks_are ''
}

# With the commands that the manual gives.
a_false_mark_can_be_cleared() {
	{ head -c "$PAGE" /tmp/block && printf '\0' && head -c $((OOB - 1)) /dev/zero | tr '\0' '\377'; } >/tmp/page
	nandwrite -q -o -s "$BLOCK" /dev/mtd2 /tmp/page
	bad_blocks_are 1
	sed -n '/^Clearing a false/,/^Errors/s/^   //p' /storage.rst | sh -e
	bad_blocks_are ''
	nandwrite -q -s "$BLOCK" /dev/mtd2 /tmp/block
	cmp -n "$BLOCK" /tmp/block /dev/mtd2 0 "$BLOCK"
}

on_a_new_chip() {
	unbind
	sim wipe
	sim timing instant
	bind
	check "$@"
}

# Otherwise the engine's arrival would probe the chip at a time of its own.
echo 0 >/sys/bus/spi/drivers_autoprobe
case ${engine:?} in
on-die | software) ;;
mt7622) load_host_engine mt7622 && COLUMN=512 ;;
*) load_host_engine "$engine" ;;
esac
random /tmp/block "$BLOCK"

if [ -n "${clear:-}" ]; then
	on_a_new_chip a_false_mark_can_be_cleared
	exit
fi
on_a_new_chip one_flip_is_no_mark
on_a_new_chip noise_in_a_later_marker_is_no_mark
on_a_new_chip a_mark_is_found_again_and_does_not_spread
if [ "$COLUMN" = "$PAGE" ]; then
	on_a_new_chip a_mark_that_a_bootloader_misses_is_logged
	on_a_new_chip a_mark_that_was_read_does_not_spread
fi
case $engine in mt*) on_a_new_chip the_second_byte_may_hold_data ;; esac
