# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# Our driver beside the kernel's core without our patches.

. /lib.sh

# 70 pages with their free OOB bytes, which reach into a second block.
image() {
	for _ in 1 2 3 4 5; do
		head -c "$PAGE" /dev/urandom
		printf '\377\377'
		head -c 62 /dev/urandom
		[ "$(counter oob_size)" = 64 ] || head -c 64 /dev/zero | tr '\0' '\377'
	done >/tmp/five
	for _ in $(seq 14); do cat /tmp/five; done
}

# written_by WRITER READER
written_by() {
	image >/tmp/image
	power_cycle "$1"
	flash_erase -q /dev/mtd2 0 0
	nandwrite -q -o /dev/mtd2 /tmp/image
	nanddump -q -o -l $((70 * PAGE)) -f /tmp/written /dev/mtd2
	cat /sys/class/mtd/mtd2/oobsize /sys/class/mtd/mtd2/oobavail >/tmp/layout
	ubiformat -q -y /dev/mtd3
	attach_ubi 3
	make_volume
	: >/tmp/sums
	write_files "$1" 5
	detach

	power_cycle "$2"
	nanddump -q -o -l $((70 * PAGE)) -f /tmp/read /dev/mtd2
	cmp /tmp/written /tmp/read
	cmp -n $((PAGE + 64)) /tmp/image /tmp/read
	cat /sys/class/mtd/mtd2/oobsize /sys/class/mtd/mtd2/oobavail | cmp - /tmp/layout
	attach 3
	verify_files
	detach
}

# trace_of DRIVER ID...: the commands for a round of work on a chip with that ID.
trace_of() {
	unbind
	sim wipe
	sim timing instant
	sim false-ready off
	sim id "$2" "$3"
	sim trace on
	bind "$1"
	flash_erase -q /dev/mtd2 0 2
	nandwrite -q -p /dev/mtd2 /lib.sh
	nanddump -q -l $((3 * PAGE)) -o /dev/mtd2 >/dev/null
	nanddump -q -l "$PAGE" -n /dev/mtd2 >/dev/null || :
	dd if=/dev/mtd2 of=/dev/null bs=100 count=2 skip=3
	sim fail-program next once
	nandwrite -q -p -m -s "$BLOCK" /dev/mtd2 /lib.sh
	flash_otp_dump -u /dev/mtd0 >/dev/null || :
	echo devices >/sys/power/pm_test
	echo freeze >/sys/power/state
	unbind
	cp "$SIM/trace" "/tmp/$1.trace"
}

same_commands_for_a_c_entry() {
	trace_of spi-nand-stock "$@"
	trace_of spi-nand "$@"
	grep -q '^10 ' /tmp/spi-nand.trace
	cmp /tmp/spi-nand-stock.trace /tmp/spi-nand.trace
}

load_stock_core
# The C entry for the twin believes the first ready that it sees.
sim false-ready off
sim timing instant
check written_by spi-nand-stock spi-nand
check written_by spi-nand spi-nand-stock
case $PART in
F50*)
	# Micron, with OTP; and GigaDevice, with a QE bit.
	check same_commands_for_a_c_entry 0x2c 0x24
	check same_commands_for_a_c_entry 0xc8 0x51
	;;
*) check same_commands_for_a_c_entry 0x01 0x14 ;;
esac
