# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# What "make run" shows: on the worst chip that the datasheet allows, the board's UBI attaches,
# and its files survive a power cycle.

. /try/lib.sh
. /try/remapping.sh
. /try/review.sh
. /try/programmer.sh
. /try/volumes.sh

# each_ubi FUNCTION: calls it with the name of each UBI, and its partition's number, first block
# and blocks.
each_ubi() {
	local index=0 number first count
	while read -r number first count _; do
		"$1" "ubi$index" "$number" "$first" "$count" </dev/null
		index=$((index + 1))
	done </tmp/ubis
}

attach_partition() {
	local number="$2"
	# The remapping cuts a partition short, and its stand-in comes too late for that.
	[ "$(cat "$MTD/mtd$2/size")" -lt $((($4 + 1) * BLOCK)) ] || number=$(add_partition "$3" "$4")
	# A product that writes to a locked partition unlocks it first.
	[ ! -e "$MTD/mtd$2/of_node/lock" ] || flash_unlock "/dev/mtd$2" 2>/dev/null
	echo "Attaching UBI to \"$(name_in "$MTD/mtd$2")\""
	attach_or_fail "$number" "${1#ubi}" "$2"
}

first_boot() {
	local volume
	attach_partition "$@"
	review_reserve "$1"
	mount_volumes "$1" /mnt
	for volume in $(writable_volumes | grep "^$1_"); do
		[ -e "/tmp/fixed-up-$volume" ] || fail "$(volume_title "$volume") was made without mkfs.ubifs -F.
    A programmer writes its free pages, and UBIFS would then write them a second time."
	done
	[ -n "${image:-}" ] || {
		ubimkvol "/dev/$1" -N data -m >/dev/null && mkdir "/mnt/$1_0" && mount -t ubifs "$1_0" "/mnt/$1_0"
	} || fail "cannot create UBIFS"
}

write_everywhere() {
	local volume free
	[ -n "$(writable_volumes)" ] || echo "Writing no files: there is no dynamic volume with UBIFS"
	for volume in $(writable_volumes); do
		free=$(df -k "/mnt/$volume" | awk 'END { print $4 }')
		set -- $((free > 4096 ? 30 : free > 512 ? 5 : 0))
		echo "Writing $1 files to $(volume_title "$volume"), which has $free KiB free"
		write_files "$volume/rehearsal-$$" "$1" || fail "cannot write:
$(kernel_errors)"
	done
}

shut_down() {
	local volume
	for volume in $(volumes_of "$1"); do unmount_volume "$volume" "/mnt/$volume" || fail "cannot unmount $volume"; done
	ubidetach -d "${1#ubi}"
}

second_boot() {
	attach_partition "$@"
	mount_volumes "$1" /mnt
	echo "  $(cat "$UBI/$1/total_eraseblocks") LEBs, $(cat "$UBI/$1/bad_peb_count") bad blocks," \
		"$(cat "$UBI/$1/reserved_for_bad") more in reserve"
}

first_probe
show_partitions
if [ -n "${board:-}" ]; then
	review_node | tee /tmp/review
	# MTD has made other partitions than the board means, so trying them would prove nothing.
	! grep -q '^error: partition' /tmp/review || exit 0
fi
program_chip
: >/tmp/sums
each_ubi first_boot
write_everywhere
sort -u /tmp/sums >/tmp/before

echo "Cycling the chip's power"
each_ubi shut_down
restart_board
: >/tmp/sums
each_ubi second_boot
sort -u /tmp/sums | cmp -s - /tmp/before || fail "files have changed"
verify_pieces
[ "$(cat "$MTD"/*/ecc_failures | sort -u)" = 0 ] || fail "pages have become uncorrectable"
if [ -z "${engine:-}" ]; then
	no_breaches || fail "the driver broke the datasheet's rules"
elif ! no_breaches >/dev/null; then
	echo "warning: the commands that a host ECC engine needs break rules of the $PART's datasheet"
fi

cat <<SUMMARY

Chip:      $(cat "$DEVICE/spi-nand/manufacturer") $(cat "$DEVICE/spi-nand/partname") (simulated)
Reads:     $(sed -n 's/^read.//p' "$PARAMS")
Verified:  $(wc -l </tmp/before) files and volumes, after a power cycle
Datasheet: $(counter breaches) breaches in $(counter transfers) transfers
SUMMARY
