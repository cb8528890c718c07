# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Shows U-Boot, without Linux, on worn and odd chips. Sourced by boards-u-boot.sh.
# shellcheck disable=SC2034,SC2154 # lib/board.sh has them

EXPECTED=0x85000000

# u_boot_does COMMAND...: all of them succeed.
u_boot_does() {
	u_boot_alone "$@" 'echo All done'
	grep -aq '^All done' "$log" || fail "U-Boot stopped at: $(u_boot_said_last)"
}

# u_boot_refuses COMMAND: that "mtd read" or "mtd write" fails.
u_boot_refuses() {
	u_boot_alone "$1"
	grep -aq '^Failure while' "$log" || fail "'$1' does not fail"
}

# bytes COUNT BYTE
bytes() { head -c "$1" /dev/zero | tr '\0' "$2"; }

# chip_with [FILE]: a new $part that begins with the file, and has no partition.
chip_with() {
	geometry
	rm -f "$flash"
	"$IMAGE_TOOL" create "$part" "$flash" "$@"
	plain_tree
}

# The part is named if $compatible is set.
plain_tree() {
	cp "$work/plain.dtb" "$work/board.dtb"
	[ -z "${compatible:-}" ] ||
		fdtput -ts "$work/board.dtb" /soc/spi@10040000/flash@0 compatible "$compatible" spi-nand
}

# chip_with_data PAGES: as above, with 55h in so many pages.
chip_with_data() {
	geometry
	bytes $(($1 * page)) U >"$work/data"
	chip_with "$work/data"
}

# flip ROW COLUMN BITS
flip() { "$IMAGE_TOOL" flip "$part" "$flash" "$@"; }

# page_io read|write ROW: U-Boot's command to move a page from or to the buffer.
page_io() { echo "mtd $1 spi-nand0 $BUFFER $(hex "$2 * page") $(hex page)"; }

# holds BYTE: U-Boot's commands to see that the buffer has a page of that byte.
holds() { echo "mw.b $EXPECTED $1 $(hex page) && cmp.b $BUFFER $EXPECTED $(hex page)"; }

# check_size MIB: U-Boot gives the F50L2G41KA that size, and says so if it is the half.
check_size() {
	local end lines
	u_boot_does 'mtd list'
	end=$(sed -n 's/.*-\(0x[0-9a-f]*\) : "spi-nand0".*/\1/p' "$log")
	((${end:-0} == $1 << 20)) || fail "the chip has $((${end:-0} >> 20)) MiB, not $1"
	lines=$(grep -ac 'keeping to the first 128 MiB' "$log") || :
	((lines == ($1 == 128))) || fail "$lines lines tell of half the size"
}

# test_size MIB BLOCK...: with data in these blocks. One that ends in "!" is then marked bad, and
# one that ends in "?" is uncorrectable.
test_size() {
	local part=F50L2G41KA number commands=()
	compatible=esmt,f50l2g41ka chip_with
	for number in "${@:2}"; do
		commands+=("$(page_io write $((${number%[!0-9]} * 64)))")
	done
	u_boot_does "mw.b $BUFFER 55 $(hex page)" "${commands[@]}"
	for number in "${@:2}"; do
		case $number in
		*!) flip $((${number%?} * 64)) "$page" 16 ;;
		*\?) flip $((${number%?} * 64)) 0 9 ;;
		esac
	done
	plain_tree
	check_size "$1"
}

test_remapped_size() {
	test_size 256 1023 1500
	fdtput "$work/board.dtb" /soc/spi@10040000/flash@0 mediatek,nmbm
	part=F50L2G41KA check_size 128
}

# check_reserve BLOCKS: UBI attaches the partition "ubi", and keeps so many for bad blocks.
check_reserve() {
	local found
	u_boot_does 'ubi part ubi'
	found=$(sed -n 's/.*PEBs reserved for bad PEB handling: \([0-9]*\).*/\1/p' "$log")
	[ "$found" = "$1" ] || fail "UBI reserves '$found' blocks, not $1"
}

# nested_partition FIRST_BLOCK BLOCKS: adds it to the partition that starts at 0.
nested_partition() {
	local parent=/soc/spi@10040000/flash@0/partitions/partition@0
	fdtput "$work/board.dtb" $parent '#address-cells' 1
	fdtput "$work/board.dtb" $parent '#size-cells' 1
	fdtput -p "$work/board.dtb" $parent/inner reg $(($1 * block)) $(($2 * block))
}

test_old_ubi() {
	local part=F50L2G41KA
	chip_with
	partition ubi 0 1024
	u_boot_does 'ubi part ubi'

	plain_tree
	partition ubi 0 2048
	check_reserve 20
	check_size 128

	nested_partition 1024 1024
	check_size 256
	plain_tree
	partition more 1024 1024
	check_size 256
	compatible=esmt,f50l2g41ka plain_tree
	check_size 256
}

