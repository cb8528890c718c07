# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# What "make run" shows: files on UBIFS survive a power cycle.

. /lib.sh
. /image.sh

mount_flash
find /mnt -type f -exec md5sum {} + >/tmp/sums
found=$(wc -l </tmp/sums)
[ "$found" = 0 ] || echo "Mounted the image: $found files"

# A volume that its image fills, or a static one, takes no more files.
if [ "$(df -k /mnt | awk 'END { print $4 }')" -gt 4096 ] && [ -w /mnt ]; then
	echo "Writing files"
	write_files "run-$$" 30 || fail "cannot write"
else
	echo "Writing no files: the volume has no room"
fi

echo "Cycling the chip's power"
{ detach && power_cycle && mount_volume; } || fail "cannot mount again"
[ ! -s /tmp/sums ] || verify_files || fail "files have changed"
no_breaches || fail "the driver broke the datasheet's rules"

cat <<SUMMARY

Chip:      $(cat "$DEVICE/spi-nand/manufacturer") $(cat "$DEVICE/spi-nand/partname") (simulated)
Reads:     $(sed -n 's/^read.//p' "$PARAMS")
UBI:       $(cat /sys/class/ubi/ubi0/total_eraseblocks) good blocks, $(cat /sys/class/ubi/ubi0/bad_peb_count) bad
UBIFS:     $(wc -l </tmp/sums) files verified after a power cycle
Datasheet: $(counter breaches) breaches in $(counter transfers) transfers
SUMMARY
