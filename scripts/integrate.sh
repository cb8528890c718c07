#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# integrate.sh TREE [COPY]: puts the driver into a kernel tree or, with COPY,
# into a mirror of that tree.
#
# Everything is staged first, so a tree that does not fit stays untouched, and
# only files whose content differs are written, so little is rebuilt.

# shellcheck source=scripts/lib.sh
. "$(dirname "$0")/lib.sh"

tree=${1:-}
copy=${2:-}
[ -n "$tree" ] || die "name the kernel tree: make integrate KDIR=<tree>"
[[ -f $tree/Makefile && -f $tree/$SPI/core.c ]] || die "$tree is not a Linux source tree"
version=$(sed -n 's/^\(VERSION\|PATCHLEVEL\) = //p' "$tree/Makefile" | paste -sd.)
[ "$version" = "$SERIES" ] || die "$tree is Linux $version; the driver needs $SERIES.y"
[[ -n $copy || -w $tree/Makefile ]] || die "$tree is not writable"

need_tools patch rsync
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT

unpatch "$tree" "$stage"
for file in "$TOP"/patches/*.patch; do
	log=$(patch -d "$stage" -p1 -F0 -f --no-backup-if-mismatch -i "$file") ||
		die "${file##*/} does not fit $tree, which is unchanged:"$'\n'"$log"
done

new_files "$stage"
mkdir "$stage/$APPLIED"
cp "$TOP"/patches/*.patch "$stage/$APPLIED"

if [ -n "$copy" ]; then
	mkdir -p "$copy"
	(cd "$stage" && find . -type f | cut -c2-) |
		rsync -a --delete --exclude-from=- \
			--exclude={/.git,'/vmlinux*','*.o','*.a','*.ko','.*.cmd'} "$tree/" "$copy"
fi
rm -rf "${copy:-$tree}/${APPLIED:?}"
rsync -rc "$stage/" "${copy:-$tree}"
