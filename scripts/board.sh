#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# board.sh run: boots BOARD from UBIFS on a CHIP that is kept in the file FLASH.
# board.sh test [BOARD]: kills each board in the middle of writes and boots it again.

# shellcheck source=scripts/lib-chips.sh
. "$(dirname "$0")/lib-chips.sh"

QEMU=$CACHE/qemu
IMAGE_TOOL=$QEMU/cargo/release/spinand-image
# One part of each family.
TEST_CHIPS=(EM78E044VCE-H EM73C044VCG-H F50D2G41XA ZD35Q1GC)
# Every new chip has these from the factory; the first lies inside the UBI image.
BAD_BLOCKS=(9 700)
# Seconds after which a boot counts as hung.
PATIENCE=300

work=$(mktemp -d)
pid=
trap '[ -z "$pid" ] || { kill -KILL "$pid" && wait "$pid"; } 2>/dev/null || :; rm -rf "$work"' EXIT

# reference_clock MHZ
reference_clock() { echo "driver=$controller,property=ref-clk-hz,value=${1}000000"; }

# choose BOARD
choose() {
	board=$1
	# The controller whose clock the chip is told, and the ways that use four lines.
	controller='' quad=()
	case $board in
	sifive-u)
		ARCH=riscv target=riscv64
		machine=(-M sifive_u -smp 2
			-bios "$QEMU/tools/usr/lib/riscv64-linux-gnu/opensbi/generic/fw_dynamic.bin")
		;;
	zcu102)
		ARCH=arm64 target=aarch64 controller=xlnx.usmp-gqspi quad=(read written)
		machine=(-M xlnx-zcu102 -smp 4)
		;;
	versal)
		ARCH=arm64 target=aarch64 controller=xlnx.versal-ospi quad=(read)
		# The other chip selects get a NOR flash that takes little memory.
		machine=(-M 'xlnx-versal-virt,ospi-flash=m25p05' -global spi-nand.load-clears-cache=on)
		;;
	*) die "BOARD=$board is not known; use sifive-u, zcu102 or versal" ;;
	esac
	[ -z "$controller" ] || machine+=(-global "$(reference_clock 160)")
}

# Puts the board's kernel, device tree and root file system in $work, where
# other builds cannot change them.
prepare() {
	# shellcheck source=scripts/guest.sh
	. "$TOP/scripts/guest.sh"
	prepare_tree
	# shellcheck disable=SC2119 # no further configuration
	build_kernel
	prepare_rootfs
	cp "$KERNEL/image" "$work/kernel"
	cpp -nostdinc -undef -x assembler-with-cpp -I "$TREE/scripts/dtc/include-prefixes" \
		"$TOP/dts/qemu-$board.dts" | dtc -q -o "$work/board.dtb"
	rm -rf "$work/root"
	cp -a "$ROOTFS" "$work/root"
	release_tree
	cp "$TOP/tests/boards/init" "$work/root"
	mkdir "$work/root/data"
}

# Makes $flash, a new $part with the root file system on it.
manufacture() {
	local page block blocks
	read -r page block blocks < <("$IMAGE_TOOL" geometry "$part")
	mkfs.ubifs --squash-uids -r "$work/root" -m "$page" -e $((block - 2 * page)) -c "$blocks" \
		-o "$work/root.ubifs"
	printf '%s\n' '[root]' mode=ubi "image=$work/root.ubifs" vol_id=0 vol_type=dynamic \
		vol_name=root vol_flags=autoresize >"$work/ubi.ini"
	ubinize -m "$page" -p "$block" -o "$work/root.ubi" "$work/ubi.ini" >/dev/null
	"$IMAGE_TOOL" create "$part" "$flash" "$work/root.ubi" "${BAD_BLOCKS[@]}"
}

# start FILES [QEMU OPTION...]: starts the board, with its console in $log.
# The guest's clock counts instructions, so a busy host causes no timeouts in it.
start() {
	: >"$log"
	: >"$work/counters"
	# shellcheck disable=SC2046 # a word for each cell
	fdtput -tx "$work/board.dtb" /chosen rng-seed $(od -An -tx4 -N32 /dev/urandom)
	"$QEMU/build/qemu-system-$target" "${machine[@]}" "${@:2}" -m 256 -icount shift=0,sleep=off \
		-display none -monitor none -nic none -serial stdio -no-reboot \
		-global "spi-nand.part=$part" -global "spi-nand.file=$flash" \
		-global "spi-nand.counters=$work/counters" -kernel "$work/kernel" -dtb "$work/board.dtb" \
		-append "ubi.mtd=nand root=ubi0:root rootfstype=ubifs rw init=/init panic=-1 \
hung_task_panic=1 console_msg_format=syslog printk.devkmsg=on kunit.enable=0 files=$1" \
		</dev/null >>"$log" 2>&1 &
	pid=$!
	deadline=$((SECONDS + PATIENCE))
}

