#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# release.sh patches|dist: writes the patch series, or a tarball, to OUT (out/).

# shellcheck source=scripts/lib.sh
. "$(dirname "$0")/lib.sh"

out=${OUT:-$TOP/out}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir -p "$out"

number=0
# add FILE: makes a patch the next of the series.
add() {
	local name=${1##*/}
	number=$((number + 1))
	cp "$1" "$out/patches/$(printf %04d $number)-${name#*-}"
}

# add_files SUBJECT REASON PATH...: makes new files the next patch.
add_files() {
	git add --force -- "${@:3}"
	git commit -q -m "$1" -m "$2"
	add "$(git format-patch -1 --root --zero-commit --no-signature -o .git/series)"
}

write_series() {
	local patches=("$TOP"/patches/*.patch) file author
	need_tools git rsync
	author=$(sed -n '/^From: /,/>/{ s/^From: //; p; />/q }' "${patches[0]}" | tr -d '\n')
	export GIT_CONFIG_GLOBAL=/dev/null GIT_{AUTHOR,COMMITTER}_NAME="${author% <*}"
	export GIT_{AUTHOR,COMMITTER}_DATE="$(sed -n 's/^Date: //p' "${patches[-1]}")"
	author=${author#*<}
	export GIT_{AUTHOR,COMMITTER}_EMAIL="${author%>}"

	rm -f "$out"/patches/*.patch
	mkdir -p "$out/patches"
	out=$(realpath "$out")
	new_files "$work"
	cd "$work"
	git init -q -b series

	add_files "mtd: spinand: Add an interface for chip drivers" \
		"The patches that follow connect it to the core." include "$SPI"/*.[ch] Documentation/ABI
	add_files "rust: mtd: Add SPI NAND abstractions" \
		"They hold all the unsafe code that a chip driver needs." rust
	# The last patch refers to everything else.
	for file in "${patches[@]::${#patches[@]}-1}"; do add "$file"; done
	add_files "dt-bindings: mtd: Name Etron, ESMT and Zetta SPI NAND parts" \
		"Some share their ID with another part, so a board may need to name them." \
		Documentation/devicetree
	add_files "mtd: spinand: Add a Rust driver for Etron, ESMT and Zetta chips" \
		"Plain table entries would break these parts' datasheets." "$SPI/rust" Documentation
	add_files "mtd: spinand: Add a chip simulator and KUnit tests" \
		"They check the Rust driver against the datasheets without hardware." .
	add "${patches[-1]}"
	say "Wrote $number patches to $out/patches"
}

write_tarball() {
	cd "$TOP"
	if [ -e .git ]; then git ls-files -z; else find . -path ./out -prune -o -type f -printf '%P\0'; fi |
		tar --null -T - --transform 's|^|spinand-rust/|' --owner=0 --group=0 -czf "$work/tarball"
	mv "$work/tarball" "$out/spinand-rust.tar.gz"
	say "Wrote $out/spinand-rust.tar.gz"
}

if [ "$1" = patches ]; then write_series; else write_tarball; fi
