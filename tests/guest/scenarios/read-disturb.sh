# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# A squashfs root whose start is read all the time, while a page of the same block is never read.
# The UBI is small, so that ubihealthd gets round it soon.

. /lib.sh
. /transcript.sh

BLOCKS=16
INTERVAL=$(transcript field | sed -n 's/.*ubihealthd.* -i //p')

install_root() {
	local block
	sim wipe
	sim timing instant
	power_cycle
	ubiformat -q -y /dev/mtd1
	attach_ubi 1
	ubimkvol /dev/ubi0 -N root -t static -m
	ubiupdatevol /dev/ubi0_0 old/root.squashfs
	wait_for_ubi
	ubiblock --create /dev/ubi0_0
	read_the_start
	sim trace on
	read_the_start
	block=$((0x$(sed -n 's/^13 addr=\([0-9a-f]*\).*/\1/p' "$SIM/trace" | tail -n 1) / 64))
	sim trace off
	sim read-disturb $((block * 64 + 60)) 200
}

read_the_start() { dd if=/dev/ubiblock0_0 of=/dev/null bs=64k count=1 iflag=direct status=none; }

# Each round has about 130 reads of the block, and time for ubihealthd to visit it.
age() {
	for _ in $(seq 16); do
		for _ in 1 2 3 4; do read_the_start; done
		sleep $((BLOCKS * INTERVAL))
	done
}

root_is_whole() {
	mount -t squashfs -o ro /dev/ubiblock0_0 /mnt && cmp /mnt/program old/root/program
}

left_alone_it_decays() {
	install_root
	age
	refused 'I/O error' root_is_whole
	umount /mnt
	ubidetach -d 0
}

ubihealthd_keeps_it() {
	install_root
	follow field 'A root that is only read'
	age
	root_is_whole
	[ "$(cat "$DEVICE/spi-nand-health/max_bitflips")" -gt 0 ]
	same "$(cat /sys/class/mtd/mtd1/ecc_failures)" 0
}

cd /tmp && tar -xf /payload || exit
check left_alone_it_decays
check ubihealthd_keeps_it
