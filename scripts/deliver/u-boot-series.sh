#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Writes U-Boot's patch series to OUT/u-boot (out/u-boot), a folder for each form of its core.

# shellcheck source=scripts/lib/output.sh
. "$(dirname "$0")/../lib/output.sh"
# shellcheck source=scripts/lib/u-boot.sh
. "$(dirname "$0")/../lib/u-boot.sh"

out=$OUT/u-boot
yours=${UBOOT:+$(u_boot_series "$UBOOT")}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

need_tools git
write_u_boot_series 2025.01 "$work/2025.01"
write_u_boot_series 2026.01 "$work/2026.01"
replace_folder "$work" u-boot
say "Wrote the series for U-Boot 2025.01 to 2025.10 to $out/2025.01"
say "Wrote the series for U-Boot 2026.01 and later to $out/2026.01"
[ -z "$yours" ] || say "U-Boot $UBOOT takes $out/$yours"
