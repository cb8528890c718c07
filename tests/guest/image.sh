# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# Puts the user's UBI image, /payload, on the chip and checks its volumes.
# mtd= is the device for UBI, or else the whole chip.

: "${mtd:=0}"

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
	[ "$size" -le "$(cat "/sys/class/mtd/mtd$mtd/size")" ] || fail "the image is larger than $PART"

	echo "Flashing the image ($((size / 1024)) KiB)"
	ubiformat "/dev/mtd$mtd" -q -y -O "$vid" -f /payload || fail "ubiformat could not flash the image"
	rm /payload
	forget_log
	export VID="$vid"
	mount_volumes
}

# refuse WHAT
refuse() { fail "the kernel refuses $1:
$(dmesg | grep -i 'error' | head -n 5)"; }

# What the volume ubi0_N holds, by its first bytes.
contents_of() {
	case $(od -An -tx1 -N 4 "/dev/$1" 2>/dev/null | tr -d ' ') in
	31181006) echo UBIFS ;;
	68737173) echo squashfs ;;
	'' | ffffffff) echo nothing ;;
	*) echo data ;;
	esac
}

# mount_on DIR ARGUMENT...: mounts, reads every file, and prints how that went.
mount_on() {
	local dir="$1"
	shift
	mkdir -p "$dir" && mount "$@" "$dir" || return
	find "$dir" -type f -exec md5sum {} + >/tmp/found || return
	cat /tmp/found >>/tmp/contents
	echo "$(wc -l </tmp/found) files, on $dir"
}

# check_volume ubi0_N: prints what it holds. The first dynamic UBIFS is mounted on /mnt.
check_volume() {
	local sysfs="/sys/class/ubi/$1" dir="/volumes/${1#*_}" contents
	if [ "$(cat "$sysfs/type")" = static ]; then
		md5sum "/dev/$1" >>/tmp/contents && [ "$(cat "$sysfs/corrupted")" = 0 ] || return
	elif ! grep -q ' /mnt ' /proc/mounts; then
		dir=/mnt
	fi
	contents=$(contents_of "$1")
	case $contents:$dir in
	UBIFS:/mnt) printf 'UBIFS, ' && mount_on /mnt -t ubifs "$1" ;;
	UBIFS:*) printf 'UBIFS, ' && mount_on "$dir" -t ubifs -o ro "$1" ;;
	squashfs:*)
		printf 'squashfs, ' && ubiblock --create "/dev/$1" &&
			mount_on "/volumes/${1#*_}" -t squashfs -o ro "/dev/ubiblock${1#ubi}"
		;;
	nothing:*) echo empty ;;
	*) md5sum "/dev/$1" >>/tmp/contents && echo "$(cat "$sysfs/data_bytes") bytes of data" ;;
	esac
}

# Attaches UBI, and prints a line for each volume. /tmp/contents gets their checksums.
mount_volumes() {
	local number sysfs found
	: >/tmp/contents
	ubiattach -m "$mtd" -O "${VID:-$PAGE}" >/dev/null 2>&1 || refuse "the image"
	for number in $(seq 0 127); do
		sysfs=/sys/class/ubi/ubi0_$number
		[ -e "$sysfs" ] || continue
		found=$(check_volume "ubi0_$number") || refuse "volume $number, $(cat "$sysfs/name")"
		echo "  Volume $number, $(cat "$sysfs/name") ($(cat "$sysfs/type")): $found"
	done
}

unmount_volumes() {
	local device
	sed -n 's,^[^ ]* \(/mnt\|/volumes/[0-9]*\) .*,\1,p' /proc/mounts | xargs -r umount || return
	for device in /dev/ubiblock0_*; do
		[ ! -e "$device" ] || ubiblock --remove "/dev/ubi${device#/dev/ubiblock}" || return
	done
	ubidetach -d 0
}

# Mounts the user's image, or else a new file system.
mount_flash() {
	[ -e /dev/mtd0 ] || fail "no chip was found: $(dmesg | grep spi)"
	dmesg | sed -n 's/.*spi-nand spi0.0: /  /p'
	if [ -e /payload ]; then
		mount_image
	else
		echo "Attaching UBI and creating a file system"
		{ ubiattach -m "$mtd" >/dev/null && make_volume; } || fail "cannot create UBIFS"
	fi
}
