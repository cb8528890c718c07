# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# What "make run" shows: files on UBIFS survive a power cycle.

. /lib.sh
. /image.sh

mount_flash
cat /tmp/contents >/tmp/sums 2>/dev/null

# A volume that its image fills takes no more files.
if ! grep -q ' /mnt ubifs rw' /proc/mounts; then
	echo "Writing no files: the image has no dynamic volume with UBIFS"
elif [ "$(df -k /mnt | awk 'END { print $4 }')" -gt 4096 ]; then
	echo "Writing files"
	write_files "run-$$" 30 || fail "cannot write"
else
	echo "Writing no files: the volume has no room"
fi

echo "Cycling the chip's power"
{ unmount_volumes && power_cycle; } || fail "cannot probe the chip again"
mount_volumes
[ ! -s /tmp/sums ] || verify_files || fail "files have changed"
no_breaches || fail "the driver broke the datasheet's rules"

cat <<SUMMARY

Chip:      $(cat "$DEVICE/spi-nand/manufacturer") $(cat "$DEVICE/spi-nand/partname") (simulated)
Reads:     $(sed -n 's/^read.//p' "$PARAMS")
UBI:       $(cat /sys/class/ubi/ubi0/total_eraseblocks) good blocks, $(cat /sys/class/ubi/ubi0/bad_peb_count) bad
Verified:  $(sort -u /tmp/sums | wc -l) files and volumes, after a power cycle
Datasheet: $(counter breaches) breaches in $(counter transfers) transfers
SUMMARY
