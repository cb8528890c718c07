# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# JFFS2 writes a cleanmarker to the OOB area of page 0, and data to that page later.
# That works only where ECC leaves those bytes out.

. /lib.sh

# with_files DRIVER: a new file system with some files, mounted again after a power cycle.
with_files() {
	power_cycle "$1"
	flash_erase -q -j /dev/mtd2 0 0
	mount -t jffs2 mtd2 /mnt
	: >/tmp/sums
	write_files files 6
	umount /mnt
	power_cycle "$1"
}

works() {
	with_files "$1"
	mount -t jffs2 mtd2 /mnt
	verify_files
	# Enough to make it erase blocks, and write its own cleanmarkers.
	for _ in 1 2 3 4 5 6 7 8; do
		random /mnt/churn 150000
		sync
	done
	umount /mnt
	mount -t jffs2 mtd2 /mnt
	verify_files
	umount /mnt
	same "$(cat /sys/class/mtd/mtd2/ecc_failures)" 0
	[ "$1" != spi-nand ] || no_breaches
}

spoils_only_first_pages() {
	with_files "$1"
	nanddump /dev/mtd2 2>&1 >/dev/null | sed -n 's/.*uncorrectable.* offset //p' >/tmp/offsets
	[ -s /tmp/offsets ]
	while read -r offset; do
		same $((offset % BLOCK)) 0
	done </tmp/offsets
}

# Without cleanmarkers, JFFS2 has to erase a block before it can write.
a_dead_chip_ends_in_an_error() {
	power_cycle
	flash_erase -q /dev/mtd2 0 0
	mount -t jffs2 -o ro mtd2 /mnt
	sim id absent 0
	(mount -o remount,rw /mnt && ! cp /lib.sh /mnt && umount /mnt && touch /tmp/ended) &
	for _ in $(seq 30); do [ -e /tmp/ended ] || sleep 1; done
	[ -e /tmp/ended ]
	sim id own
	same "$(cat /sys/class/mtd/mtd2/bad_blocks)" 0
}

load_stock_core
sim false-ready off
sim timing instant
: "${driver:=spi-nand}"
if [ "$PART" = F50D2G41XA ]; then check works "$driver"; else check spoils_only_first_pages "$driver"; fi
[ "$PART $driver" != 'F50D2G41XA spi-nand' ] || check a_dead_chip_ends_in_an_error
