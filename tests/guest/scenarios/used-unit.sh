# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# Makes the dumps of a returned unit for scripts/test/rehearsals.sh. The unit has /work/unit.ubi,
# and loses its power with /work/late in the journal of the volume "data".

. /try/lib.sh

set -e
mount_share work
sim timing instant
ubiformat -q -y /dev/mtd3 -f /work/unit.ubi
ubiattach -m 3 >/dev/null
wait_for_ubi
mount -t ubifs ubi0:data /mnt
for file in /work/late/*; do cp "$file" /mnt && sync "/mnt/${file##*/}"; done
nanddump -q -n -o --bb=dumpbad -f /work/raw.bin /dev/mtd0
nanddump -q -f /work/partition.bin /dev/mtd3
