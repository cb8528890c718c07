#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Gives "make run" good and bad device trees, images and dumps, as a user would.
# ONLY=<pattern> picks checks by title.

# shellcheck source=scripts/lib/guest.sh
. "$(dirname "$0")/../lib/guest.sh"
# shellcheck source=scripts/lib/checks.sh
. "$(dirname "$0")/../lib/checks.sh"
# shellcheck source=scripts/lib/images.sh
. "$(dirname "$0")/../lib/images.sh"

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
export OUT=$work/out
cd "$work"

# run VARIABLE=VALUE...: keeps what it says. A file's name is relative to $work.
run() {
	local status=0 word words=()
	for word; do [[ ! $word =~ ^(DTB|DUMP|FACTORY|UBI)= ]] && words+=("$word") || words+=("${word%%=*}=$work/${word#*=}"); done
	env -u ONLY make -s -C "$TOP" run "${words[@]}" >"$work/said" 2>&1 || status=$?
	cat "$work/said"
	return $status
}

# said PATTERN...: each is in a line.
said() {
	local pattern
	for pattern; do grep -q -- "$pattern" "$work/said" || die "no line has: $pattern"; done
}

never_said() { ! grep -- "$1" "$work/said" || die "a line has: $1"; }

# fails PATTERN VARIABLE=VALUE...
fails() {
	if run "${@:2}"; then die "not refused: ${*:2}"; fi
	said "$1"
}

# refused PATTERN VARIABLE=VALUE...: before any kernel is built.
refused() { fails "^error: .*$1" "${@:2}" && never_said 'Using Linux\|Mirroring'; }

new_board() { dtc -q -o board.dtb "$TOP/tests/rehearsal/board.dts"; }

# manual_block PAGE FIRST-LINE: the literal block that begins so.
manual_block() {
	sed -n "/^   $2/,/^[^ ]/s/^   //p" "$TOP/Documentation/driver-api/mtd/spi-nand-rust/$1.rst"
}

# shellcheck source=tests/rehearsal/boards.sh
. "$TOP/tests/rehearsal/boards.sh"
# shellcheck source=tests/rehearsal/images.sh
. "$TOP/tests/rehearsal/images.sh"
# shellcheck source=tests/rehearsal/dumps.sh
. "$TOP/tests/rehearsal/dumps.sh"

need_packages genimage
prepare_tree
build_kernel
build_kernel share
prepare_rootfs
release_tree
product_files .
for name in "${CHECKS[@]}"; do check "rehearsal-${name//_/-}" "$name"; done
report
