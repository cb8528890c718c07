# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# A volume fills the chip, which then gains as many bad blocks as its datasheet allows. That is more
# than the kernel's default reserve.

. /lib.sh

# filled [OPTION...]: a new chip with one volume, attached with these options.
filled() {
	unbind
	sim wipe
	sim timing instant
	bind
	ubiattach -m 0 "$@"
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

mounts() {
	ubiattach -m 0
	mount -t ubifs ubi0_0 /mnt
	write_files more 2
	verify_files
	detach
}

the_default_reserve_lasts() {
	filled
	wear_out
	mounts
}

a_chip_that_is_full_already_attaches() {
	filled -b 20
	logged 0 'cannot reserve enough PEBs'
	mounts
	logged 1 'cannot reserve enough PEBs'
}

check the_default_reserve_lasts
check a_chip_that_is_full_already_attaches
