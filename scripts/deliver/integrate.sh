#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# integrate.sh TREE [COPY]: puts the driver into a kernel tree or, with COPY,
# into a mirror of that tree.
#
# Everything is staged first, so a tree that does not fit stays untouched, and
# only files whose content differs are written, so little is rebuilt.

# shellcheck source=scripts/lib/debian.sh
. "$(dirname "$0")/../lib/debian.sh"
# shellcheck source=scripts/lib/trees.sh
. "$(dirname "$0")/../lib/trees.sh"

tree=${1:-${KDIR:-}}
copy=${2:-}
target=${copy:-$tree}
[ -n "$tree" ] || die "name the kernel tree: make integrate KDIR=<tree>"
choose_series "$tree"
[[ -n $copy || -w $tree/Makefile ]] || die "$tree is not writable"

need_tools patch rsync
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
stage=$work/stage

list() { find "$1" -type f -printf '%P\n' | sort; }

stage_patches "$tree" "$stage"
new_files "$work/new"
list "$work/new" >"$work/files"

# The files of ours that the tree has. A patch series leaves no record of them.
if [ -f "$tree/$APPLIED/files" ]; then
	cat "$tree/$APPLIED/files"
elif has_driver "$tree"; then
	cat "$work/files" "$TOP"/kernels/*/earlier/files 2>/dev/null || :
fi | sed '/^#/d' | sort -u >"$work/present"

while read -r file; do
	[ ! -e "$tree/$file" ] || cmp -s {"$tree","$work/new"}/"$file" ||
		die "$tree has a $file of its own, and is unchanged"
done < <(comm -23 "$work"/{files,present})

cp -r "$work/new/." "$stage"
mkdir "$stage/$APPLIED"
series_patches | xargs -d'\n' cp -t "$stage/$APPLIED" "$work/files"

if [ -n "$copy" ]; then
	mkdir -p "$copy"
	list "$stage" | sed 's|^|/|' | rsync -a --delete --exclude-from=- \
		--exclude={/.git,'/vmlinux*','*.o','*.a','*.ko','.*.cmd'} "$tree/" "$copy"
fi
while read -r file; do
	rm -f "$target/$file"
	(cd "$target" && rmdir -p "${file%/*}") 2>/dev/null || :
done < <(comm -13 "$work"/{files,present})
rm -rf "${target:?}/$APPLIED"
rsync -rc "$stage/" "$target"
