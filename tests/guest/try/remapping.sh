# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# OpenWrt's block remapping for MediaTek, if the chip's node asks for it.

# How many of the chip's last blocks it hides. The scheme "mediatek,bbt" hides none.
hidden_blocks() {
	local share most
	if [ -e "$NODE/mediatek,bmt-v2" ]; then
		echo $(($(cell "$NODE/mediatek,bmt-pool-size" 0 80) + 2))
	elif [ -e "$NODE/mediatek,nmbm" ]; then
		share=$(($(counter blocks) * $(cell "$NODE/mediatek,bmt-max-ratio" 0 1) / 16))
		most=$(cell "$NODE/mediatek,bmt-max-reserved-blocks" 0 256)
		echo $((most && most < share ? most : share))
	else
		echo 0
	fi
}

usable_blocks() { echo $(($(counter blocks) - $(hidden_blocks))); }

# Otherwise UBI sees the bad blocks, as it does outside the ranges that a board has remapped.
hides_bad_blocks() {
	[ ! -e "$NODE/mediatek,bmt-remap-range" ] && [ "$(hidden_blocks)" -ge "$(counter max_bad_blocks)" ]
}

# Cycles the power of the chip, and of the stand-in for the remapping. That keeps no table, and
# gives the bad blocks the same spares if it meets them in the same order.
restart_board() {
	[ ! -e /sys/module/remap ] || rmmod remap
	power_cycle || fail "cannot probe the chip again"
	! hides_bad_blocks || { insmod /modules/remap.ko "hidden=$(hidden_blocks)" && mtdinfo -M /dev/mtd0 >/dev/null; }
}
