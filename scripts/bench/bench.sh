#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Measures our driver beside plain C table entries on the unpatched core, and
# puts the figures into the manual. ONLY=<pattern> picks guests by name, and
# then leaves the manual alone. ONLY=size reports the module's size alone.

# shellcheck source=scripts/lib/guest.sh
. "$(dirname "$0")/../lib/guest.sh"

logs=$CACHE/logs/bench

# What goes on the file system: small files that do not compress, and programs.
make_payload() {
	mkdir "$logs/small"
	head -c $((500 * 700)) /dev/urandom | split -b 700 -a 3 -d - "$logs/small/"
	tar -cf "$logs/payload" --sort=name --owner=0 --group=0 --mtime=@0 \
		-C "$logs" small -C "$ROOTFS" bin lib/libc.so.6

	# The same as a squashfs, with what it takes to start a program from it.
	mkdir -p "$logs/root"
	tar -xf "$logs/payload" -C "$logs/root"
	cp "$ROOTFS"/lib/{ld-*,libresolv.so.*} "$logs/root/lib"
	mksquashfs "$logs/root" "$logs/root.squashfs" -quiet -no-progress -all-root
	mksquashfs "$logs/root" "$logs/router.squashfs" -quiet -no-progress -all-root -comp xz -b 256K
	rm -r "$logs"/{small,root}
}

# measure CHIP CASE WORD...: plans a guest.
measure() { [[ ! $1-$2 =~ ${ONLY:-.} ]] || printf '%s\n' "${*@Q}" >>"$logs/plan"; }

run() {
	say "Measuring $1-$2"
	if [ "$2" = product-u-boot ]; then
		"$TOP/scripts/bench/u-boot.sh" "$TREE" "$1"
	else
		boot "$KERNEL" bench "$1" "case=$2" drivers=spi-nand-stock,spi-nand setups=5 timeout=3600 "${@:3}"
	fi </dev/null >"$logs/$1-$2.log"
}

report_size() {
	local size
	build_kernel size
	size=$(llvm-size "$KERNEL/modules/spinand_rust.ko" | awk 'END { print $4 }')
	echo "With every option on, the module has $size bytes of code and data on $ARCH."
}

prepare_tree
build_kernel
[ "${ONLY:-}" != size ] || { report_size; exit; }
prepare_rootfs
release_tree

rm -rf "$logs"
mkdir -p "$logs"
make_payload
root=("@$logs/payload" -DONE_PARTITION)
squashfs=("@$logs/root.squashfs" -DPRODUCT)
for chip in EM78F044VCC-H EM78C044VCG-H EM73C044VCG-H F50D2G41XA ZD35Q1GC; do
	measure "$chip" ubifs-x4 "${root[@]}"
	measure "$chip" ubifs-x1 "${root[@]}" -DLINES=1
	measure "$chip" boot-fastmap "${root[@]}" ubi.fm_autoconvert=1
	measure "$chip" product-u-boot
	measure "$chip" product-linux "${squashfs[@]}" ubi.fm_autoconvert=1
	measure "$chip" squashfs-ubiblock "${squashfs[@]}"
	# mtdblock does not skip bad blocks.
	measure "$chip" squashfs-mtdblock "${squashfs[@]}" -DBAD=71
	measure "$chip" raw-x4 setups=0,5,20
	measure "$chip" raw-x1 -DLINES=1
	measure "$chip" raw-poll poll=on
	measure "$chip" raw-half timing=half setups=0,5
	measure "$chip" raw-max timing=max
	measure "$chip" raw-coarse highres=off
done
# Their datasheets name one, two and three marker pages.
for chip in EM78C044VCG-H F50D2G41XA EM73D044VCO; do
	measure "$chip" boot-host "${root[@]}" -DHOST_ECC
	measure "$chip" boot-host-fastmap "${root[@]}" -DHOST_ECC ubi.fm_autoconvert=1
done
measure F50L1G41LB ubifs-take-over "${root[@]}"
# The set-up time is the one that fits a real router; see the manual.
router=(-DHZ=52000000 -DREMAPPED dma=on setups=4)
measure F50L1G41LB router "${router[@]}" "@$logs/router.squashfs" -DPRODUCT -DUBI_SIZE=0x7500000
measure F50L1G41LB raw-router "${router[@]}"
measure EM73D044VCO boot-sibling "${root[@]}"
measure EM78C044VCG-H boot-casn "${root[@]}"
for chip in EM78C044VCG-H EM78F044VCC-H; do
	measure "$chip" raw-split -DMAX_TRANSFER=1024
done
# The C entry returns garbage at this clock.
measure F50D2G41XA raw-83mhz -DHZ=83000000 drivers=spi-nand
[ -e "$logs/plan" ] || die "ONLY=$ONLY matches no guest; their names are like ZD35Q1GC-ubifs-x4"
if grep -q product-u-boot "$logs/plan"; then
	"$TOP/scripts/setup/qemu.sh" riscv64
	"$TOP/scripts/setup/u-boot.sh"
	"$TOP/scripts/setup/u-boot.sh" stock
fi
in_parallel run <"$logs/plan"

for log in "$logs"/*.log; do
	grep -q '^scenario ended: 0' "$log" || die "a measurement failed; see $log"
done
report=(python3 "$TOP/scripts/bench/report.py" "$logs")
if [ -n "${ONLY:-}" ]; then
	"${report[@]}"
else
	"${report[@]}" "$TOP/Documentation/driver-api/mtd/spi-nand-rust"
	prepare_tree
	report_size
fi
