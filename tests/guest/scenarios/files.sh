# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# UBIFS on the small partition, for a kernel or board that is set up unusually.

. /lib.sh

files_survive_flips_and_a_power_cycle() {
	local row
	attach_ubi 3
	make_volume
	write_files files 8
	detach
	for row in $(seq $((0x400000 / PAGE + 64)) 64 $((0x600000 / PAGE))); do
		sim flip "$row" 0 1
	done
	power_cycle
	attach 3
	verify_files
	[ "$(cat /sys/class/mtd/mtd3/corrected_bits)" -gt 0 ]
	grep -q "^ecc.${engine:?}" "$PARAMS"
}

check files_survive_flips_and_a_power_cycle
check no_breaches
