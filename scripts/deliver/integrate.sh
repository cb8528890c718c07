#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# integrate.sh: puts the driver into the user's kernel tree KDIR, or upgrades it there.
# integrate.sh TREE [COPY]: the same for a tree in the cache, or for a mirror of TREE
# there. Changes to our files are then lost.
#
# Everything is staged first, so a tree that does not fit stays untouched, and
# only files whose content differs are written, so little is rebuilt.

# shellcheck source=scripts/lib/trees.sh
. "$(dirname "$0")/../lib/trees.sh"

tree=${1:-${KDIR:-}}
copy=${2:-}
[ -n "$tree" ] || die "name the kernel tree: make integrate KDIR=<tree>"
choose_series "$tree"

need_tools patch
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
stage=$work/stage

stage_patches "$tree" "$stage"
new_files "$work/new"

# What this release or an earlier one may have put there.
record=$tree/$PORT/files
{ ! has_driver "$tree" || sed -n 's/^[0-9a-f]*  //p' "$record"; } >"$work/old"

if (($# == 0)); then
	edited=$({ list_files "$work/new" && cat "$work/old"; } | grep -vxF "$PORT/files" |
		not_ours "$tree" "$work/new/$PORT/files" "$record")
	refuse_to_replace "$tree" "$edited" \
		"Move them away, run this again, and put your changes back. Or make them in $TOP."
fi

cp -r "$work/new/." "$stage"
if [ -n "$copy" ]; then
	mkdir -p "$copy"
	list_files "$stage" | sed 's|^|/|' | rsync -a --delete --exclude-from=- \
		--exclude={/.git,'/vmlinux*','*.o','*.a','*.ko','.*.cmd'} "$tree/" "$copy"
fi
transfer "$stage" "$(realpath -- "${copy:-$tree}")" <"$work/old"
