# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# What "make run" and "make shell" share. scripts/try/run.sh sets these:
#   board=own  the chip's node is the user's
#   engine=    the host ECC engine to play
#   split=     the controller cuts loads into such pieces
#   limit=     UBI's reserve for each 1024 blocks
#   image=     ubi, factory or dump: /work has what scripts/try/flash_file.py has written
#   vid=       the offset of the volume headers in that image

. /lib.sh

MTD=/sys/class/mtd
NODE=$DEVICE/of_node
export MTD NODE

fail() {
	echo "error: $*"
	exit 1
}

# printable TEXT
printable() { printf %s "$1" | tr '\1-\37\177' '?'; }

# name_in DIR: that of a partition or a volume in sysfs. It may hold any byte.
name_in() { printable "$(cat "$1/name")"; }

# cell FILE INDEX DEFAULT: a number from a property in the device tree.
cell() {
	if [ -s "$1" ]; then echo $((0x0$(od -An -tx1 -j $((4 * $2)) -N 4 "$1" | tr -d ' '))); else echo "$3"; fi
}

# The kernel's first errors since forget_log, without its backtraces.
kernel_errors() { dmesg | grep -iE '^(ubi|squashfs).* error' | head -n 4 | cut -c -200 | sed 's/^/    /'; }

# mount_share TAG: on /TAG.
mount_share() { mkdir -p "/$1" && mount -t 9p -o trans=virtio,msize=524288 "$1" "/$1"; }

# Probes the chip behind the board's controller, and leaves only that in the log.
first_probe() {
	[ -z "${image:-}" ] || mount_share work || fail "cannot reach the image"
	[ -z "${engine:-}" ] || { load_host_engine "$engine" && sleep 1; }
	sim split-loads "${split:-0}"
	unbind
	forget_log
	sim clear
	power_cycle 2>/dev/null || fail "the probe fails:
$(dmesg | sed 's/^/    /')"
}

# Prints the MTD number, the offset in the chip and the size of each partition.
partitions() {
	local sysfs start
	for sysfs in "$MTD"/mtd*[0-9]; do
		[ -e "$sysfs/offset" ] || continue
		printf '%s ' "${sysfs##*mtd}"
		start=0 && set -- "$(realpath "$sysfs")"
		while [ -e "$1/offset" ]; do start=$((start + $(cat "$1/offset"))) && set -- "${1%/*}"; done
		echo "$start $(cat "$sysfs/size")"
	done | sort -n | grep . || echo "0 0 $(cat "$MTD/mtd0/size")"
}

is_writable() { [ $(($(cat "$MTD/mtd$1/flags") & 0x400)) != 0 ]; }

# add_partition FIRST COUNT: makes one of those blocks, and prints its MTD number.
add_partition() {
	mtdpart add /dev/mtd0 rehearsal $(($1 * BLOCK)) $(($2 * BLOCK)) &&
		sed -n 's/^mtd\([0-9]*\):.* "rehearsal"$/\1/p' /proc/mtd | tail -n 1
}

# write_blocks FROM TO COUNT: from the image to the chip, where it skips bad blocks.
write_blocks() {
	[ "$3" -gt 0 ] || return 0
	# It warns of pages of FFh, which do no harm here.
	nandwrite -q --input-skip $(($1 * BLOCK)) --input-size $(($3 * BLOCK)) -s $(($2 * BLOCK)) \
		/dev/mtd0 /work/image >/tmp/nandwrite 2>&1 || { cat /tmp/nandwrite && false; }
}
