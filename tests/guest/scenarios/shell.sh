# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# What "make shell" gives: a prompt, with UBIFS mounted.

. /lib.sh
. /image.sh

mount_flash
cat <<HELP

UBIFS is mounted on /mnt, from /dev/mtd0, and mtd-utils are installed.
The driver's state is in $PARAMS.
$SIM/control injects faults; read it for a list.
"exit" leaves, and the chip's contents are then gone.
HELP
setsid cttyhack sh
