# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Shows that U-Boot and Linux read what the other wrote. Sourced by boards.sh.
# The other half is tests/boards/exchange.sh, which lists the blocks of the partition "raw".
# shellcheck disable=SC2016,SC2034,SC2154 # U-Boot expands them; lib/board.sh has them

# shellcheck source=scripts/test/boards-u-boot-alone.sh
. "$TOP/scripts/test/boards-u-boot-alone.sh"

# With TEST_CHIPS, one part for each thing that U-Boot does in a way of its own.
U_BOOT_CHIPS=(EM73C044SNB F50L1G41A F50L2G41KA ZD35Q1GA ZD35Q2GA ZD35M1GA ZD35M1GA/two-planes)

UBI_BLOCKS=200
RAW_BLOCKS=16
# U-Boot's copy of the kernel volume gives both sides their data: see exchange.sh.
U_BOOT_DATA=0x84000000
LINUX_DATA=0x84100000
BUFFER=0x86000000
VOLUME_SIZE=300000

hex() { printf %x "$(($1))"; }

# The image file's flags for a block; see boards.rst.
fail_programs() { overwrite $((8192 + 8 * $1)) '\x02'; }
fail_erases() { overwrite $((8192 + 8 * $1 + 1)) '\x02'; }

# write_page BLOCK: U-Boot's commands to write a page and its free OOB bytes. "mtd write.oob"
# takes a whole OOB area, and puts what exceeds the free bytes in the following pages.
write_page() {
	echo "mw.b $BUFFER ff 2000"
	echo "cp.b $U_BOOT_DATA $BUFFER $(hex "page + free")"
	echo "mtd write.oob raw $BUFFER $(hex "$1 * block") $(hex page)"
}

# compare BYTES COMMAND: U-Boot's commands to see that the command reads Linux's data.
compare() {
	echo "mw.b $BUFFER 0 $(hex "$1")"
	echo "$2"
	echo "cmp.b $BUFFER $LINUX_DATA $(hex "$1")"
}

u_boot_writes() {
	echo "ubi write $U_BOOT_DATA from-u-boot $(hex VOLUME_SIZE)"
	echo "setenv from_u_boot hello && saveenv"
	write_page 0
	write_page 1
	echo "mtd write raw $U_BOOT_DATA $(hex "2 * block") $(hex "2 * block")"
}

u_boot_reads() {
	local number
	compare $VOLUME_SIZE "ubi read $BUFFER from-linux $(hex VOLUME_SIZE)"
	echo 'test "$from_linux $from_u_boot" = "welcome hello"'
	for number in 5 6; do
		compare "page + free" "mtd read.oob raw $BUFFER $(hex "number * block") $(hex page)"
	done
	compare "2 * block" "mtd read raw $BUFFER $(hex "7 * block") $(hex "2 * block")"
}

u_boot_said_last() { grep -av '^resetting\|^.$' "$log" | tail -n 1; }

# boot_chain STAGE COMMANDS: U-Boot runs these lines and starts Linux, which runs that stage.
boot_chain() {
	local commands
	mapfile -t commands <<<"$2"
	u_boot_runs "$U_BOOT_LOAD" "${commands[@]}" 'mtd bad nand' 'mtd bad raw' "$U_BOOT_START"
	guest_options="script=exchange.sh stage=$1 volume_size=$VOLUME_SIZE" boot_once 2
	if ! grep -aq '^Starting kernel' "$log"; then
		faults=("U-Boot stopped at: $(u_boot_said_last)")
	elif [ "$(said exchanged)" != "$1" ]; then
		fail "Linux did not finish the stage '$1'"
	fi
}

# check_bad_blocks_of_u_boot PARTITION BLOCK...: it finds these, and no other.
check_bad_blocks_of_u_boot() {
	local offset found=()
	while read -r offset; do
		found+=($((offset / block)))
	done < <(sed -n "/^MTD device $1 bad/,/^[^\t]/s/^\t\(0x.*\)\r/\1/p" "$log")
	[ "${found[*]}" = "${*:2}" ] || fail "U-Boot finds the bad blocks '${found[*]}' in $1, not '${*:2}'"
}

# check_bad_blocks PARTITION BLOCK...: so does each side.
check_bad_blocks() {
	check_bad_blocks_of_u_boot "$@"
	[ "$(said "bad_in_$1")" = "${*:2}" ] || fail "Linux finds '$(said "bad_in_$1")' in $1, not '${*:2}'"
}

