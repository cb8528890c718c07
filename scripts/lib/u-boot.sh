# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Makes U-Boot's patch series from u-boot/. Source this file.

# shellcheck source=scripts/lib/common.sh
. "$(dirname "${BASH_SOURCE[0]}")/common.sh"

# u_boot_series RELEASE: the release whose series fits that one.
u_boot_series() {
	case $1 in
	2025.[01][0-9]) echo 2025.01 ;;
	202[6-9].[01][0-9] | 20[3-9][0-9].[01][0-9]) echo 2026.01 ;;
	*) die "UBOOT=$1 is not a U-Boot release from 2025.01 on" ;;
	esac
}

# The hunks of a patch, and the source of each object that it adds to the Makefile.
u_boot_diff() {
	local name
	sed '1,/^---$/d' "$1"
	sed -n 's/^+spinand-objs += \(.*\)\.o$/\1/p' "$1" | while read -r name; do
		# The status says that the files differ.
		GIT_CONFIG_GLOBAL=/dev/null git -C "$TOP/u-boot" diff --no-index /dev/null "$SPI/$name.c" ||
			(($? == 1))
	done | sed '/^index /d'
}

# write_u_boot_series RELEASE DIR
write_u_boot_series() {
	local series renames=/dev/null file diff
	series=$(u_boot_series "$1")
	[ "$series" != 2025.01 ] || renames=$TOP/u-boot/2025.01.sed
	mkdir -p "$2"
	rm -f "$2"/*.patch
	for file in "$TOP"/u-boot/patches/*.patch; do
		diff=$(u_boot_diff "$file" | sed -f "$renames")
		{
			sed '/^---$/q' "$file"
			git -C / apply --stat --summary <<<"$diff"
			printf '\n%s\n' "$diff"
		} >"$2/${file##*/}"
	done
}
