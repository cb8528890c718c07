# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# The checks of DTB= and CHIP=, for scripts/test/rehearsals.sh.

FLASH=/spi/flash@1
TABLE=$FLASH/partitions

plain() {
	run
	said '^Verified: *30 files' '18 bad blocks, 4 more in reserve'
	never_said '^\(warning\|error\)'
}

board_fits() {
	new_board
	run DTB=board.dtb CHIP=F50L1G41LB-104YG2M
	said 'simulated F50L1G41LB (3.3 V)' '0x02000000 *32768 KiB  slot b' 'KiB  factory, read-only' \
		'^warning: only the driver protects 16' '^note: the clock of 52 MHz is well below the 104' \
		'^Attaching UBI to "slot a"' '^Verified: *30 files'
	never_said 'data lines\|^error'
}

board_is_remapped() {
	new_board
	fdtput board.dtb "$FLASH" mediatek,nmbm
	fdtput board.dtb "$FLASH" nand-ecc-engine 7
	fdtput -r board.dtb "$TABLE/partition@300000"
	fdtput -c board.dtb "$TABLE/partition@300000"
	fdtput -t x board.dtb "$TABLE/partition@300000" reg 300000 7d00000
	run DTB=board.dtb CHIP=F50L1G41LB
	said 'lock cannot hold under block remapping' 'loses 8192 KiB to the blocks that the remapping hides' \
		"^warning: U-Boot needs a driver for the board's ECC engine" '936 LEBs, 0 bad blocks' '^Verified: *30 files'
}

board_has_an_mt7622() {
	new_board
	fdtput -t s board.dtb /ecc compatible mediatek,mt7622-snand
	fdtput board.dtb "$FLASH" nand-ecc-engine 7
	run DTB=board.dtb CHIP=F50L1G41LB
	said 'mark at column 512' '^Verified: *30 files'
}

board_has_a_cadence_controller() {
	new_board
	fdtput -t s board.dtb /spi compatible ti,am654-ospi cdns,qspi-nor
	run DTB=board.dtb CHIP=EM78C044VCG-H
	said '^Verified: *30 files'
}

board_has_no_place_for_ubi() {
	new_board
	fdtput -t s board.dtb / compatible test,router allwinner,sun8i-t113s
	fdtput -r board.dtb "$TABLE/partition@300000"
	run DTB=board.dtb CHIP=EM78E044VCE-H
	said "^warning: the T113's boot ROM" '^warning: no partition suits UBI'
	never_said '^Verified'
}

board_asks_too_much() {
	local cell=$FLASH/otp/nvmem-layout/mac@0
	new_board
	fdtput -t s board.dtb / compatible test,router st,stm32mp157
	fdtput board.dtb "$FLASH" spi-max-frequency 104000000
	fdtput -d board.dtb "$FLASH" spi-rx-bus-width
	fdtput -t x board.dtb "$TABLE/partition@0" reg 0 1f0000
	fdtput -t x board.dtb "$TABLE/partition@300000" reg 300000 7d00000
	fdtput -p -t s board.dtb "$FLASH/otp" compatible user-otp
	fdtput -p board.dtb "$cell" reg 0 6
	fails 'the board would not work with the EM73B044VCA' DTB=board.dtb CHIP=EM73B044VCA-H
	said '^error: the clock of 104 MHz is above the 80' '^note: the board reads on 1 of' \
		'^error: partition "firmware" extends beyond the end' "^error: partition \"boot\" doesn't end on an erase" \
		'^error: NVMEM cell .*mac@0 cannot be had' "^warning: the STM32MP1's boot ROM"
}

board_reserves_too_little() {
	new_board
	fdtput -p -t s board.dtb /chosen bootargs 'quiet ubi.mtd=data,0,4'
	fdtput -t s board.dtb "$TABLE/partition@300000/partition@1d00000" label data
	fails "^error: UBI's volumes leave room for" DTB=board.dtb CHIP=F50D2G41XA
	said 'Attaching UBI to "data"'
}

board_has_no_ecc_that_works() {
	new_board
	fdtput board.dtb "$FLASH" nand-use-soft-ecc-engine
	fdtput -t s board.dtb "$FLASH" nand-ecc-algo bch
	fails 'needs its on-die ECC' DTB=board.dtb CHIP=EM73C044VCG-H
}

bad_device_trees() {
	new_board
	cp "$TOP/tests/rehearsal/board.dts" .
	refused "device tree's source" DTB=board.dts
	refused 'not a readable file' DTB=missing.dtb
	refused 'not a device tree' DTB=old/kernel.itb
	gzip -kf board.dtb
	refused 'compressed with gzip' DTB=board.dtb.gz
	head -c 300 board.dtb >short.dtb
	refused 'cut short' DTB=short.dtb
	echo '/dts-v1/; /plugin/; &spi { flash@0 { compatible = "spi-nand"; }; };' | dtc -q -o overlay.dtbo
	refused 'is an overlay' DTB=overlay.dtbo
	fdtput board.dtb "$FLASH" nand-ecc-engine 8
	refused 'nand-ecc-engine is missing' DTB=board.dtb
	fdtput -t s board.dtb /spi/flash@2 status okay
	refused 'has 2 spi-nand nodes: .*/spi/flash@1' DTB=board.dtb
	fdtput -t s board.dtb /spi status disabled
	refused 'no enabled node' DTB=board.dtb
}

markings() {
	local pair
	# shellcheck source=scripts/lib/chips.sh
	. "$TOP/scripts/lib/chips.sh"
	for pair in F50L1G41LB-104YG2M=F50L1G41LB EM73C044VCF-H=EM73C044VCF ZD35Q1GAIBR=ZD35Q1GA \
		f50d2g41xa-83yig2b=F50D2G41XA EM73C044VCG=EM73C044VCG-H 'F50L1G41A (2Y)=F50L1G41A'; do
		[ "$(resolve_chip "${pair%=*}")" = "${pair#*=}" ]
	done
	for pair in EM73C044VCF-OH F50L2G41KB-104YG2M ZD35Q1G ZD35Q2GCIBR W25N01GV; do
		refused 'does not name one of these parts' "CHIP=$pair"
	done
	for pair in $(every_chip); do
		grep "^   [0-9].* $pair\(,\|;\|$\)" "$TOP/Documentation/driver-api/mtd/spi-nand-rust/changing-the-chip.rst" |
			grep -q "^   $(supply_voltage "$pair");" || grep -qx "$pair" <(chips_in unlisted)
	done
}

CHECKS+=(plain board_fits board_is_remapped board_has_an_mt7622 board_has_a_cadence_controller
	board_has_no_place_for_ubi board_asks_too_much board_reserves_too_little board_has_no_ecc_that_works
	bad_device_trees markings)
