# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# JFFS2 writes a cleanmarker to the OOB area of page 0, and data to that page later. Where ECC
# covers those bytes, it has to do without. With markers=kept, the part is one where ECC does not.

. /lib.sh

remount() {
	umount /mnt
	power_cycle
	mount -t jffs2 mtd1 /mnt
	verify_files
}

# Enough to make it erase blocks, and use them again.
churn() {
	for _ in $(seq 16); do
		random /mnt/churn 150000
		sync
	done
}

with_files() {
	mount -t jffs2 mtd1 /mnt
	: >/tmp/sums
	write_files files 6
}

every_page_is_sound() {
	power_cycle
	nanddump -q /dev/mtd1 >/dev/null
	same "$(cat /sys/class/mtd/mtd1/ecc_failures) $(cat /sys/class/mtd/mtd1/bad_blocks)" '0 0'
}

# keeps_its_files [-j]
keeps_its_files() {
	flash_erase -q "$@" /dev/mtd1 0 0
	with_files
	remount
	churn
	remount
	umount /mnt
	every_page_is_sound
	no_breaches
}

an_image_can_follow_the_markers() {
	mkdir -p /tmp/root
	random /tmp/root/file 300000
	mkfs.jffs2 -n -e "$BLOCK" -r /tmp/root -o /tmp/image
	flash_erase -q -j /dev/mtd1 0 0
	same "$(nanddump -q -n -o -l "$PAGE" /dev/mtd1 | od -An -tx1 | grep -c ' 85 19')" \
		"$([ "${markers:-}" = kept ] && echo 1 || echo 0)"
	nandwrite -q -p /dev/mtd1 /tmp/image
	every_page_is_sound
	mount -t jffs2 mtd1 /mnt
	cmp /tmp/root/file /mnt/file
	umount /mnt
}

blank() { head -c "$1" /dev/zero | tr '\0' '\377'; }

# The core's entries write the markers, and then the data, as our earlier releases did.
spoil_with_the_core() {
	power_cycle spi-nand-stock
	flash_erase -q -j /dev/mtd1 0 0
	with_files
	umount /mnt
}

# The same cells on a part that the core has no entry for. A marker gets through beside blank data.
spoil_at_oob_offset() {
	local block oob
	oob=$(cat /sys/class/mtd/mtd1/oobsize)
	{ blank $((PAGE + $1)) && printf '\205\031\003\040\010\0\0\0' && blank $((oob - $1 - 8)); } >/tmp/marker
	flash_erase -q /dev/mtd1 0 0
	for block in $(seq 0 15); do nandwrite -q -o -s $((block * BLOCK)) /dev/mtd1 /tmp/marker; done
	nandwrite -q -p /dev/mtd1 /tmp/image
	md5sum /tmp/root/file | sed 's|/tmp/root|/mnt|' >/tmp/sums
}

# opens_what_was_spoilt core|OFFSET
opens_what_was_spoilt() {
	if [ "$1" = core ]; then spoil_with_the_core; else spoil_at_oob_offset "$1"; fi
	nanddump -q /dev/mtd1 >/dev/null
	[ "${markers:-}" = kept ] || [ "$(cat /sys/class/mtd/mtd1/ecc_failures)" -gt 0 ]
	power_cycle
	mount -t jffs2 mtd1 /mnt
	verify_files
	# The empty blocks still have their markers, and must be erased before they are used.
	sim clear
	churn
	remount
	umount /mnt
	no_breaches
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
sim timing instant
check keeps_its_files
# flash_erase knows no way to mark a chip that has no free OOB bytes.
if [ "$(cat /sys/class/mtd/mtd1/oobavail)" -gt 0 ]; then
	check keeps_its_files -j
	check an_image_can_follow_the_markers
fi
[ -z "${spoil:-}" ] || check opens_what_was_spoilt "$spoil"
[ "$PART" != F50D2G41XA ] || check a_dead_chip_ends_in_an_error
