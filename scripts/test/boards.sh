#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Kills each board, or only BOARD, in the middle of writes and boots it again.
# ONLY=<pattern> picks checks by title.

# shellcheck source=scripts/lib/board.sh
. "$(dirname "$0")/../lib/board.sh"
# shellcheck source=scripts/lib/checks.sh
. "$(dirname "$0")/../lib/checks.sh"

# shellcheck source=scripts/test/boards-u-boot.sh
. "$TOP/scripts/test/boards-u-boot.sh"

mapfile -t TEST_CHIPS < <(tested_chips FAMILIES)

# has_synced COUNT
has_synced() { (($(said synced | wc -l) >= $1)); }

# The Cadence controller cuts the load of every page into pieces of 256 bytes.
# The others cut none.
check_cuts() {
	local cuts programs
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

# with_console TITLE COMMAND...: runs a test, which may note several faults.
with_console() {
	faults=()
	log=$CACHE/logs/$board-${1//[^A-Za-z0-9]/-}.log
	"${@:2}"
	((!${#faults[@]})) || { printf '%s\n' "${faults[@]}" "The console's log is $log" && false; }
}

# on_board TITLE COMMAND...
on_board() { check "On $board: $1" with_console "$@"; }

test_crate() {
	CARGO_TARGET_DIR=$QEMU/cargo timeout "$PATIENCE" cargo test --locked \
		--manifest-path "$TOP/tests/qemu/Cargo.toml" >"$log" 2>&1 || fail "cargo test fails"
}

flash=$work/flash.img
for board in ${BOARD:-sifive-u zcu102 versal}; do
	choose "$board"
	"$TOP/scripts/setup/qemu.sh" "$target"
	prepare
	for part in "${TEST_CHIPS[@]}"; do
		on_board "$part survives a kill" test_kill
	done
	[ -z "$controller" ] || on_board "too fast a clock is a breach" test_overclocking
	on_board "a foreign file is refused" test_refusal 'not a SPI NAND image' overwrite 0 U
	on_board "a later format is refused" test_refusal 'format version 2' overwrite 8 '\x02'
	on_board "a truncated file is refused" test_refusal truncated truncate -s -1 "$flash"
	on_board "another part is refused" test_refusal "holds the part ${TEST_CHIPS[0]}" other_part
	[ "$board" != sifive-u ] || check_u_boot
done
board=device
on_board "the image format and the bus decoder" test_crate
report
