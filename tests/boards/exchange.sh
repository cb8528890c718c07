# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# Linux's half of scripts/test/boards-u-boot.sh. Every stage lists the bad blocks. The
# stage "answer" then checks what U-Boot wrote, and writes what U-Boot will check.
#
# The blocks of the partition "raw":
#   0, 1     a page with free OOB bytes, from U-Boot; a block in each plane
#   2 to 4   two blocks of data from U-Boot, around a factory bad block
#   5 to 9   the same from Linux
#   10, 11   a block that Linux marks bad, and the one that takes its data
#   12       good: data, and one flip in the marker
#   13       good: data, and noise in the markers of later pages
#   14       bad: one zero bit in the marker, and no data

RAW=/dev/mtd2
page=$(cat /sys/class/mtd/mtd2/writesize)
oob=$(cat /sys/class/mtd/mtd2/oobsize)
free=$(cat /sys/class/mtd/mtd2/oobavail)
block=$(cat /sys/class/mtd/mtd2/erasesize)

# The compressed kernel is as good as random. U-Boot writes its start, and Linux its second MiB.
u_boot_data() { head -c "$1" /dev/ubi0_1; }
linux_data() { tail -c +1048577 /dev/ubi0_1 | head -c "$1"; }

blank() { head -c "$1" /dev/zero | tr '\0' '\377'; }

# same WHAT FILE: standard input has the file's contents.
same() { cmp -s - "$2" || { echo "error: Linux reads other $1 than U-Boot wrote" && false; }; }

# dump BLOCK BYTES OPTION...
dump() {
	local start=$(($1 * block)) length=$2
	shift 2
	nanddump -q -s $start -l "$length" "$@" $RAW
}

# write_page BLOCK SOURCE: a page and its free OOB bytes.
write_page() {
	{ "$2" $((page + free)) && blank $((oob - free)); } >/tmp/page
	nandwrite -q --oob --autoplace -s $(($1 * block)) $RAW /tmp/page
}

# write_marker BLOCK PAGE SOURCE BYTE: a page whose OOB area begins with that byte.
write_marker() {
	{ "$3" "$page" && printf %b "$4" && blank $((oob - 1)); } >/tmp/page
	nandwrite -q --oob -s $(($1 * block + $2 * page)) $RAW /tmp/page
}

check_what_u_boot_wrote() {
	u_boot_data "${volume_size:?}" >/tmp/expected
	head -c "$volume_size" /dev/ubi0_3 | same "UBI data" /tmp/expected
	[ "$(fw_printenv -n from_u_boot)" = hello ] || { echo "error: U-Boot's variable is lost" && false; }

	# nanddump cannot gather the free bytes, so compare with the same page from Linux.
	write_page 15 u_boot_data
	dump 15 "$page" --oob >/tmp/expected
	dump 0 "$page" --oob | same "OOB bytes" /tmp/expected
	dump 1 "$page" --oob | same "OOB bytes" /tmp/expected

	u_boot_data $((2 * block)) >/tmp/expected
	dump 2 $((2 * block)) --bb=skipbad | same "raw data" /tmp/expected

	# Those pages had no OOB bytes, and must not have got those of the page before.
	flash_erase -q $RAW $((15 * block)) 1
	u_boot_data "$page" | nandwrite -q -s $((15 * block)) $RAW -
	dump 15 "$page" --oob >/tmp/expected
	dump 2 "$page" --oob | same "blank OOB bytes" /tmp/expected
}

write_for_u_boot() {
	linux_data "$volume_size" >/tmp/data
	ubiupdatevol /dev/ubi0_4 /tmp/data
	fw_setenv from_linux welcome

	write_page 5 linux_data
	write_page 6 linux_data
	linux_data $((2 * block)) | nandwrite -q -s $((7 * block)) $RAW -

	linux_data "$page" | nandwrite -q --markbad -s $((10 * block)) $RAW - 2>/dev/null
	write_marker 12 0 linux_data '\376'
	write_marker 13 0 linux_data '\377'
	write_marker 13 1 linux_data '\0'
	write_marker 13 63 linux_data '\0'
	write_marker 14 0 blank '\376'
}

bad_blocks() { mtdinfo --map "$1" | grep -o '[0-9]*: [0-9a-f]* *BAD' | cut -d: -f1 | xargs; }

# The first two OOB bytes of the last block of "nand", which U-Boot has marked bad.
marker() {
	local last=$(($(cat /sys/class/mtd/mtd1/size) - block))
	nanddump -q -s $last -l "$page" --oob --bb=dumpbad "$@" /dev/mtd1 2>/dev/null |
		tail -c "$oob" | od -An -tx1 -N2 | xargs | grep .
}

# Not every part has raw access.
echo "marker $(marker --noecc || marker)"
echo "bad_in_nand $(bad_blocks /dev/mtd1)"
echo "bad_in_raw $(bad_blocks $RAW)"
if [ "${stage:?}" = answer ]; then
	mkdir -p /var/lock
	echo '/dev/ubi0:env 0 0x4000' >/etc/fw_env.config
	check_what_u_boot_wrote
	write_for_u_boot
fi
echo "exchanged $stage"
