# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# Copies a stranger's file system, mounted on /mnt, to the host. Only files and folders are made,
# and no link is followed. $TO gets what reads without an error, and $DAMAGED the rest.

damaged() { echo "    damaged: $*"; }

# damaged_path PATH REASON
damaged_path() { damaged "$(printable "/${1#./}"): $2"; }

# set_aside PATH REASON
set_aside() {
	mkdir -p "$DAMAGED/${1%/*}" && mv "$TO/$1" "$DAMAGED/$1" 2>/dev/null
	damaged_path "$@"
}

# copy_file PATH: what can be read of a damaged file keeps its place, with zeros between.
copy_file() {
	rm -f "$TO/$1"
	cat "$1" 2>/dev/null >"$TO/$1" && return
	[ -e "$TO/$1" ] || { damaged_path "$1" "the host takes no such name" && return; }
	dd if="$1" of="$TO/$1" bs=4096 conv=noerror,sync count=$((($(stat -c %s "$1") + 4095) / 4096)) 2>/dev/null
	truncate -s "$(stat -c %s "$1")" "$TO/$1" || fail "cannot write to the host"
	! cat "$1" >/dev/null 2>&1 || fail "cannot write to the host; is its disk full?"
	set_aside "$1" "some of its data is lost"
}

is_too_large() {
	[ -n "$TOO_LARGE" ] && [ "$(stat -c %s "$1")" -ge "$TOO_LARGE" ] &&
		damaged_path "$1" "it claims $(stat -c %s "$1") bytes, too many for its volume, and is not copied"
}

# each_file FUNCTION: calls it with each path in /tmp/files.
each_file() {
	local path
	# shellcheck disable=SC3045 # BusyBox has it
	while IFS= read -r -d '' path; do "$1" "$path"; done </tmp/files
}

# copy_folder PATH: it begins with a dot. Only the kernel's log shows a listing that is cut short.
copy_folder() {
	local folder="$1" entry
	mkdir -p "$TO/$folder" || { damaged_path "$folder" "the host takes no such name" && return; }
	forget_log
	set -- "$folder"/* "$folder"/.[!.]* "$folder"/..?*
	! dmesg | grep -qi error || damaged_path "$folder/" "entries may be missing"

	for entry; do
		if [ -L "$entry" ] || [ -e "$entry" ]; then
			[ -L "$entry" ] || [ ! -f "$entry" ] || is_too_large "$entry" || printf '%s\0' "$entry" >&3
		else
			case ${entry##*/} in
			'*' | '.[!.]*' | '..?*') ;;
			*) damaged_path "$entry" "its inode is lost" ;;
			esac
		fi
	done 3>/tmp/files
	xargs -r0 cp -t "$TO/$folder" </tmp/files 2>/dev/null || each_file copy_file
	for entry; do [ -L "$entry" ] || [ ! -d "$entry" ] || copy_folder "$entry"; done
}

# copy_files LIMIT: holes and hard links let a small volume claim any size, so the largest files
# are left out until the rest has at most so many bytes.
copy_files() {
	cd /mnt || exit
	find . -exec stat -c '%A %u:%g %s %y %N' {} + >"$LISTING" 2>/dev/null
	TOO_LARGE=$(find . -type f -exec stat -c %s {} + 2>/dev/null | sort -n |
		awk -v left="$1" '(left -= $1) < 0 { print; exit }')
	copy_folder .
	cd /
}

set_aside_if_changed() { cmp -s "$TO/$1" "/mnt/$1" 2>/dev/null || set_aside "$1" "it depends on a damaged LEB"; }

set_aside_changed_files() {
	chmod -R u+r "$TO"
	(cd "$TO" && find . -type f -print0) >/tmp/files
	each_file set_aside_if_changed
}
