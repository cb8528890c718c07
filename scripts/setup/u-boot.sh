#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# u-boot.sh [stock]: builds Debian 13's U-Boot for the board sifive-u, with our series and the
# files of tests/u-boot, as $CACHE/u-boot/build/u-boot.bin. The stock one has plain table entries
# in place of the series, and goes to build-stock.

# shellcheck source=scripts/lib/debian.sh
. "$(dirname "$0")/../lib/debian.sh"
# shellcheck source=scripts/lib/u-boot.sh
. "$(dirname "$0")/../lib/u-boot.sh"

DIR=$CACHE/u-boot
OURS=$TOP/tests/u-boot
SUFFIX=${1:+-$1}

download() {
	rm -rf "$DIR"
	mkdir -p "$DIR"
	cd "$DIR"
	debian trixie "$(dpkg --print-architecture)" apt-get source --download-only --tar-only u-boot
	untar u-boot_*.orig.tar.* plain
	rm u-boot_*
	touch downloaded
}

apply() { cat "$@" | patch -d "$DIR/stage" -p1 -F0 -f --no-backup-if-mismatch; }

add_series() {
	write_u_boot_series 2025.01 "$DIR/series"
	apply "$DIR"/series/*.patch "$OURS"/after-series/*.patch
	cp "$OURS"/after-series/*.c "$DIR/stage/$SPI"
	sed -i '$a obj-y += ecc_is_on.o list_parts.o' "$DIR/stage/$SPI/Makefile"
}

# The kernel's baseline, in U-Boot's names. The board has one data line.
add_plain_entries() {
	sed '/_[24]S_OP/d; s/^/+/; s/\.free/.rfree/' "$TOP/tests/stock/plain.c" | sed -f "$TOP/u-boot/2025.01.sed" |
		cut -c 2- >"$DIR/stage/$SPI/plain.c"
	sed -i '$a obj-y += plain.o' "$DIR/stage/$SPI/Makefile"
	sed -i -e '/^\t&xtx_spinand_manufacturer,/a\\t\&plain_etron, \&plain_em73c, \&plain_zetta,' \
		-e '/^static const struct spinand_manufacturer \*/i extern const struct spinand_manufacturer plain_etron, plain_em73c, plain_zetta;' \
		"$DIR/stage/$SPI/core.c"
}

# Writes only the files that differ, so that little is rebuilt. patch and sed make new files, so
# plain/ keeps its own.
add_patches() {
	rm -rf "$DIR/stage"
	cp -al "$DIR/plain" "$DIR/stage"
	apply "$OURS"/*.patch
	if [ -z "$SUFFIX" ]; then add_series; else add_plain_entries; fi
	rsync -rlpc --delete "$DIR/stage/" "$DIR/src$SUFFIX"
}

umake() { make -C "$DIR/src$SUFFIX" O="$DIR/build$SUFFIX" CROSS_COMPILE=riscv64-linux-gnu- -j"$(nproc)" "$@"; }

compile() {
	local lacking
	# The kernel's.
	unset ARCH LLVM
	add_patches
	umake sifive_unleashed_defconfig
	cat "$OURS/sifive-u.config" >>"$DIR/build$SUFFIX/.config"
	umake olddefconfig
	lacking=$(grep '^CONFIG_' "$OURS/sifive-u.config" | grep -Fxvf "$DIR/build$SUFFIX/.config" || :)
	[ -z "$lacking" ] || die "U-Boot's configuration does not allow:"$'\n'"$lacking"
	# Only binman, which u-boot.bin does without, needs that Python module, and with it swig.
	umake KCFLAGS=-Werror CONFIG_PYLIBFDT= u-boot.bin
}

need_packages bc bison flex gcc gcc-riscv64-linux-gnu git libc6-dev libssl-dev make patch rsync bzip2
exec 8>"$CACHE/u-boot.lock"
flock -n 8 || { say "Waiting for another build in $DIR" && flock 8; }
[ -e "$DIR/downloaded" ] || step "Downloading U-Boot" download
step "Building U-Boot$SUFFIX" compile
