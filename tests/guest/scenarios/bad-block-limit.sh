# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# A volume fills the chip, which then gains as many bad blocks as its datasheet allows.
# limit= is UBI's reserve in the kernel fragment that we ship.

. /lib.sh

# filled_under LIMIT: a new chip with one volume, and that reserve for bad blocks.
filled_under() {
	unbind
	sim wipe
	sim timing instant
	bind
	ubiattach -m 0 -b "$1"
	make_volume
	: >/tmp/sums
	write_files files 3
	wait_for_ubi
	detach
}

# Blocks in the middle are free: UBI takes its first ones from either end.
wear_out() {
	local block
	unbind
	for block in $(seq 400 $((400 + $(counter max_bad_blocks) - 3 - 1))); do sim bad-block "$block"; done
	bind
}

# mounts_under LIMIT
mounts_under() {
	ubiattach -m 0 -b "$1"
	mount -t ubifs ubi0_0 /mnt
	write_files "more-$1" 2
	verify_files
	detach
}

our_limit_lasts() {
	filled_under "$limit"
	wear_out
	mounts_under "$limit"
}

# What the manual says of a chip that was filled under the kernel's default.
a_full_chip_keeps_its_old_reserve() {
	filled_under 20
	mounts_under "$limit"
	logged 1 'cannot reserve enough PEBs'
	wear_out
	refused 'No space' ubiattach -m 0 -b "$limit"
}

limit=${limit:?}
check our_limit_lasts
check a_full_chip_keeps_its_old_reserve
