#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# u-boot.sh TREE PART: prints the results of U-Boot with plain entries and with our series.
# The board's transfers take no time, so they are counted, and priced as the other guests' are.

# shellcheck source=scripts/lib/board.sh
. "$(dirname "$0")/../lib/board.sh"

TREE=$1 part=$2 flash=$work/flash log=$work/log faults=()
PATIENCE=3600
SETUP_US=5 CLOCK_NS=20 CLOCKS_A_BYTE=2 CLOCKS_AN_OP=32
KERNEL_SIZE=4000000 KERNEL_AT=0x84000000

# u_boot DRIVER COMMAND...: all of them succeed.
u_boot() {
	local build=build options=()
	# As in Linux, the plain entry for the EM73C would not survive its false ready.
	[ "$1" = spi-nand ] || build=build-stock options=(-global spi-nand.fault=true-ready)
	cp "$CACHE/u-boot/$build/u-boot.bin" "$work"
	u_boot_runs "${@:2}" 'echo All done'
	start 0 "${options[@]}"
	stop u_boot_has_halted
	[ "$1" != spi-nand ] || check_breaches
	grep -aq '^All done' "$log" || fail "it stops early"
	((!${#faults[@]})) || die "U-Boot with $1 on the $part: ${faults[*]}"$'\n'"$(tail "$log")"
}

# measure CASE WORK DRIVER COMMAND...: on a copy of the chip, since a plain entry may erase bad blocks.
measure() {
	local ops bytes flash=$work/copy
	cp "$work/flash" "$flash"
	u_boot "${@:3}"
	ops=$(counter ops) bytes=$(($(counter read_x1) + $(counter written_x1)))
	echo "result case=$1 setup_us=$SETUP_US driver=$3 work=$2 part=$part blocks=$blocks" \
		"ns=$(($(counter busy_ns) + ops * SETUP_US * 1000 + (ops * CLOCKS_AN_OP + bytes * CLOCKS_A_BYTE) * CLOCK_NS))" \
		"page_reads=$(counter page_reads) transfers=$ops bytes=$bytes"
}

# The partitions, bad blocks and static volumes of the product in tests/guest/scenarios/bench.sh.
make_product() {
	local first
	geometry
	first=$((0x300000 / block))
	partition ubi $first $((blocks - first))
	partition factory $((0x200000 / block)) $((0x100000 / block))
	partition boot 0 $((0x200000 / block))
	head -c $KERNEL_SIZE /dev/urandom >"$work/image"
	: >"$work/ubi.ini"
	volume kernel static "image=$work/image" vol_size=6MiB vol_flags=skip-check
	volume root static "image=$work/image" vol_size=20MiB vol_flags=skip-check
	volume data dynamic vol_size=2MiB vol_flags=autoresize
	ubinize -m "$page" -p "$block" -o "$work/product.ubi" "$work/ubi.ini" >/dev/null
	{ head -c $((0x300000)) /dev/urandom && cat "$work/product.ubi"; } >"$work/chip"
	"$IMAGE_TOOL" create "$part" "$flash" "$work/chip" 70 501
}

choose sifive-u u-boot
prepare_device_tree
make_product
crc=$(gzip -c "$work/image" | tail -c 8 | od -An -tx4 -N 4 | tr -d ' ')

u_boot spi-nand 'ubi part ubi'
for driver in spi-nand-stock spi-nand; do
	measure u-boot attach $driver 'ubi part ubi'
done

u_boot spi-nand 'setenv fm_autoconvert 1' 'ubi part ubi' 'ubi detach'
for driver in spi-nand-stock spi-nand; do
	measure u-boot-fastmap attach $driver 'ubi part ubi'
	grep -aq 'attached by fastmap' "$log" || die "U-Boot finds no fastmap on the $part"
	measure product-u-boot kernel $driver 'ubi part ubi' "ubi read $KERNEL_AT kernel" \
		"crc32 $KERNEL_AT $(printf %x $KERNEL_SIZE)"
	grep -aq "==> $crc" "$log" || die "U-Boot with $driver reads a wrong kernel from the $part"
done
echo 'scenario ended: 0'
