# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# Puts the user's UBI image, /payload, on the chip and mounts it.

fail() {
	echo "error: $*"
	exit 1
}

# The big-endian word at an offset of the image.
word() { echo $((0x0$(od -An -tx1 -j "$1" -N 4 /payload 2>/dev/null | tr -d ' '))); }

mount_image() {
	local magic=$((0x55424923)) peb=16384 size vid data
	size=$(stat -c %s /payload)
	vid=$(word 16)
	data=$(word 20)
	while [ $peb -lt "$size" ] && [ "$(word $peb)" != $magic ]; do
		peb=$((peb * 2))
	done

	local hint="make it with ubinize -m $PAGE -p $((BLOCK / 1024))KiB"
	[ $peb = "$BLOCK" ] ||
		fail "the image is for $((peb / 1024)) KiB blocks, but $PART has $((BLOCK / 1024)) KiB; $hint"
	[ $((vid < data - vid)) = 0 ] ||
		fail "the image is for $vid-byte sub-pages, which $PART lacks; $hint, without -s"
	[ $((vid % PAGE == 0 && data - vid == PAGE)) = 1 ] ||
		fail "the image is for $((data - vid))-byte pages or sub-pages, but $PART has $PAGE; $hint"
	[ $((size % BLOCK)) = 0 ] || fail "the image ends in the middle of a block; is it cut short?"
	[ "$size" -le "$(cat /sys/class/mtd/mtd0/size)" ] || fail "the image is larger than $PART"

	echo "Flashing the image ($((size / 1024)) KiB)"
	ubiformat /dev/mtd0 -q -y -O "$vid" -f /payload || fail "ubiformat could not flash the image"
	rm /payload
	forget_log
	export VID="$vid"
	mount_volume || fail "the kernel refuses the image:
$(dmesg | grep -i 'error' | head -n 5)"
}

# Mounts the first volume that holds UBIFS.
mount_volume() {
	local volume
	ubiattach -m 0 -O "${VID:-$PAGE}" >/dev/null 2>&1 || return
	for volume in /dev/ubi0_*; do
		mount -t ubifs "${volume#/dev/}" /mnt 2>/dev/null && return
	done
	false
}

# Mounts the user's image, or else a new file system.
mount_flash() {
	[ -e /dev/mtd0 ] || fail "no chip was found: $(dmesg | grep spi)"
	dmesg | sed -n 's/.*spi-nand spi0.0: /  /p'
	if [ -e /payload ]; then
		mount_image
	else
		echo "Attaching UBI and creating a file system"
		{ ubiattach -m 0 >/dev/null && make_volume; } || fail "cannot create UBIFS"
	fi
}
