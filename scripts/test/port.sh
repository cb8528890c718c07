#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Checks the ways in which the driver gets into a tree of one kernel series, and
# that it compiles there. Nothing is booted. ONLY=<pattern> picks checks by title.

# shellcheck source=scripts/lib/fixture.sh
. "$(dirname "$0")/../lib/fixture.sh"

twice() {
	integrate
	# shellcheck disable=SC2088 # as some shells leave it
	HOME=$work integrate '~/tree'
	is_integrated
}

change_core() { sed -i 's/spinand/serial_nand/g' "$tree/$SPI/core.c"; }

next_version() { sed -i "s/^PATCHLEVEL = .*/PATCHLEVEL = $((${SERIES#*.} + 1))/" "$tree/Makefile"; }

untested() {
	next_version
	integrate 2>&1 | grep "is untested.* patches for $SERIES$"
	cp "$work/clean/Makefile" "$tree"
	is_integrated
}

untested_and_unfit() { next_version && refusing 'does not fit' change_core; }

untested_and_lacking() {
	local file word
	read -r file word _ < <(requirements | tail -n 1)
	next_version
	refusing "lacks $word in $file" edit "$file" "s/\b$word\b/other/g"
}

# stopping CAUSE FILE SCRIPT: a kernel that has the patches and that edit cannot be configured.
stopping() {
	rm -r "$tree"
	tree=$TREE-other
	rm -rf "$tree"
	cp -al "$TREE" "$tree"
	edit "$2" "$3"
	TREE=$tree BUILD=$work/build kmake allnoconfig >"$work/log" 2>&1 || :
	rm -r "$tree"
	grep "$1" "$work/log"
	[ ! -e "$work/build/.config" ]
}

with_patch() {
	make -C "$TOP" patches LINUX="$SERIES" KDIR=
	apply_series
	is_integrated
	integrate
	is_integrated
}