test_size_unknown() {
	local part=F50L2G41KA fault=stuck excused=busy
	chip_with
	u_boot_alone 'mtd list'
	grep -aq 'cannot tell how much of the chip is in use' "$log" || fail "the cause is not named"
	! grep -aq '"spi-nand0"' "$log" || fail "the chip is offered"
}

# chip_with_ubi LEBS: a new $part, whose partition "ubi" has a volume "data" from block 2 on.
chip_with_ubi() {
	geometry
	bytes "$page" U >"$work/data"
	: >"$work/ubi.ini"
	volume data dynamic "image=$work/data" vol_size=$(($1 * (block - 2 * page)))
	ubinize -m "$page" -p "$block" -o "$work/data.ubi" "$work/ubi.ini" >/dev/null
	chip_with "$work/data.ubi"
	partition ubi 0 64
}

test_reserve() {
	local part=ZD35Q1GC
	chip_with_ubi 1
	check_reserve 22
	# Of 64 blocks, UBI takes 6 for itself and its fastmap.
	chip_with_ubi 38
	check_reserve 20
}

# test_attach PART: of 64 blocks that UBI has formatted. Both copies of its volume table are read too.
test_attach() {
	local part=$1 reads bytes
	chip_with_ubi 1
	u_boot_does 'ubi part ubi'
	partition more 64 $((blocks - 64))
	u_boot_does 'ubi part ubi'
	reads=$(counter page_reads) bytes=$(counter read_x1)
	((reads <= 2 * 64 + 30)) || fail "the attach takes $reads array reads"
	((bytes <= 64 * 400 + 2 * 128 * 172 + 4 * page)) || fail "the attach moves $bytes bytes"
}

# test_header_scrub PART FLIPS: in a page of the volume's block that only the scan reads.
test_header_scrub() {
	local part=$1 row
	for row in 128 129; do
		chip_with_ubi 1
		flip $row 700 "$2"
		u_boot_does 'ubi part ubi'
		grep -aq 'fixable bit-flip detected at PEB 2' "$log" || fail "UBI does not hear of the flips in row $row"
	done
}

# put OFFSET NUMBER: 32 bits of a UBI header, in $work/copy.
put() {
	printf %b "$(printf %08x "$2" | sed 's/../\\x&/g')" |
		dd of="$work/copy" bs=1 seek="$1" conv=notrunc status=none
}

# crc OFFSET BYTES: of those in $work/copy.
crc() { ubicrc32 <(dd if="$work/copy" bs=1 skip="$1" count="$2" status=none); }

# Block 3 is a newer copy of block 2, with other data. A power cut has spoilt its parity.
test_torn_copy() {
	local part=ZD35Q1GC flips
	chip_with_ubi 1
	tail -c "$block" "$work/data.ubi" | tr U V >"$work/copy"
	dd if="$work/data.ubi" of="$work/copy" bs="$page" skip=128 count=2 conv=notrunc status=none
	# A dynamic volume's copy; its size, CRC and sequence number; and the header's CRC.
	put $((page + 4)) 0x01010100
	put $((page + 20)) "$page"
	put $((page + 32)) "$(crc $((2 * page)) "$page")"
	put $((page + 44)) 1
	put $((page + 60)) "$(crc "$page" 60)"
	cat "$work/copy" >>"$work/data.ubi"
	for flips in 0 24; do
		chip_with "$work/data.ubi"
		partition ubi 0 64
		((!flips)) || flip $((3 * 64 + 2)) $((page + 4)) $flips
		u_boot_does 'ubi part ubi' "ubi read $BUFFER data $(hex page)" "$(holds $((flips ? 55 : 56)))"
	done
}

# test_scrub PART FLIPS [COMPATIBLE]: UBI moves data with so many flips, but not with one fewer.
test_scrub() {
	local part=$1 compatible=${3:-} flips scrubs
	for flips in $(($2 - 1)) "$2"; do
		chip_with_ubi 1
		flip $((2 * 64 + 2)) 700 "$flips"
		u_boot_does 'ubi part ubi' "ubi read $BUFFER data $(hex page)" "$(holds 55)"
		scrubs=$(grep -ac 'scrubbed PEB 2 ' "$log") || :
		((scrubs == (flips == $2))) || fail "UBI scrubs $scrubs times at $flips flips"
	done
}

# test_corrected PART FLIPS: mtd_read_oob() and mtd_read() succeed on a page that is due for scrubbing.
test_corrected() {
	local part=$1
	chip_with_data 65
	# The block device cannot reach its first partition.
	partition raw 1 1
	partition unused 0 1
	flip 64 700 "$2"
	u_boot_does "mtd read raw $BUFFER 0 $(hex page)" "$(holds 55)" "mw.b $BUFFER 0 $(hex page)" \
		"read mtd '0#raw' $BUFFER 0 $(hex "page / 512")" "$(holds 55)"
}

test_11_fails() {
	local part=ZD35Q1GA/11-fails compatible=zetta,zd35q1gc
	chip_with_data 1
	flip 0 0 4
	flip 0 700 5
	u_boot_refuses "$(page_io read 0)"
}