running() { kill -0 "$pid" 2>/dev/null; }

# stop [CONDITION...]: kills QEMU as soon as the condition holds or time is up,
# unless it has exited. Sets status.
stop() {
	while running && ((SECONDS < deadline)) && ! "${@:-false}"; do
		sleep 0.05
	done
	kill -KILL "$pid" 2>/dev/null || :
	status=0
	wait "$pid" 2>/dev/null || status=$?
	pid=
	((SECONDS < deadline)) || fail "the board hangs"
}

# said WORD: the rest of each whole line that the guest's init began with WORD.
said() { sed -n "s/^<12>$1 \(.*\)\r\$/\1/p" "$log"; }

counter() { sed -n "s/^$1 //p" "$work/counters"; }

# fail MESSAGE: notes a fault. The checks go on, so that all faults are seen.
fail() { faults+=("$*"); }

# What holds for every boot, however it ends.
check_boot() {
	local warnings breaches expected='reboot: Restarting\|memory protection not selected' allowed=none
	# Linux 6.18 says this when it has no initramfs.
	expected+='\|check access for rdinit'
	# Only a command that its datasheet omits gets a page through that controller.
	if [[ $board = versal && $part = EM73C* ]]; then
		expected+='\|using command 84h, which the datasheet omits' allowed=random_load
	fi
	warnings=$(grep -a '^<[0-4]>\|^<12>error' "$log" | grep -av "$expected" | head -n 5) || :
	[ -z "$warnings" ] || fail "the guest complains:"$'\n'"$warnings"
	[ "$(said root)" = 'ubi0:root ubifs' ] || fail "the root file system is not UBIFS on the chip"
	breaches=$(counter "breach_$allowed")
	[ "$(counter breaches)" = "${breaches:-0}" ] ||
		fail "datasheet breaches: $(grep '^breach_' "$work/counters" | paste -sd' ')"
}

# boot_once FILES: a boot that runs to its end.
boot_once() {
	start "$1"
	stop
	check_boot
	if [[ $status != 0 || $(said ended) != 0 ]]; then
		fail "the guest did not finish: $(tail -n 1 "$log")"
	elif [ "$(said ecc_failures)" != 0 ]; then
		fail "some pages were uncorrectable"
	fi
}

