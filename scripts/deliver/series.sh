#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Writes the patch series to OUT/patches (out/patches).

# shellcheck source=scripts/lib/series.sh
. "$(dirname "$0")/../lib/series.sh"

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

choose_series "${KDIR:-}"
write_series "$work/patches" "$work"
replace_folder "$work/patches" patches
say "Wrote $(find "$work/patches" -name '*.patch' | wc -l) patches for Linux $SERIES, and a cover letter, to $OUT/patches"