test_second_marker() {
	local part=ZD35Q1GA/11-fails compatible=zetta,zd35q1gc
	chip_with_data 65
	# Block 0 holds data, and block 1 only what cannot be corrected.
	flip 1 "$page" 8
	flip 64 0 5
	flip 65 "$page" 8
	flip 129 "$page" 3
	flip 193 "$page" 4
	partition raw 0 8
	u_boot_does 'mtd bad raw'
	check_bad_blocks_of_u_boot raw 1 3
}

# test_erased PART STRENGTH: block 0 begins with data, and block 1 does not.
test_erased() {
	local part=$1
	chip_with_data 1
	flip 1 700 "$2"
	flip 65 0 1
	flip 2 700 $(($2 + 1))
	u_boot_does "$(page_io read 1)" "$(holds ff)" "$(page_io read 65)" "$(holds ff)"
	u_boot_refuses "$(page_io read 2)"
}

# test_nearly_blank PART [COMPATIBLE]: a page that was written with one zero bit keeps it.
test_nearly_blank() {
	local part=$1 compatible=${2:-}
	geometry
	{ bytes "$page" U && bytes 1 '\376'; } >"$work/data"
	chip_with "$work/data"
	u_boot_does "$(page_io read 1)" "itest.b *$BUFFER == fe"
}

# test_write PART FAULT
test_write() {
	local part=$1 fault=$2
	chip_with
	u_boot_does "mw.b $BUFFER 55 $(hex page)" "$(page_io write 0)" \
		"mw.b $BUFFER 0 $(hex page)" "$(page_io read 0)" "$(holds 55)"
}

test_lost_program() {
	local part=F50L1G41A fault=lost-program
	chip_with
	u_boot_refuses "mw.b $BUFFER 55 $(hex page) && $(page_io write 0)"
}

check_u_boot_alone() {
	local name
	on_board "U-Boot gives a blank F50L2G41KA all its blocks" test_size 256
	on_board "U-Boot keeps the F50L2G41KA's size under a UBI" test_old_ubi
	on_board "U-Boot halves a F50L2G41KA by its last two good blocks" test_size 128 1021 1023!
	on_board "U-Boot halves no F50L2G41KA by an earlier block" test_size 256 1021
	on_board "U-Boot halves no F50L2G41KA with data in its upper half" test_size 256 1023 2047
	on_board "U-Boot halves a F50L2G41KA with noise in its upper half" test_size 128 1023 1024! 1025\?
	on_board "U-Boot halves a remapped F50L2G41KA by its tables" test_remapped_size
	on_board "U-Boot's UBI prefers no copy with an ECC error" test_torn_copy
	on_board "U-Boot refuses a F50L2G41KA that it cannot read" test_size_unknown
	on_board "U-Boot's UBI reserves what a ZD35Q1GC may lose" test_reserve
	for name in EM73C044VCG-H F50D2G41XA ZD35Q1GC; do
		on_board "U-Boot attaches a $name with two array reads a block" test_attach $name
	done
	on_board "U-Boot's scan reports a flip on a F50L1G41A" test_header_scrub F50L1G41A 1
	on_board "U-Boot's scan reports 3 flips on a ZD35Q1GC" test_header_scrub ZD35Q1GC 3
	on_board "U-Boot reads a F50L1G41A that is due for scrubbing" test_corrected F50L1G41A 1
	on_board "U-Boot reads a ZD35Q1GC with 8 flips" test_corrected ZD35Q1GC 8
	on_board "U-Boot scrubs a F50L1G41A from 1 flip" test_scrub F50L1G41A 1
	on_board "U-Boot scrubs a misnamed ZD35Q1GA from 3 flips" test_scrub ZD35Q1GA 3 zetta,zd35q1gc
	on_board "U-Boot takes no failure of a misnamed ZD35Q1GA for 8 flips" test_11_fails
	on_board "U-Boot finds the markers of a misnamed ZD35Q1GA" test_second_marker
	for name in ZD35Q1GC ZD35Q2GA; do
		on_board "U-Boot scrubs a $name from 3 flips" test_scrub $name 3
	done
	on_board "U-Boot corrects the erased pages of a ZD35Q1GC" test_erased ZD35Q1GC 8
	for name in ZD35Q2GA ZD35Q1GA/parity-first; do
		on_board "U-Boot corrects the erased pages of a $name" test_erased $name 4
	done
	for name in ZD35Q1GC ZD35Q1GA{,/parity-first,/hidden-parity}; do
		on_board "U-Boot keeps nearly blank data on a $name" test_nearly_blank "$name"
	done
	on_board "U-Boot keeps nearly blank data on a misnamed ZD35Q1GA" \
		test_nearly_blank ZD35Q1GA/hidden-parity zetta,zd35q1gc
	on_board "U-Boot writes a chip whose loads do not read back" test_write F50L1G41A hidden-loads
	on_board "U-Boot notices a lost page on such a chip" test_lost_program
	on_board "U-Boot writes a F50D2G41XA in pieces" test_write F50D2G41XA split-loads
}
