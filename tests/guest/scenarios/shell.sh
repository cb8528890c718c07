# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# What "make shell" gives: a prompt, with UBIFS mounted. mtd= is the device for UBI.

. /try/lib.sh
. /try/volumes.sh

: "${mtd:=0}"
first_probe
dmesg | sed -n 's/.*spi-nand spi0.0: /  /p'
if [ -n "${image:-}" ]; then
	echo "Flashing the image"
	ubiformat "/dev/mtd$mtd" -q -y -O "${vid:?}" -f /work/image || fail "ubiformat could not flash the image"
	attach_or_fail "$mtd" 0
	mount_volumes ubi0 /volumes
	first=$(writable_volumes | head -n 1)
	[ -z "$first" ] || mount --move "/volumes/$first" /mnt
	grep -E ' (ubifs|squashfs) ' /proc/mounts | cut -d ' ' -f 1,2 | sed 's/ / is on /'
else
	echo "Attaching UBI and creating a file system"
	attach_or_fail "$mtd" 0
	make_volume || fail "cannot create UBIFS"
fi
if mount_share host 2>/dev/null; then
	share="/host is your folder. Put large files there: all else is in RAM."
else
	share="To move files in and out, start with SHARE=<dir>."
fi
cat <<HELP

$(cat /proc/mtd)

UBI is on /dev/mtd$mtd, and /dev/mtd0 is the whole chip. mtd-utils and spinand-report are installed.
$share
The driver's state is in $PARAMS.
$SIM/control injects faults; read it for a list.
"exit" leaves, and the chip's contents are then gone.
HELP
setsid cttyhack sh