with_git() {
	make -C "$TOP" patches LINUX= KDIR="$tree"
	commit_tree
	tree_git am --whitespace=fix "$OUT"/patches/*.patch
	is_integrated
}

# carrying SYSTEM: its files hold the configuration, and patches that give the whole driver.
carrying() {
	make -C "$TOP" patches FOR="$1" LINUX="$SERIES" KDIR= UBOOT= TARGET=mediatek/filogic
	find "$OUT/$1" -name 'spinand*.cfg' | grep . | xargs cmp "$TOP/build-systems/spinand.cfg"
	find "$OUT/$1" -name '*00??-*.patch' | sort | xargs cat |
		patch -d "$tree" -p1 -F0 -f --no-backup-if-mismatch
	is_integrated
}

# carrying_u_boot SYSTEM: its files hold U-Boot's series for the release named, or else none.
carrying_u_boot() {
	local make=(make -C "$TOP" patches LINUX="$SERIES" KDIR=) release
	"${make[@]}" FOR=u-boot UBOOT=
	for release in 2025.01=2025.01 2025.10=2025.01 2026.01=2026.01 2026.07=2026.01; do
		"${make[@]}" FOR="$1" UBOOT="${release%=*}"
		find "$OUT/$1" -path "$OUT/$1/*u-boot/*.patch" | sort | xargs -r cat |
			sed -z 's/\nUpstream-Status: Pending\n//g' | diff - <(cat "$OUT/u-boot/${release#*=}"/*.patch)
	done
	if "${make[@]}" FOR="$1" UBOOT=2024.10; then return 1; fi
	"${make[@]}" FOR="$1" UBOOT=
	! find "$OUT/$1" -mindepth 1 -name '*u-boot*' | grep .
}

# New vendors at both ends and in the middle of each of the core's lists.
add_vendors() {
	local name='(alliancememory|gigadevice|xtx)'
	edit "$SPI/Makefile" '/^spinand-objs/s/$/ acme.o/; /xtx\.o/a spinand-objs += zenith.o'
	edit "$SPI/core.c" "s/^\t&${name}_spinand_manufacturer,/\t\&pre_\1,\n&\n\t\&post_\1,/"
	edit include/linux/mtd/spinand.h "s/^extern .* ${name}_spinand_manufacturer;/extern int pre_\1;\n&\nextern int post_\1;/"
}

# Lines in the places where OpenWrt's MediaTek and Airoha targets have theirs.
add_remapping() {
	edit "$SPI/core.c" '/^#include <linux\/spi\/spi-mem.h>/a #include <linux/mtd/remap.h>'
	edit "$SPI/core.c" 's/^\tret = mtd_device_register\(/\tremap_start(mtd);\n&/'
	edit "$SPI/core.c" 's/^err_spinand_cleanup:/&\n\tremap_stop(mtd);/'
	edit "$SPI/core.c" '/^\tret = mtd_device_unregister\(/,/^$/s/^$/\n\tremap_stop(mtd);/'
	edit "$SPI/core.c" 's/^static int spinand_id_detect\(/static void calibrate(void)\n{\n}\n\n&/'
	edit "$SPI/core.c" 's/^\tret = spinand_detect\(/\tcalibrate();\n\n&/'
}

# As the planned tuning of the PHY does, the probe makes the direct mappings.
move_dirmaps() {
	edit "$SPI/core.c" '/^\tret = spinand_create_dirmaps\(/,/^$/d'
	edit "$SPI/core.c" 's/^\tret = mtd_device_register\(/\tspinand_create_dirmaps(spinand);\n&/'
}

# A fix like upstream's for the bug of patch 0013, and in the same place.
mend_oob_check() {
	edit drivers/mtd/mtdcore.c \
		's/^\t\tif \(.*ops->ooboffs >= mtd_oobavail/\t\tif (mtd_div_by_ws(offs, mtd) >= pages)\n\t\t\treturn -EINVAL;\n\n&/'
}

# A series that was made without the tree applies. One that is made for it is shorter.
having_the_fixes() {
	local all alone
	make -C "$TOP" patches LINUX="$SERIES" KDIR=
	all=$(find "$OUT" -name '*.patch' | wc -l)
	mend_oob_check
	cp -a "$tree" "$work/before"
	tree=$work/before apply_series

	mapfile -t alone < <(series_patches | xargs -d'\n' grep -lx 'Stands-alone:')
	cat "${alone[@]}" | patch -d "$tree" -p1 -F0 -f --no-backup-if-mismatch
	make -C "$TOP" patches LINUX= KDIR="$tree"
	(($(find "$OUT" -name '*.patch' | wc -l) == all - ${#alone[@]} - 1))
	rm -r "$work/before" && cp -a "$tree" "$work/before"
	tree=$work/before apply_series
	integrate
	integrate
	diff -r "$tree" "$work/before"
	! grep 'offs - mtd_mod_by_ws' "$tree/drivers/mtd/mtdcore.c"
}

# The user has merged an update, and taken its fix in place of ours.
replacing_our_fix() {
	integrate
	edit drivers/mtd/mtdcore.c '/offs - mtd_mod_by_ws/,+2d'
	mend_oob_check
	cp "$tree/drivers/mtd/mtdcore.c" "$work/merged.c"
	integrate
	cmp "$tree/drivers/mtd/mtdcore.c" "$work/merged.c"
}

# surviving EDITS: the result is the same whether they come before the driver,
# before its patch series, or between two upgrades.
surviving() {
	local way
	make -C "$TOP" patches LINUX="$SERIES" KDIR=
	cp -a "$work/integrated" "$work/before"
	tree=$work/before "$1"
	cp -a "$work/before" "$work/expected.$1"
	integrate "$work/before"
	diff -r "$work/before" "$work/expected.$1"
	for way in integrate apply_series; do
		rm -r "$tree" && cp -a "$work/clean" "$tree"
		"$1"
		"$way"
		diff -r "$tree" "$work/before"
	done
}

# Yocto's kernel-devsrc copies the Kconfig files and the makefiles, and kbuild's own scripts.
configuring_a_copy() {
	rm -r "$tree"
	tree=$TREE-other
	rm -rf "$tree"
	cp -al "$TREE" "$tree"
	find "$tree"/{drivers/mtd,rust} -type f ! -name 'Kconfig*' ! -name 'Makefile*' -delete
	TREE=$tree BUILD=$work/build-copy kmake allnoconfig olddefconfig -j1 || :
	rm -r "$tree"
	[ -e "$work/build-copy/.config" ]
}

compiling() {
	local object
	# shellcheck disable=SC2119 # no further configuration
	choose_build
	configure "${fragments[@]}"
	kmake "$SPI/" 2>"$work/warnings" || { cat "$work/warnings" && false; }
	# An older kernel's own code has warnings from today's clippy, and allows an older rustc.
	for object in $(our_crates); do
		(clippy "$object" -Aclippy::incompatible_msrv) 2>>"$work/warnings" || { cat "$work/warnings" && false; }
	done
	! grep -B1 -A12 -E '^ *--> .*(/mtd/|spinand_)|(/mtd/|helpers/spinand).*warning' "$work/warnings"
}

prepare_fixture
check "Integrating twice" twice
check "Refusing a changed core" refusing 'does not fit' change_core
check "Refusing to replace a file" refusing 'of its own' cp "$tree/Makefile" "$tree/rust/kernel/mtd.rs"
other=$(all_series | grep -vxF "$SERIES" | sed -n 1p)
check "Stopping the build of Linux $other" stopping "again with LINUX=$other" Makefile \
	"s/^(VERSION =).*/\\1 ${other%.*}/; s/^(PATCHLEVEL =).*/\\1 ${other#*.}/"
if [ "$SERIES" = 6.12 ]; then
	check "Refusing an early release" refusing 'too old' edit include/linux/spi/spi-mem.h /per_op_freq/d
	check "Stopping the build of an early release" stopping 'too old' include/linux/spi/spi-mem.h /per_op_freq/d
fi
check "Trying an untested series" untested
check "Refusing an untested series that does not fit" untested_and_unfit
check "Refusing an untested series that lacks what we use" untested_and_lacking
check "Applying the series with patch" with_patch
check "Applying the series with git am" with_git
for system in buildroot yocto; do
	check "Writing the files for $system" carrying "$system"
	check "Adding U-Boot's series for $system" carrying_u_boot "$system"
done
[[ $SERIES != 6.* ]] || check "Writing the files for openwrt" carrying openwrt
check "Surviving new vendors" surviving add_vendors
check "Surviving edits like OpenWrt's" surviving add_remapping
check "Surviving a move of the direct mappings" surviving move_dirmaps
check "Leaving out the fixes that a tree has" having_the_fixes
check "Upgrading after an update has replaced a fix" replacing_our_fix
check "Configuring a copy without the sources" configuring_a_copy
check "Compiling and linting the driver for Linux $SERIES" compiling
report
