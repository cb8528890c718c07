#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Builds Debian 13's U-Boot for the board sifive-u, with our series and the files of
# tests/u-boot, as $CACHE/u-boot/build/u-boot.bin.

# shellcheck source=scripts/lib/debian.sh
. "$(dirname "$0")/../lib/debian.sh"
# shellcheck source=scripts/lib/u-boot.sh
. "$(dirname "$0")/../lib/u-boot.sh"

DIR=$CACHE/u-boot
OURS=$TOP/tests/u-boot

download() {
	rm -rf "$DIR"
	mkdir -p "$DIR"
	cd "$DIR"
	debian trixie "$(dpkg --print-architecture)" apt-get source --download-only --tar-only u-boot
	untar u-boot_*.orig.tar.* plain
	rm u-boot_*
	touch downloaded
}

# Writes only the files that differ, so that little is rebuilt.
add_patches() {
	write_u_boot_series 2025.01 "$DIR/series"
	rm -rf "$DIR/stage"
	cp -al "$DIR/plain" "$DIR/stage"
	cat "$DIR"/series/*.patch "$OURS"/*.patch | patch -d "$DIR/stage" -p1 -F0 -f --no-backup-if-mismatch
	cp "$OURS"/*.c "$DIR/stage/$SPI"
	# sed makes a new file, so that plain/ keeps its own.
	sed -i '$a obj-y += ecc_is_on.o list_parts.o' "$DIR/stage/$SPI/Makefile"
	rsync -rlpc --delete "$DIR/stage/" "$DIR/src"
}

umake() { make -C "$DIR/src" O="$DIR/build" CROSS_COMPILE=riscv64-linux-gnu- -j"$(nproc)" "$@"; }

compile() {
	local lacking
	# The kernel's.
	unset ARCH LLVM
	add_patches
	umake sifive_unleashed_defconfig
	cat "$OURS/sifive-u.config" >>"$DIR/build/.config"
	umake olddefconfig
	lacking=$(grep '^CONFIG_' "$OURS/sifive-u.config" | grep -Fxvf "$DIR/build/.config" || :)
	[ -z "$lacking" ] || die "U-Boot's configuration does not allow:"$'\n'"$lacking"
	# Only binman, which u-boot.bin does without, needs that Python module, and with it swig.
	umake KCFLAGS=-Werror CONFIG_PYLIBFDT= u-boot.bin
}

need_packages bc bison flex gcc gcc-riscv64-linux-gnu git libc6-dev libssl-dev make patch rsync bzip2
exec 8>"$CACHE/u-boot.lock"
flock -n 8 || { say "Waiting for another build in $DIR" && flock 8; }
[ -e "$DIR/downloaded" ] || step "Downloading U-Boot" download
step "Building U-Boot" compile
