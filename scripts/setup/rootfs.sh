#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# rootfs.sh ARCH DIR: a guest's root file system: BusyBox, mtd-utils and libubootenv.

# shellcheck source=scripts/lib/debian.sh
. "$(dirname "$0")/../lib/debian.sh"

declare -A debian_arch=([arm64]=arm64 [arm]=armhf [riscv]=riscv64)
root=$2.new
all=$(mktemp -d)
trap 'rm -rf "$all"' EXIT

unpack trixie "${debian_arch[$1]}" "$all" busybox mtd-utils libc6 libgcc-s1 \
	liblzo2-2 libuuid1 libzstd1 zlib1g libselinux1 libpcre2-8-0 libssl3t64 libiniparser4 \
	libubootenv-tool libubootenv0.1 libyaml-0-2

rm -rf "$root" "$2"
mkdir -p "$root"/{bin,lib,dev,etc,mnt,proc,sys,tmp}
ln -s bin "$root/sbin"
ln -s . "$root/usr"
find "$all"/usr/{bin,sbin} -type f -exec cp -t "$root/bin" {} +
ln -s busybox "$root/bin/sh"
ln -s fw_printenv "$root/bin/fw_setenv"
cp -L "$all"/usr/lib/ld-* "$root/lib"

# The libraries that the programs need, and those that these need.
for _ in 1 2 3; do
	{ readelf -d "$root"/{bin,lib}/* 2>/dev/null || :; } |
		sed -n 's/.*NEEDED.*\[\(lib.*\)\]/\1/p' | sort -u | while read -r library; do
		cp -L "$all"/usr/lib/*-linux-*/"$library" "$root/lib"
	done
done

printf '%s\n' root:x:0:0::/:/bin/sh nobody:x:65534:65534::/:/bin/sh >"$root/etc/passwd"
printf '%s\n' root:x:0: nogroup:x:65534: >"$root/etc/group"
mv "$root" "$2"
