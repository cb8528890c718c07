# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# /payload is a UBI image with a UBIFS from "mkfs.ubifs -F". The power goes in each program of its
# first mount, and leaves that page with all its data and no parity.

. /lib.sh

operations() { echo $(($(counter programs) + $(counter erases))); }

# UBI has given every block its header, so all that follows is the mount's.
from_the_factory() {
	ubiformat -q -y /dev/mtd3 -f /payload
	attach_ubi 3
	wait_for_ubi
}

has_its_files() {
	attach 3
	(cd /mnt && md5sum -c /tmp/image.sums >/dev/null)
}

a_whole_mount() {
	local before
	from_the_factory
	before=$(operations)
	mount -t ubifs ubi0_0 /mnt
	logged 1 'free space fixup complete'
	echo $(($(operations) - before)) >/tmp/total
	(cd /mnt && md5sum ./*) >/tmp/image.sums
	detach
}

cut_at() {
	from_the_factory
	sim power-cut "$1"
	! mount -t ubifs ubi0_0 /mnt || umount /mnt
	ubidetach -d 0
	same "$(counter powered)" 0
	power_cycle
	has_its_files
	echo written >/mnt/new
	detach
	power_cycle
	has_its_files
	same "$(cat /mnt/new)" written
	detach
}

sim timing instant
sim cuts-spare-the-data on
check a_whole_mount
for at in $(seq "$(cat /tmp/total)"); do
	check cut_at "$at"
	umount /mnt 2>/dev/null
	ubidetach -d 0 2>/dev/null
done
check [ "$(cat /tmp/total)" -gt 20 ]
