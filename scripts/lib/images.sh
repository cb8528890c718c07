# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Makes what a user would make with mtd-utils. Source this file after common.sh.

# ubi_volume ID NAME TYPE [SETTING...]: a section for ubinize.
ubi_volume() { printf '%s\n' "[$1]" mode=ubi "vol_id=$1" "vol_name=$2" "vol_type=$3" "${@:4}"; }

# ubinize_to FILE [OPTION...]: from the sections on standard input. The last of two options holds.
ubinize_to() {
	cat >"$1.ini"
	ubinize -m 2048 -p 128KiB -Q 1 "${@:2}" -o "$1" "$1.ini" >/dev/null
}

# ubifs_of FOLDER FILE [OPTION...]
ubifs_of() { mkfs.ubifs -m 2048 -e 126976 -c 1000 -j 1MiB "${@:3}" -r "$1" -o "$2"; }

# ubi_image NAME [OPTION...]: NAME.ubi has one UBIFS, made with those options.
ubi_image() {
	ubifs_of "$TOP/patches" "$1.ubifs" "${@:2}"
	ubi_volume 0 data dynamic "image=$1.ubifs" vol_flags=autoresize | ubinize_to "$1.ubi"
}

# product_files FOLDER: the releases old and new of a product, each with a kernel and a root.
product_files() {
	local release
	for release in "$1"/{old,new}; do
		mkdir -p "$release/root"
		echo "${release##*/}" >"$release/root/release"
		head -c 400000 /dev/urandom >"$release/root/program"
		head -c 300000 /dev/urandom >"$release/kernel.itb"
		mksquashfs "$release/root" "$release/root.squashfs" -quiet -no-progress
	done
}
