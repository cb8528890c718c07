# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# What "make shell" gives: a prompt, with UBIFS mounted.

. /lib.sh
. /image.sh

mount_flash
if mkdir /host && mount -t 9p -o trans=virtio host /host 2>/dev/null; then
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
