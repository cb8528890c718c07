#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Writes a tarball to OUT (out/).

# shellcheck source=scripts/lib/common.sh
. "$(dirname "$0")/../lib/common.sh"

out=$(realpath -m "${OUT:-$TOP/out}")
tarball=$(mktemp)
trap 'rm -f "$tarball"' EXIT
mkdir -p "$out"

cd "$TOP"
if [ -e .git ]; then git ls-files -z; else find . -path ./out -prune -o -type f -printf '%P\0'; fi |
	tar --null -T - --transform 's|^|spinand-rust/|' --owner=0 --group=0 -czf "$tarball"
install -m 644 "$tarball" "$out/spinand-rust.tar.gz"
say "Wrote $out/spinand-rust.tar.gz"
