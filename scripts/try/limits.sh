# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash disable=SC2153 # run.sh sets CHIP
# What a board asks of a part before Linux has a say: its clock, its lines and its bootloaders.
# Each function prints a line for each finding. They need CHIP, its facts and FLASH_NODE.

# shellcheck source=scripts/try/device-tree.sh
. "$(dirname "${BASH_SOURCE[0]}")/device-tree.sh"
# shellcheck source=scripts/lib/chips.sh
. "$(dirname "${BASH_SOURCE[0]}")/../lib/chips.sh"

board_hz() { number_of "$FLASH_NODE" spi-max-frequency 0; }

board_lines() { number_of "$FLASH_NODE" spi-rx-bus-width 1; }

review_clock() {
	local hz rating="the $((CHIP_HZ / 1000000)) MHz that the $CHIP allows"
	hz=$(board_hz)
	if [[ $hz -gt $CHIP_HZ && $CHIP = F50D2G41KA ]]; then
		echo "warning: no source gives the $CHIP's clock, and $((hz / 1000000)) MHz is above its sibling's"
	elif ((hz > CHIP_HZ)); then
		echo "error: the clock of $((hz / 1000000)) MHz is above $rating; set spi-max-frequency to $CHIP_HZ or less"
	elif ((hz == 0)); then
		echo "warning: the node has no spi-max-frequency; check that the controller's clock is within $rating"
	elif ((2 * hz <= CHIP_HZ)); then
		echo "note: the clock of $((hz / 1000000)) MHz is well below $rating, which slows each boot"
	fi
}

review_lines() {
	local lines
	lines=$(board_lines)
	# Qualcomm's controller chooses its own.
	[[ $lines -lt 4 && $ENGINE_COMPATIBLE != qcom,* ]] || return 0
	echo "note: the board reads on $lines of the chip's 4 data lines, which slows each boot; if all are wired, set spi-rx-bus-width = <4>"
	! has_property "$FLASH_NODE" spi-rx-buswidth || echo "note: spi-rx-buswidth is misspelt, and has no effect"
}

# The rows of "What can stop a board" on the manual's bootloader page.
review_bootloaders() {
	local soc
	soc=$(text_of / compatible)
	if [[ $soc = *st,stm32mp1* ]]; then
		((!CHIP_HAS_QE)) || echo "warning: the STM32MP1's boot ROM and TF-A do not set QE, so they read the $CHIP only on one line"
		((CHIP_PLANES == 1)) || echo "warning: TF-A reads the $CHIP rightly only if the SoC's fuses say that it has two planes"
		[ "$CHIP" != EM73C044VCG-H ] || echo "warning: TF-A turns ECC off and believes the first ready, and the $CHIP allows neither"
		echo "warning: TF-A takes status bit 5 for an ECC failure, and so may refuse a corrected page"
	fi
	[[ $soc != *allwinner,sun8i-t113* || $CHIP_PAGE = 2048 ]] ||
		echo "warning: the T113's boot ROM reads only the first 2 KiB of each of the $CHIP's pages"
	[ -z "$ENGINE_COMPATIBLE" ] || echo "warning: U-Boot needs a driver for the board's ECC engine; its core knows only on-die ECC"
	if grep -qxF "$CHIP" <(chips_in unlisted); then
		echo "warning: U-Boot does not know the $CHIP, even with our series"
	elif grep -qxF "$CHIP" <(chips_in mainline); then
		echo "note: without CONFIG_MTD_SPI_NAND_RUST_TAKE_OVER, the kernel's C entry drives the $CHIP"
		echo "note: our U-Boot series has no entry for the $CHIP; check that your U-Boot has its own"
	else
		echo "note: U-Boot needs the series of 'make patches FOR=u-boot' for the $CHIP"
	fi
}

review_engine() {
	[[ $ENGINE_COMPATIBLE != mediatek,mt762* ]] ||
		echo "warning: this ECC engine looks for a factory's mark at column 512, where no datasheet promises one"
}

review_limits() { review_clock && review_lines && review_engine && review_bootloaders; }
