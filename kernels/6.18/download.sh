#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# download.sh DIR: unpacks Debian's Linux 6.18 into DIR.
#
# Debian has no package of this series, only the tarball of a past backport.

# shellcheck source=scripts/lib/debian.sh
. "$(dirname "$0")/../../scripts/lib/debian.sh"

VERSION=6.18.15
SHA256=fdf4c4d487c95b17a41cb38003faef86669e532a44fe702eb31a3390b6a60cca
tarball=$CACHE/src/linux_$VERSION.orig.tar.xz

mkdir -p "$CACHE/src"
[ -f "$tarball" ] || (cd "$CACHE/src" && debian trixie-backports "$(dpkg --print-architecture)" \
	apt-get source --download-only --tar-only --only-source "linux=$VERSION-1~bpo13+1")
sha256sum -c <<<"$SHA256 $tarball" || { rm -f "$tarball" && false; }
untar "$tarball" "$1"

# Our rustc needs these bounds, which 6.18.16 has.
sed -i "/^unsafe extern \"C\" fn .*_callback</s/Handler>/Handler + 'static>/" \
	"$1/rust/kernel/irq/request.rs"
