#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Writes what the build system FOR takes as it is to OUT/FOR (out/FOR).
#
# build-systems/FOR/files is copied there. Then build-systems/FOR/write.sh runs in the
# copy, and adds the series of PATCHES and the fragment CONFIG, for Linux SERIES. With
# UBOOT, it also adds U-Boot's series from UBOOT_PATCHES.

# shellcheck source=scripts/lib/series.sh
. "$(dirname "$0")/../lib/series.sh"
# shellcheck source=scripts/lib/u-boot.sh
. "$(dirname "$0")/../lib/u-boot.sh"

grep -qxF -- "${FOR:-}" <(build_systems) || die "FOR=${FOR:-} is not one of $(build_systems | xargs) u-boot"
template=$TOP/build-systems/$FOR
[ -n "${LINUX:-}${KDIR:-}" ] ||
	die "name the series of $FOR's kernel with LINUX= (one of $(all_series | xargs)), or its tree with KDIR="
choose_series "${KDIR:-}"

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

write_series "$work/patches" "$work"
UBOOT_PATCHES=
if [ -n "${UBOOT:-}" ]; then
	[ "$FOR" != openwrt ] || die "UBOOT= is for yocto and buildroot; OpenWrt has a U-Boot package for each target"
	UBOOT_PATCHES=$work/u-boot
	write_u_boot_series "$UBOOT" "$UBOOT_PATCHES"
fi
mkdir "$work/result"
[ ! -d "$template/files" ] || cp -r "$template/files/." "$work/result"
(
	cd "$work/result"
	export SERIES UBOOT UBOOT_PATCHES PATCHES=$work/patches CONFIG=$TOP/build-systems/spinand.cfg
	"$template/write.sh"
)
replace_folder "$work/result" "$FOR"
say "Wrote the files for $FOR and Linux $SERIES to $OUT/$FOR"