run() {
	choose "${BOARD:-}"
	part=$(resolve_chip "${CHIP:-EM78C044VCG-H}")
	flash=${FLASH:-$CACHE/flash/$board-$part.img}
	log=$CACHE/logs/$board.log
	mkdir -p "$CACHE/flash"
	[ -d "$(dirname -- "$flash")" ] || die "the directory of FLASH=$flash does not exist"
	"$TOP/scripts/qemu-build.sh" "$target"
	[ ! -e "$flash" ] || "$IMAGE_TOOL" check "$part" "$flash"
	prepare
	if [ ! -e "$flash" ]; then
		say "Making $flash with mkfs.ubifs and ubinize"
		manufacture
	fi

	say "Booting $board from the $part in $flash"
	faults=()
	boot_once 8
	! grep -aq 'init /init failed (error -8)' "$log" || die "$flash holds another board's programs"
	sed -n 's/\r$//; s/^<.>spi-nand spi[0-9.]*: /  /p' "$log"
	((!${#faults[@]})) || die "$(printf '%s\n' "${faults[@]}" "The console's log is $log")"
	cat <<-END
		Root file system: $(said root), with $(said bad_blocks) bad blocks on the chip
		Files: $(said found | wc -l) whole from earlier boots, $(said synced | wc -l) written and read back
		Chip: $(counter page_reads) page reads, $(counter programs) programs, $(counter erases) erases, $(counter breaches) datasheet breaches
		Bytes on 1/2/4 lines: $(counter 'read_x.' | paste -sd/) read, $(counter 'written_x.' | paste -sd/) written
		Cuts that the controller made in loads: $(counter load_cuts)
	END
}

# has_synced COUNT
has_synced() { (($(said synced | wc -l) >= $1)); }

# The Cadence controller cuts the load of every page into pieces of 256 bytes.
# The others cut none.
check_cuts() {
	local page cuts programs
	read -r page _ < <("$IMAGE_TOOL" geometry "$part")
	cuts=$(counter load_cuts) programs=$(counter programs)
	if [ "$board" = versal ]; then
		((programs && cuts >= programs * (page / 256 - 1)))
	else
		[ "$cuts" = 0 ]
	fi || fail "the controller made $cuts cuts in the loads for $programs programs"
}

test_kill() {
	local synced lost way
	rm -f "$flash"
	manufacture
	start forever
	stop has_synced $((6 + RANDOM % 6))
	check_boot
	synced=$(said synced)
	[[ $status = 137 && -n $synced ]] || fail "QEMU was not killed while the guest wrote"
	((!${#faults[@]})) || return 0

	log=${log%.log}-again.log
	boot_once 4
	grep -aq 'UBIFS.*recovery completed' "$log" || fail "UBIFS had nothing to recover from"
	lost=$(grep -Fxvf <(said found) <<<"$synced") || :
	[ -z "$lost" ] || fail "fsynced files are lost: $lost"
	[ "$(said bad_blocks)" = ${#BAD_BLOCKS[@]} ] || fail "$(said bad_blocks) blocks count as bad"
	check_cuts
	for way in "${quad[@]}"; do
		if (($(counter "${way}_x4") <= 9 * $(counter "${way}_x1") + 9 * $(counter "${way}_x2"))); then
			fail "less than 90% of the bytes were $way on four lines"
		fi
	done
}

has_breached() { [ -n "$(counter breach_clock)" ]; }

# Shows that a breach gets from the controller's registers to this script.
test_overclocking() {
	start forever -global "$(reference_clock 320)"
	stop has_breached
	has_breached || fail "twice the clock rate is not counted as a breach"
}

# test_refusal CAUSE COMMAND...: QEMU refuses what the command makes of a good file.
test_refusal() {
	local before
	rm -f "$flash"
	"$IMAGE_TOOL" create "$part" "$flash"
	"${@:2}"
	before=$(stat -c '%s %b %y' "$flash")
	start 0
	stop
	if [ "$status" != 1 ] || ! grep -q "$flash: .*$1" "$log"; then
		fail "QEMU does not refuse the file with '$1'"
	fi
	[ "$(stat -c '%s %b %y' "$flash")" = "$before" ] || fail "the file was written to"
}

# overwrite OFFSET BYTE
overwrite() { printf %b "$2" | dd of="$flash" bs=1 seek="$1" conv=notrunc status=none; }

other_part() { rm "$flash" && "$IMAGE_TOOL" create "${TEST_CHIPS[0]}" "$flash"; }

# check TITLE COMMAND...
check() {
	local began=$SECONDS
	faults=()
	log=$CACHE/logs/$board-${1//[^A-Za-z0-9]/-}.log
	"${@:2}"
	if ((${#faults[@]})); then
		failed=$((failed + 1))
		echo "FAIL $board: $1"
		printf '%s\n' "${faults[@]}" "The console's log is $log" | sed 's/^/     /'
	else
		passed=$((passed + 1))
		echo "ok   $board: $1 ($((SECONDS - began)) s)"
	fi
}

test_crate() {
	CARGO_TARGET_DIR=$QEMU/cargo timeout "$PATIENCE" cargo test --locked \
		--manifest-path "$TOP/tests/qemu/Cargo.toml" >"$log" 2>&1 || fail "cargo test fails"
}

test_boards() {
	passed=0 failed=0 flash=$work/flash.img
	(($#)) || set -- sifive-u zcu102 versal
	for board; do
		choose "$board"
		"$TOP/scripts/qemu-build.sh" "$target"
		prepare
		for part in "${TEST_CHIPS[@]}"; do
			check "$part survives a kill" test_kill
		done
		[ -z "$controller" ] || check "too fast a clock is a breach" test_overclocking
		check "a foreign file is refused" test_refusal 'not a SPI NAND image' overwrite 0 U
		check "a later format is refused" test_refusal 'format version 2' overwrite 8 '\x02'
		check "a truncated file is refused" test_refusal truncated truncate -s -1 "$flash"
		check "another part is refused" test_refusal "holds the part ${TEST_CHIPS[0]}" other_part
	done
	board=device
	check "the image format and the bus decoder" test_crate
	echo "$passed passed, $failed failed"
	((!failed))
}

case "${1:-} $#" in
'run 1') run ;;
'test 1' | 'test 2') test_boards "${@:2}" ;;
*) die "usage: board.sh run | board.sh test [sifive-u|zcu102|versal]" ;;
esac
