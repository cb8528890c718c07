#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Puts one fault at a time into a copy of the driver. The tests against the
# simulator, which shares no table with it, must notice each. ONLY=<pattern>
# picks faults by title.

# shellcheck source=scripts/lib/checks.sh
. "$(dirname "$0")/../lib/checks.sh"

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# mutant SUITE FILE EDIT: SUITE is that of KUnit, or "check" for the sweeps on the host.
mutant() {
	local file=$SPI/rust/$2
	rsync -a --exclude={/.git,/out} "$TOP/" "$work/copy"
	sed -i "$3" "$work/copy/$file"
	! cmp -s {"$TOP","$work/copy"}/"$file" || die "the edit no longer changes $file"
	if [ "$1" = check ]; then
		ONLY='' make -C "$work/copy" check
	else
		ONLY=kunit-$1 make -C "$work/copy" test
	fi 2>&1 | tee "$work/log" || :
	# A build that fails proves nothing.
	grep -q 'not ok' "$work/log" && grep -qE '^[0-9]+ passed, [1-9][0-9]* failed' "$work/log"
}

check "A wrong dummy count" mutant protocol parts/etron.rs 's/read_quad_io(2, 0)/read_quad_io(4, 0)/'
check "Two swapped ECC codes" mutant ecc parts/ecc.rs 's/(0b11, EccStatus::Flips/(0b10, EccStatus::Flips/'
check "A dropped plane bit" mutant protocol parts/part.rs 's/& (self.geometry.planes - 1)/\& self.geometry.planes \& 0/'
check "A skipped marker page" mutant bad_blocks parts/esmt.rs 's/Markers::FIRST_TWO_PAGES/Markers::FIRST_PAGE/'
check "A marker that reaches into the parity" mutant check array/bad_block.rs 's/page_size + part.markers.len/page_size + 2/'
check "A write that leaves its page in RAM" mutant cache array/write.rs '/ram.forget(row..row + 1)/s/row + 1/row/'
check "A reset that goes unnoticed" mutant check chip/modes.rs 's/return Ok(bus.dev.read_register(regs::LOCK)? == self.lock)/return Ok(bus.dev.read_register(regs::LOCK)? != 0)/'
check "A late check that spares the earlier pages" mutant check array/read.rs 's/if check_was_due && /if !check_was_due \&\& read.repeatable \&\& /'
check "A torn page that passes for whole" mutant check array/write.rs 's/=> Ok(Written::Torn),/=> Ok(Written::Whole),/'
check "A header that outlives its block" mutant check array/ram.rs '/self.header.take_if/s/rows.contains(&header.row)/rows.end == header.row/'
check "A header that hides its flips" mutant check array/bad_block.rs 's/filter(|header| header.is_clean)/filter(|_| true)/'
report
