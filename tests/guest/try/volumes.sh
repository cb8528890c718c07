# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# Attaches UBI, and mounts and checks its volumes. A VOLUME is a name such as ubi0_2.

UBI=/sys/class/ubi

# volumes_of UBI: in the order of their numbers.
volumes_of() { find $UBI -name "$1_*" | sed 's,.*/,,' | sort -t _ -k 2n; }

writable_volumes() { sed -n 's/ .* ubifs rw.*//p' /proc/mounts; }

is_static() { [ "$(cat "$UBI/$1/type")" = static ]; }

volume_title() { echo "Volume ${1#*_}, $(name_in "$UBI/$1") ($(cat "$UBI/$1/type"))"; }

# magic_at VOLUME LEB
magic_at() {
	dd if="/dev/$1" bs=4 skip=$(($2 * $(cat "$UBI/$1/usable_eb_size") / 4)) count=1 2>/dev/null | od -An -tx1 | tr -d ' '
}

# What a volume holds. UBIFS shows in its second LEB too, if the first is damaged.
contents_of() {
	[ "$(magic_at "$1" 1)" != 31181006 ] || { echo UBIFS && return; }
	case $(magic_at "$1" 0) in
	31181006) echo UBIFS ;;
	68737173) echo squashfs ;;
	'' | ffffffff) echo nothing ;;
	*) echo data ;;
	esac
}

# damaged_lebs VOLUME: those of a static volume whose checksum is wrong.
damaged_lebs() {
	forget_log
	insmod /modules/ubi_check.ko "volume=/dev/$1" || fail "cannot check $1"
	rmmod ubi_check
	dmesg | sed -n 's/^ubi_check: damaged LEB //p'
}

# mount_volume VOLUME DIR ro|rw: UBIFS checks the CRC of file data only if it is asked to.
mount_volume() {
	mkdir -p "$2"
	if [ "$(contents_of "$1")" = squashfs ]; then
		ubiblock --create "/dev/$1" && mount -t squashfs -o ro "/dev/ubiblock${1#ubi}" "$2"
	else
		mount -t ubifs -o "$3,loud,chk_data_crc" "$1" "$2"
	fi 2>/dev/null
}

# unmount_volume VOLUME DIR
unmount_volume() {
	! grep -q " $2 " /proc/mounts || umount "$2" || return
	[ ! -e "/dev/ubiblock${1#ubi}" ] || ubiblock --remove "/dev/$1"
}

# check_volume VOLUME DIR: mounts it there, reads all of it, and prints what it holds. /tmp/sums
# gets the checksums.
check_volume() {
	local contents mode=rw
	contents=$(contents_of "$1")
	! is_static "$1" || { [ -z "$(damaged_lebs "$1")" ] && [ "$(cat "$UBI/$1/corrupted")" = 0 ]; } || return
	! is_static "$1" && [ "$(cat "$UBI/${1%_*}/ro_mode")" = 0 ] || mode=ro
	case $contents in
	nothing) echo empty ;;
	data) md5sum "/dev/$1" >>/tmp/sums && echo "$(cat "$UBI/$1/data_bytes") bytes of data" ;;
	*)
		mount_volume "$1" "$2" $mode && find "$2" -type f -exec md5sum {} + >>/tmp/sums || return
		echo "$contents, $(find "$2" -type f -print0 | tr -dc '\0' | wc -c) files"
		;;
	esac
}

# mount_volumes UBI DIR: each on a folder in DIR, with a line for each.
mount_volumes() {
	local volume found
	for volume in $(volumes_of "$1"); do
		forget_log
		found=$(check_volume "$volume" "$2/$volume") || fail "$(volume_title "$volume") is damaged or unfit:
$(kernel_errors)"
		echo "  $(volume_title "$volume"): $found"
		! dmesg | grep -q 'free space fixup complete' || touch "/tmp/fixed-up-$volume"
	done
}

# attach_or_fail MTD NUMBER [PARTITION]: as ubiNUMBER. MTD may stand in for the partition.
attach_or_fail() {
	local what
	what="partition \"$(name_in "$MTD/mtd${3:-$1}")\""
	forget_log
	ubiattach -m "$1" -d "$2" -O "${vid:-$PAGE}" -b "${limit:?}" >/dev/null 2>&1 && return
	! dmesg | grep -qE 'enough (PEBs|physical)|too large reserved_pebs' ||
		fail "the volumes need more LEBs than $what has on this chip:
$(kernel_errors)"
	fail "UBI refuses $what:
$(kernel_errors)"
}

# review_reserve UBI: after an attach.
review_reserve() {
	local blocks
	dmesg | sed -n 's/.*\(cannot reserve enough PEBs.*\)/warning: UBI \1/p'
	blocks=$(cd "$UBI/$1" && echo $(($(cat reserved_for_bad) + $(cat avail_eraseblocks) + $(cat bad_peb_count))))
	# On a chip with fewer bad blocks, a volume that takes all the room leaves only the limit.
	if [ -z "${image:-}" ] || dmesg | grep -q 're-sized from'; then
		blocks=$((($(counter blocks) * limit + 1023) / 1024))
	fi
	[ "$blocks" -ge "$(counter max_bad_blocks)" ] || hides_bad_blocks ||
		echo "error: UBI's volumes leave room for $blocks bad blocks, and the $PART may have $(counter max_bad_blocks)"
}
