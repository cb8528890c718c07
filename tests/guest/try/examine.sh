# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# Examines one volume of a dump. Its files go to one of three folders in /work/files:
#   whole      checksums vouch for them
#   unchecked  they read without an error, but nothing vouches for them
#   damaged    they are known to be wrong

. /try/copy.sh

FILES=/work/files

# doubt TEXT: damage that cannot be laid to any one file.
doubt() {
	damaged "$*"
	verdict=unchecked
}

# fsck.ubifs drops what it cannot mend, and a file then has holes or is older than it was.
salvage_ubifs() {
	doubt "UBIFS does not mount, so any file may be wrong or missing:"
	kernel_errors | sed 's/^/  /'
	fsck.ubifs -y "/dev/$1" >/dev/null 2>&1
	mount_volume "$1" /mnt ro
}

# A mount drops the journal's last nodes without a word if one of them is damaged. fsck.ubifs has
# the same code, and can be made to tell. Its -1 stands for empty space.
journal_is_whole() {
	fsck.ubifs -n -g 4 "/dev/$1" 2>&1 | grep -m 1 -E 'found corruption \((0|-[2-9])\)|finished, log head' | grep -q finished
}

examine_ubifs() {
	is_static "$1" || journal_is_whole "$1" ||
		doubt "its journal is damaged, as after a power cut, so any file may lack its last changes"
	forget_log
	mount_volume "$1" /mnt ro || salvage_ubifs "$1" || return
	copy_files "$(copy_limit "$1")"
	[ -z "$lebs" ] || verdict=unchecked
}

# squashfs has no checksum for what it stores uncompressed. To find the files that lie in the
# damaged LEBs, change every byte of those, and see which files change.
blame_squashfs_files() {
	local size leb
	size=$(cat "$UBI/$1/usable_eb_size")
	unmount_volume "$1" /mnt
	cat "/dev/$1" >/work/volume
	for leb in $lebs; do
		dd if="/dev/$1" bs="$size" skip="$leb" count=1 status=none | tr '\0-\377' '\1-\377\0' |
			dd of=/work/volume bs="$size" seek="$leb" iflag=fullblock conv=notrunc status=none
	done
	ubiupdatevol "/dev/$1" /work/volume && mount_volume "$1" /mnt ro
	set_aside_changed_files
}

examine_squashfs() {
	forget_log
	mount_volume "$1" /mnt ro || return
	copy_files "$(copy_limit "$1")"
	[ -z "$lebs" ] || [ ! -d "$TO" ] || blame_squashfs_files "$1"
}

examine_data() {
	[ -z "$lebs" ] || verdict=damaged
	cat "/dev/$1" 2>/dev/null >"$TO" && return
	! cat "/dev/$1" >/dev/null 2>&1 || fail "cannot write to the host; is its disk full?"
	verdict=damaged
	false
}

copy_limit() { echo $((64 * $(cat "$UBI/$1/data_bytes"))); }

# A volume may begin with FFh, or have lost its first LEB.
is_blank() { [ -z "$(tr -d '\377' <"/dev/$1" | head -c 1 | od -An)" ]; }

# examine_volume VOLUME FOLDER [LOST]: LOST is "blocks" if its UBI has lost some, "end" if the dump
# may lack its last ones, or "bounds" if it may be two UBIs.
examine_volume() {
	local contents lebs='' verdict=whole name
	name=$2/${1#*_}-$(name_in "$UBI/$1" | tr -c 'A-Za-z0-9_-' _)
	TO=/work/staged DAMAGED=$FILES/damaged/$name LISTING=$FILES/listings/$name.txt
	mkdir -p "${LISTING%/*}"
	contents=$(contents_of "$1")
	[ "$contents" != nothing ] || is_blank "$1" 2>/dev/null || contents=data
	echo "  $(volume_title "$1"): $contents"

	[ "$(cat "$UBI/$1/upd_marker")" = 0 ] || { damaged "an update of it was cut short" && return; }
	[ "${3:-}" != bounds ] || verdict=unchecked
	if is_static "$1"; then
		lebs=$(damaged_lebs "$1" | xargs)
		[ -z "$lebs" ] || damaged "the checksum is wrong in LEB $lebs"
		[ -n "$lebs" ] || [ "$(cat "$UBI/$1/corrupted")" = 0 ] || { damaged "it has lost a LEB" && return; }
	else
		[ "${3:-}" != blocks ] || doubt "the lost blocks may have been this volume's, so any of it may be old or missing"
		[ "$contents" = UBIFS ] && [ "${3:-}" != end ] || verdict=unchecked
	fi
	forget_log
	case $contents in
	nothing) return ;;
	UBIFS) examine_ubifs "$1" ;;
	squashfs) examine_squashfs "$1" ;;
	data) name=$name.bin && examine_data "$1" ;;
	esac || { damaged "all of it; the kernel cannot read it:" && kernel_errors | sed 's/^/  /'; }
	unmount_volume "$1" /mnt

	[ -e "$TO" ] || return 0
	mkdir -p "$FILES/$verdict/$2"
	mv "$TO" "$FILES/$verdict/$name" || fail "cannot write to the host"
	if [ -d "$FILES/$verdict/$name" ]; then
		echo "    $(find "$FILES/$verdict/$name" -type f -print0 | tr -dc '\0' | wc -c) files in $verdict/$name"
	else
		echo "    $(stat -c %s "$FILES/$verdict/$name") bytes in $verdict/$name"
	fi
}
