# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# What the kernel's log tells the user, on boards and chips that are a little wrong.

. /lib.sh

reprobe() {
	forget_log
	power_cycle
}

not_probed() {
	forget_log
	refused 'not supported' power_cycle
	[ ! -e /dev/mtd0 ]
}

the_id_wins_over_the_device_tree() {
	logged 1 'the device tree names ZD35Q1GC, but the ID is that of EM78C044VCG-H'
	same "$(cat "$DEVICE/spi-nand/partname")" EM78C044VCG-H
}

wp_cannot_freeze_in_quad_mode() {
	refused 'not supported' store "$DEVICE/spi-nand/lock_freeze" wp
	logged 1 'WP# protects nothing'
}

onfi_has_more_blocks() {
	sim patch onfi all 97 seal 0x08
	reprobe
	logged 1 'ONFI page contradicts the entry for EM78C044VCG-H: 2048 blocks.*keeping the entry'
	same "$(cat /sys/class/mtd/mtd0/size)" $((128 << 20))
	flash_erase -q /dev/mtd2 0 1
	sim wipe
}

unknown_chip() {
	sim id 0x77 0x12
	not_probed
	logged 1 'no entry for ID 77h 12h, which says it is Etron EM78C044VCG-H; see .*adding-a-part'
	logged 1 'unknown raw ID'
}

bad_casn_page() {
	sim id 0xd5 0xe7
	sim patch casn all 82 seal 0xd8
	not_probed
	logged 1 'CASN page rejected: bad opcode'
	same "$(counter programs) $(counter erases)" '0 0'
}

absent_chip() {
	sim id absent 0
	not_probed
	logged 1 'unknown raw ID 0000'
	logged 0 'no entry'
}

# This chip answers at 100 MHz, with the ID of one that is rated for less.
a_controller_that_keeps_its_clock() {
	sim wipe
	sim id 0xba 0x71
	sim setup once
	reprobe
	logged 1 'refuses to slow down: set spi-max-frequency to 90000000'
	grep -q '^clock.100000000 Hz' "$PARAMS"
}

too_fast_a_clock_is_lowered() {
	sim setup any
	reprobe
	logged 1 '100000000 Hz is too fast for ZD35Q1GC, .*set spi-max-frequency to 90000000 or less'
	sim trace on
	dd if=/dev/mtd0 of=/dev/null count=1
	same "$(grep -o 'hz=[0-9]*' "$SIM/trace" | sort -u)" hz=90000000
}

open_lines_are_named() {
	sim wipe
	sim open-io2-io3 on
	reprobe
	logged 1 'read-back check'
	logged 1 'ebh failed the read-back check; using bbh and 02h; check spi-rx-bus-width and spi-tx-bus-width'
}

named_chip_with_split_loads() {
	logged 1 'spi0.0: Etron EM73C044VCG-H$'
	random /tmp/pages $((3 * PAGE))
	nandwrite -q /dev/mtd2 /tmp/pages
	logged 1 'the controller splits pages'
	cmp -n $((3 * PAGE)) /tmp/pages /dev/mtd2
	no_breaches split_load
}

needs_its_own_ecc() {
	logged 1 'EM73C044VCG-H needs its on-die ECC'
	same "$(counter reg_b0)" 0x10
	[ ! -e /dev/mtd0 ]
}

unnamed_twin() {
	logged 1 'ESMT F50D2G41XA (or Micron MT29F2G01ABBGD, which has the same ID)'
}

corrupt_copies() {
	local id copy
	id=$(counter unique_id)
	for copy in $(seq 0 14); do sim patch unique-id "$copy" 3 raw 0x12 0x34; done
	sim patch onfi 0 80 raw 0x55
	reprobe
	same "$(cat "$DEVICE/spi-nand/unique_id")" "$id"
	logged 0 'intact\|contradicts'
	sim patch unique-id 15 3 raw 0x12 0x34
	sim patch onfi all 80 raw 0x55
	reprobe
	[ ! -e "$DEVICE/spi-nand/unique_id" ]
	logged 1 'no copy of the unique ID is intact'
	logged 1 'no copy of the ONFI page is intact'
}

read_back_falls_back() {
	logged 0 'read command'
	sim quad-io-dummy 4
	reprobe
	dd if=/dev/mtd0 of=/dev/null count=20
	logged 1 'read command ebh is not proven here; using 6bh'
	same "$(cat "$DEVICE/spi-nand-health/stepped_down")" 0
}

taken_for() { same "$(cat "$DEVICE/spi-nand/partname")" "$1"; }

# without_onfi_page PART
without_onfi_page() {
	sim patch onfi all 0 raw 0
	reprobe
	taken_for "$1"
}

a_third_part_is_refused() {
	sim patch onfi all 97 seal 8
	not_probed
	logged 1 'the ID is that of ZD35Q1GC, but the ONFI page says .*ZD35Q1GA'
}

one_line_says_how_it_was_found() {
	logged 1 "ID d5h 81h is in no table; using the chip's ONFI page"
	taken_for EM78D044VCF
}

case $PART:$(cat "$DEVICE/modalias") in
EM78C*)
	check the_id_wins_over_the_device_tree
	check wp_cannot_freeze_in_quad_mode
	check onfi_has_more_blocks
	check unknown_chip
	check bad_casn_page
	check absent_chip
	check a_controller_that_keeps_its_clock
	check too_fast_a_clock_is_lowered
	;;
EM73C*:spi:spi-nand) check needs_its_own_ecc ;;
EM73C*) check named_chip_with_split_loads ;;
F50*)
	check unnamed_twin
	check wp_cannot_freeze_in_quad_mode
	check corrupt_copies
	check open_lines_are_named
	;;
ZD35Q1GC*) check read_back_falls_back ;;
ZD35Q1GA:spi:spi-nand)
	check taken_for ZD35Q1GA
	check a_third_part_is_refused
	check without_onfi_page ZD35Q1GC
	;;
ZD35Q1GA:spi:zd35q1ga) check without_onfi_page ZD35Q1GA ;;
ZD35Q1GA:spi:zd35q1gc) check taken_for ZD35Q1GC ;;
EM78D*) check one_line_says_how_it_was_found ;;
esac
