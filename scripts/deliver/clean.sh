#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Deletes what "make patches" and "make dist" have written to OUT (out/).

# shellcheck source=scripts/lib/output.sh
. "$(dirname "$0")/../lib/output.sh"

empty=$(mktemp -d)
trap 'rm -rf "$empty"' EXIT

files=$TARBALL$'\n'.$TARBALL.sha256
check_tarball
for name in patches u-boot $(build_systems); do
	[ -e "$OUT/$name/$FOLDER_RECORD" ] || continue
	check_folder "$name"
	files+=$'\n'$(list_files "$OUT/$name" | sed "s|^|$name/|")
done
transfer "$empty" "$OUT" <<<"$files"
[ "$OUT" != "$TOP/out" ] || rmdir "$OUT" 2>/dev/null || :
say "Removed our files from $OUT. Downloads and builds stay in $CACHE, which you may delete."
