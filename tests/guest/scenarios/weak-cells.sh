# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# UBIFS on a Zetta part whose blocks each have one weak cell, in data and in an erased page.

. /lib.sh

# flip_in_each_block PAGE COUNT
flip_in_each_block() {
	local block
	for block in $(seq 32 69) $(seq 72 159); do sim flip $((block * 64 + $1)) 0 "$2"; done
}

# erases_at_the_next_mount: sets $erases.
erases_at_the_next_mount() {
	power_cycle
	sim clear
	attach 3
	verify_files
	wait_for_ubi
	detach
	erases=$(counter erases)
}

one_flip_costs_nothing() {
	attach_ubi 3
	make_volume
	write_files files 2
	wait_for_ubi
	detach
	flip_in_each_block 0 1
	flip_in_each_block 63 1
	erases_at_the_next_mount
	[ "$erases" -lt 10 ]
}

three_are_scrubbed() {
	same "$(cat /sys/class/mtd/mtd3/bitflip_threshold)" 3
	# The first of these takes back the one above.
	flip_in_each_block 0 4
	erases_at_the_next_mount
	[ "$erases" -gt 100 ]
}

sim timing instant
check one_flip_costs_nothing
check three_are_scrubbed