# u_boot_alone COMMAND...: the chip has the $fault, and may count the breach $excused, if they are set.
u_boot_alone() {
	u_boot_runs "$@"
	start 0 ${fault:+-global "spi-nand.fault=$fault"}
	stop u_boot_has_halted
	check_breaches "${excused:-$(excused_breach)}"
}

# new_chip: a chip for $part whose last UBI block cannot be erased, nor raw block 10 programmed.
new_chip() {
	local BAD_BLOCKS=(9 $((UBI_BLOCKS + 3)) $((UBI_BLOCKS + 8)))
	rm -f "$flash"
	manufacture from-u-boot from-linux
	fail_erases $((UBI_BLOCKS - 1))
	fail_programs $((UBI_BLOCKS + 10))
	cp "$work/plain.dtb" "$work/board.dtb"
	partition raw $UBI_BLOCKS $RAW_BLOCKS
	partition nand 0 $UBI_BLOCKS
}

# list_chip: sets free to the number of free OOB bytes that U-Boot offers.
list_chip() {
	u_boot_alone 'mtd list'
	free=$(sed -n 's/.*OOB available: \([0-9]*\) bytes.*/\1/p' "$log")
}

# The marker that U-Boot wrote leaves the second byte alone where that is parity.
check_marker() {
	local wanted='00 00'
	[[ $part != F50L*[GM]41A ]] || wanted='00 ff'
	[ "$(said marker)" = "$wanted" ] || fail "U-Boot's marker is '$(said marker)', not '$wanted'"
}

test_exchange() {
	local free
	new_chip
	list_chip
	[ -n "$free" ] || fail "U-Boot does not know the chip"
	((!${#faults[@]})) || return 0

	boot_chain answer "$(u_boot_writes)"
	((!${#faults[@]})) || return 0
	check_bad_blocks nand 9 $((UBI_BLOCKS - 1))
	check_bad_blocks raw 3 8
	check_marker
	((!${#faults[@]})) || return 0

	log=${log%.log}-again.log
	boot_chain list "$(u_boot_reads)"
	((!${#faults[@]})) || return 0
	check_bad_blocks nand 9 $((UBI_BLOCKS - 1))
	check_bad_blocks raw 3 8 10 14
}

test_ecc_stays_on() {
	local commands=('mtd list' ecc_is_on 'mtd bad raw' ecc_is_on)
	new_chip
	# That part has no raw access.
	[[ $part = EM73C044VCG* ]] || commands+=(
		"mtd read.raw raw $BUFFER 0 $(hex page)" ecc_is_on
		"mw.b $BUFFER 55 $(hex page)" "mtd write.raw raw $BUFFER 0 $(hex page)" ecc_is_on)
	u_boot_does "${commands[@]}"
}

# test_zd35q1g PART FREE COMPATIBLE: U-Boot offers that many OOB bytes on a part that is misnamed.
test_zd35q1g() {
	local part=$1 compatible=$3 free
	chip_with
	list_chip
	[ "$free" = "$2" ] || fail "U-Boot offers '$free' OOB bytes, not $2"
}

test_tables() {
	local linux difference
	linux=$(ONLY=--parts "$TOP/scripts/test/check.sh" | sort)
	[ "$(wc -l <<<"$linux")" = "$(all_chips | wc -l)" ] || fail "the driver does not list every part"
	new_chip
	u_boot_alone list_parts
	difference=$(diff - <(sed -n 's/\r$//; /^part /p' "$log" | sort) <<<"$linux") ||
		fail "the driver (<) and U-Boot (>) disagree:"$'\n'"$difference"
}

check_u_boot() {
	choose sifive-u u-boot
	prepare_u_boot
	cp "$TOP/tests/boards/exchange.sh" "$work/root"
	cp "$work/board.dtb" "$work/plain.dtb"
	on_board "U-Boot's entries agree with the driver's" test_tables
	on_board "U-Boot goes by the compatible of a ZD35Q1GA" test_zd35q1g ZD35Q1GC 8 zetta,zd35q1ga
	on_board "U-Boot goes by the compatible of a ZD35Q1GC" test_zd35q1g ZD35Q1GA 10 zetta,zd35q1gc
	check_u_boot_alone
	for part in "${TEST_CHIPS[@]}" "${U_BOOT_CHIPS[@]}"; do
		on_board "$part is shared with U-Boot" test_exchange
		on_board "U-Boot leaves ECC on in the $part" test_ecc_stays_on
	done
}
