# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# A chip that both our driver and the kernel's C entry drive. Each reads what the other wrote.

. /lib.sh

FREE=$(cat /sys/class/mtd/mtd0/oobavail)
OOB=$(counter oob_size)

# The entry for the EM73C's twin has another ECC strength than its datasheet.
[ "$PART" = EM73C044VCG-H ] || STRENGTH=ecc_strength

# 70 pages, which reach into a second block, each with data for its free OOB bytes.
image() {
	for _ in 1 2 3 4 5; do
		head -c $((PAGE + FREE)) /dev/urandom
		head -c $((OOB - FREE)) /dev/zero | tr '\0' '\377'
	done >/tmp/five
	for _ in $(seq 14); do cat /tmp/five; done
}

dump() { nanddump -q -o -l $((70 * PAGE)) -f "$1" /dev/mtd2; }

facts() { (cd /sys/class/mtd/mtd0 && cat size erasesize writesize oobsize ${STRENGTH:+"$STRENGTH"}); }

the_geometry_is_the_same() {
	local ours
	power_cycle spi-nand
	[ -e "$PARAMS" ]
	ours=$(facts)
	power_cycle spi-nand-stock
	same "$(facts)" "$ours"
	# The C entry has four parity bytes free.
	[ "$PART" != F50D2G41KA ] || FREE=$((FREE + 4))
	same "$(cat /sys/class/mtd/mtd0/oobavail)" "$FREE"
}

# written_by WRITER READER BLOCK: the writer also marks that block of mtd1 bad.
written_by() {
	local bad
	power_cycle "$1"
	flash_erase -q /dev/mtd2 0 0
	nandwrite -q --oob --autoplace /dev/mtd2 /tmp/image
	dump "/tmp/$1.dump"
	bad=$(cat /sys/class/mtd/mtd1/bad_blocks)
	sim fail-program next once
	nandwrite -q -p -m -s $(($3 * BLOCK)) /dev/mtd1 /lib.sh
	ubiformat -q -y /dev/mtd3
	attach_ubi 3
	make_volume
	: >/tmp/sums
	write_files "$1" 5
	detach

	power_cycle "$2"
	dump /tmp/read
	cmp "/tmp/$1.dump" /tmp/read
	cmp -n "$PAGE" /tmp/image /tmp/read
	# The free bytes start after the marker.
	cmp -n 2 /tmp/image /tmp/read "$PAGE" $((PAGE + 2))
	same "$(cat /sys/class/mtd/mtd1/bad_blocks)" $((bad + 1))
	flash_erase /dev/mtd1 $(($3 * BLOCK)) 1 2>&1 | grep -q 'Skipping bad'
	attach 3
	verify_files
	detach
}

the_free_bytes_are_in_the_same_places() { cmp /tmp/spi-nand.dump /tmp/spi-nand-stock.dump; }

# The C entry counts the OOB bytes of an OTP page, but does not fetch them. Nor does it end a dump.
otp_data() {
	flash_otp_dump "$1" /dev/mtd0 2>/dev/null |
		awk -v page=$(((PAGE + OOB) / 16)) -v data=$((PAGE / 16)) '/^0x/ && n++ % page < data && n < 4 * page'
}

otp() { flash_otp_info -u /dev/mtd0 && otp_data -u && otp_data -f; }

# otp_written_by WRITER READER PAGE
otp_written_by() {
	power_cycle "$1"
	otp >/tmp/before
	head -c 2048 /dev/urandom | flash_otp_write -u /dev/mtd0 $(($3 * (PAGE + OOB)))
	otp >/tmp/written
	refused 'differ' cmp /tmp/before /tmp/written
	power_cycle "$2"
	otp | cmp - /tmp/written
}

the_otp_lock_is_refused() {
	power_cycle spi-nand
	echo y | refused 'not supported' flash_otp_lock -u /dev/mtd0 0 $((PAGE + OOB))
	same "$(counter otp_locked)" 0
}

load_stock_core
# The C entry for the EM73C's twin believes the first ready that it sees.
sim false-ready off
sim timing instant
if ! power_cycle spi-nand-stock 2>/dev/null || [ "$(cat /sys/class/mtd/mtd0/size)" != $(($(counter blocks) * BLOCK)) ]; then
	echo "KTAP version 1"
	skip twins "this kernel has no entry for the $PART"
	exit
fi
has_otp=$(flash_otp_info -u /dev/mtd0 2>/dev/null | grep -c '^block')
image >/tmp/image
check the_geometry_is_the_same
check written_by spi-nand-stock spi-nand 1
check written_by spi-nand spi-nand-stock 4
check the_free_bytes_are_in_the_same_places
if [ "$has_otp" != 0 ]; then
	check otp_written_by spi-nand-stock spi-nand 1
	check otp_written_by spi-nand spi-nand-stock 2
	check the_otp_lock_is_refused
fi
