#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Writes a tarball to OUT (out/).

# shellcheck source=scripts/lib/output.sh
. "$(dirname "$0")/../lib/output.sh"

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
check_tarball

[ -e "$TOP/.git" ] || die "make dist needs a checkout of the project, and this is none"
# With the changes that are not committed yet.
git -C "$TOP" update-index -q --refresh >/dev/null || :
commit=$(git -C "$TOP" -c user.name=dist -c user.email=dist@invalid stash create)
git -C "$TOP" archive --prefix=spinand-rust/ -o "$work/$TARBALL" "${commit:-HEAD}"
tarball_checksum "$work" >"$work/.$TARBALL.sha256"
transfer "$work" "$OUT" </dev/null
say "Wrote $OUT/$TARBALL"
