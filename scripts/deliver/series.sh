#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Writes the patch series to OUT/patches (out/patches).
#
# Each file of patches/ is joined by the new files that belong to it. The driver
# arrives in steps, which are made by taking features out of the finished one.

# shellcheck source=scripts/lib/debian.sh
. "$(dirname "$0")/../lib/debian.sh"
# shellcheck source=scripts/lib/trees.sh
. "$(dirname "$0")/../lib/trees.sh"

out=${OUT:-$TOP/out}/patches
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
DRIVER=$SPI/rust

# Each of these runs in the driver's folder, after those above it.
without_check() {
	rm check-kernel.sh requires
	sed -zi 's/\nspinand-dir.*//' Kconfig
}

without_tests() { sed -i '/KUNIT_TEST/,/^$/d' spinand_rust.rs; }

without_casn() {
	rm {parts/casn,probe/discover,chip/unknown}.rs
	sed -i '/casn;\|discover;\|unknown/d' {parts,probe,chip}/mod.rs
	sed -i 's/probe::discover::discover(dev)?/return Err(ENODEV)/; s/probe::discover::confirm(dev, part)?/*part/' flash.rs
	without_hooks matches_long_id
	sed -i 's/^use kernel::{/\/\/ Later patches use the rest.\n#![allow(dead_code, unused_imports)]\n\n&/' spinand_rust.rs
	without_option CASN
}

without_otp() {
	rm protect/otp.rs
	sed -i '/otp/d' protect/mod.rs
	without_hooks 'otp_\w+'
	sed -i '/otp_write_size/d' flash.rs
}

without_locks() {
	rm -r protect
	without_hooks 'set_lock|is_locked|freeze|frozen|\w*lock_forever'
	sed -i -e '/let locks = /,/^$/c\        unlock_all(access)?;\n' -e 's/^    probe,$/& \/\//' \
		-e '/protect\|permanent\| locks,$\|core::ops::Range/d' flash.rs
	sed -i '/^mod protect/d' spinand_rust.rs
	without_option PERMANENT_LOCK
}

without_driver() {
	find . -mindepth 1 ! -name Kconfig -delete
	sed -i '/^comment/,$d' Kconfig
	sed -i '$d' Kconfig
}

without_hooks() { sed -Ei "/^    fn ($1)\(/,/^    \}$/{ /^    \}$/N; d }" flash.rs; }

without_option() { sed -Ezi "s/config MTD_SPI_NAND_RUST_$1\n(\t[^\n]*\n|\n)*//" Kconfig; }

# take STAGE PATH...: makes these paths of the coming patch as they are in that stage.
take() {
	local path
	for path in "${@:2}"; do
		[ ! -e "$work/$1/$path" ] || (cd "$work/$1" && cp -r --parents "$path" "$work/tree")
	done
}

number=0
# add FILE: writes the next patch, with the message and hunks of FILE and all that was taken.
add() {
	local name=${1##*/}
	git add --force .
	{ sed -n '/^diff /,$p' "$1" && git diff "$last" --cached; } >"$work/diff"
	last=$(git write-tree)
	number=$((number + 1))
	{ sed '/^---$/q' "$1" && git apply --stat --summary "$work/diff" && echo && cat "$work/diff"; } \
		>"$out/$(printf %04d $number)-${name#*-}"
}

# add_step STAGE SUBJECT REASON: the same for a step of the driver, with the author of $file.
add_step() {
	local message=$work/0-mtd-spinand-rust-${2//[^A-Za-z]/-}.patch
	{ sed '/^Subject/,$d' "$file" && printf '%s\n' "Subject: [PATCH] mtd: spinand: rust: $2" "" "${@:3}" ---; } >"$message"
	take "$1" "$DRIVER"
	add "$message"
}

need_tools git patch rsync
choose_series "${KDIR:-}"
[ -z "${KDIR:-}" ] || stage_patches "$KDIR" "$work/fit"
mkdir -p "$out" "$work/tree"
out=$(realpath "$out")
rm -f "$out"/*.patch

new_files "$work/all"
stage=all
for feature in check tests casn otp locks driver; do
	cp -r "$work/$stage" "$work/no-$feature"
	stage=no-$feature
	cd "$work/$stage/$DRIVER"
	"without_$feature"
	# Taking out the last hook leaves an empty line.
	[ ! -e flash.rs ] || sed -zi 's/\n\n}\n/\n}\n/' flash.rs
done

export GIT_CONFIG_GLOBAL=/dev/null
cd "$work/all"
core=(include "$SPI"/{debugfs.c,driver*})
backports=(rust/{helpers,macros} rust/kernel/spinand_backports{,.rs})
cd "$work/tree"
git init -q -b series
last=$(git write-tree)
while read -r file; do
	case ${file##*/} in
	0002-*) take all Documentation/devicetree ;;
	0004-*) take all "${core[@]}" ;;
	0005-*) take all "$SPI/sysfs.c" Documentation/ABI ;;
	0006-*) take all "${backports[@]}" ;;
	0007-*) take no-driver rust "$DRIVER" ;;
	0008-*) take no-locks "$DRIVER" ;;
	0009-*)
		add_step no-otp "Add block locks" \
			"A locked bootloader stays locked through probe, resume and errors, and" \
			"stock updaters can still unlock single blocks."
		add_step no-casn "Add the OTP areas" \
			"Each unit can be programmed once, so a write that would do harm is" \
			"refused before anything is programmed."
		add_step no-tests "Drive unlisted chips by their CASN page" \
			"A product then keeps working when the factory changes the chip."
		take all Documentation
		;;
	0010-*) take no-check . ;;
	esac
	add "$file"
done < <(series_patches)
file=$(series_patches | tail -n 1)
add_step all "Stop the build of another kernel" \
	"With fuzz, this series applies to kernels that cannot compile it. This" \
	"patch is for build systems, and not for upstream."
say "Wrote $number patches for Linux $SERIES to $out"
