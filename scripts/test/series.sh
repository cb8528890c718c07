#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# series.sh [choice|each|gcc|flash]...: what takes more than one kernel series.
# With LINUX or KDIR, only that kernel is tested.

# shellcheck source=scripts/lib/trees.sh
. "$(dirname "$0")/../lib/trees.sh"

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mapfile -t series < <(all_series)

# chosen: prints the series that a machine with an empty cache would build.
chosen() {
	rm -rf "$work/cache/src"
	CACHE=$work/cache bash -c '. "$TOP/scripts/lib/kernel.sh" && debian_tree' 2>&1 |
		tee /dev/stderr | sed -n 's/^==> Using Linux \([0-9.]*\) .*/\1/p'
}

hiding_the_newest() {
	printf '%s\n' "Package: linux-source-${series[0]}" 'Pin: version *' 'Pin-Priority: -1' >"$work/pin"
	echo "Dir::Etc::Preferences \"$work/pin\";" >"$work/apt.conf"
	export APT_CONFIG=$work/apt.conf
	[ "$(chosen)" = "${series[1]}" ]
	if LINUX=${series[0]} chosen; then return 1; fi
}

# One file goes round the series until each has read what all others wrote.
sharing_a_flash_file() {
	local linux found total=0
	for linux in "${series[@]}" "${series[@]::${#series[@]}-1}"; do
		make -C "$TOP" run BOARD=zcu102 FLASH="$work/flash" LINUX="$linux" | tee "$work/log"
		found=$(grep -oP '^Files: \K\d+' "$work/log")
		((found == total))
		total=$((total + $(grep -oP '\d+(?= written and read back)' "$work/log")))
		((total > found))
	done
}

[ -z "${LINUX:-}${KDIR:-}" ] || exec make -C "$TOP" --no-print-directory test-tools test-port test
(($#)) || set -- choice each gcc flash
for part; do
	case $part in
	choice) step "Choosing a series when Debian lacks ${series[0]}" hiding_the_newest ;;
	each) for linux in "${series[@]}"; do make -C "$TOP" --no-print-directory test-tools test-port test LINUX="$linux"; done ;;
	gcc) make -C "$TOP" --no-print-directory test LINUX="${series[-1]}" CROSS_COMPILE=aarch64-linux-gnu- ;;
	flash) step "Booting one flash file under ${series[*]}" sharing_a_flash_file ;;
	*) die "usage: series.sh [choice|each|gcc|flash]..." ;;
	esac
done
say "Passed: $*"
