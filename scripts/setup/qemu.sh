#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# qemu.sh [aarch64] [riscv64]: builds QEMU with the SPI NAND device of
# tests/qemu, and spinand-image, in $CACHE/qemu. Both targets unless told.

# shellcheck source=scripts/lib/debian.sh
. "$(dirname "$0")/../lib/debian.sh"

QEMU=$CACHE/qemu
OURS=$TOP/tests/qemu
PACKAGES=(dpkg-dev libfdt-dev libglib2.0-dev libpixman-1-dev ninja-build pkgconf
	python3-venv zlib1g-dev)
# The ZynqMP's display port, which cannot be left out, needs pixman.
OPTIONS=(--python=/usr/bin/python3 '--target-list=aarch64-softmmu,riscv64-softmmu'
	--without-default-{features,devices} --with-devices-{aarch64,riscv64}'=spi-nand'
	--enable-{tcg,pixman,fdt=system} -Doptimization=1
	--disable-{download,debug-info,werror,install-blobs,qom-cast-debug,stack-protector})
# Debian 12's Meson is too old.
export PYTHONPATH=$QEMU/tools/usr/lib/python3/dist-packages
export CARGO_TARGET_DIR=$QEMU/cargo

(($#)) || set -- aarch64 riscv64
for target; do
	[ -f "$OURS/device/$target.mak" ] || die "usage: qemu.sh [aarch64] [riscv64]"
done

download() {
	local host
	host=$(dpkg --print-architecture)
	rm -rf "$QEMU"
	mkdir -p "$QEMU"/{download,plain,build}
	cd "$QEMU/download"
	debian trixie "$host" apt-get source --download-only qemu
	# apt has checked the files against the archive's signature.
	dpkg-source --no-check --no-copy -x ./*.dsc "$QEMU/src"
	unpack trixie "$host" "$QEMU/tools" meson opensbi
	rm -r "$QEMU/download"
	touch "$QEMU/downloaded"
}

# Writes only the files that differ, so that little is rebuilt. plain/ keeps
# Debian's version of each file that has ever been patched.
add_device() {
	local stage=$QEMU/stage file
	cargo build --release --locked --manifest-path "$OURS/Cargo.toml"
	sed -n 's|^--- a/||p' "$OURS"/patches/*.patch | while read -r file; do
		[ -e "$QEMU/plain/$file" ] || install -D -m 644 "$QEMU"/{src,plain}/"$file"
	done
	rsync -a --delete "$QEMU/plain/" "$stage"
	cat "$OURS"/patches/*.patch | patch -d "$stage" -p1 -F0 -f --no-backup-if-mismatch
	install -D -m 644 -t "$stage/hw/block/spi-nand" "$OURS"/device/{*.[ch],meson.build} \
		"$CARGO_TARGET_DIR/release/libspinand_qemu.a"
	for file in aarch64 riscv64; do
		install -D -m 644 "$OURS/device/$file.mak" "$stage/configs/devices/$file-softmmu/spi-nand.mak"
	done
	rsync -rc "$stage/" "$QEMU/src"
}

compile() {
	add_device
	cd "$QEMU/build"
	if [ "$(cat options 2>/dev/null)" != "${OPTIONS[*]}" ]; then
		../src/configure "${OPTIONS[@]}"
		echo "${OPTIONS[*]}" >options
	fi
	ninja -j"$(nproc)" "${@/#/qemu-system-}"
}

"$TOP/scripts/setup/toolchain.sh"
need_packages "${PACKAGES[@]}"
exec 8>"$CACHE/qemu.lock"
flock -n 8 || { say "Waiting for another build in $QEMU" && flock 8; }
[ -e "$QEMU/downloaded" ] || step "Downloading QEMU" download
step "Building QEMU for $* (a few minutes the first time)" compile "$@"
