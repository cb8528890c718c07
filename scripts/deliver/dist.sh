#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Writes a tarball to OUT (out/).

# shellcheck source=scripts/lib/output.sh
. "$(dirname "$0")/../lib/output.sh"

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
check_tarball

cd "$TOP"
if [ -e .git ]; then git ls-files -z; else find . -path ./out -prune -o -type f -printf '%P\0'; fi |
	tar --null -T - --transform 's|^|spinand-rust/|' --owner=0 --group=0 -czf "$work/$TARBALL"
tarball_checksum "$work" >"$work/.$TARBALL.sha256"
transfer "$work" "$OUT" </dev/null
say "Wrote $OUT/$TARBALL"
