# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# The manual's page on a product in the field. /payload has the folders old and new, each with a
# kernel and a root. With cuts=, the update also meets power cuts.

. /lib.sh
. /transcript.sh
. /module.sh

UBI=/sys/class/ubi/ubi0
BLOCK_BYTES=$BLOCK

# The chip's row of the page's table.
read -r _ _ block leb lebs data_mib <<END
$(grep "^$(($(counter blocks) * BLOCK >> 20))  *$PAGE " /field.rst)
END
sed -i "s/# PAGE=2048 .*/# PAGE=$PAGE BLOCK=$block LEB=$leb/" /field.rst

# Each check is a shell of its own, and needs the page's variables and its way to find a partition.
sizes() { eval "$(transcript field | sed -n 's/^# PAGE=/PAGE=/p')"; }
eval "$(transcript field | sed -n 's/^# mtd()/mtd()/p')"

operations() { echo $(($(counter programs) + $(counter erases))); }

reboot_board() {
	umount /mnt 2>/dev/null || :
	ubidetach -d 0
	unbind
	sim power-cut 0
	sim power cycle
	usleep 10000
	bind
	ubiattach -p "$(mtd ubi)" -b 22 >/dev/null
}

# Does what the bootloader and the kernel do, and sets $release to what has booted.
boot_slot() {
	local kernel=0 root=2
	[ "$(cat ${UBI}_0/name)" = kernel_a ] || { kernel=1 root=3 && same "$(cat ${UBI}_1/name)" kernel_b; }
	[ -e /dev/ubiblock0_$root ] || ubiblock --create /dev/ubi0_$root
	mount -t squashfs -o ro /dev/ubiblock0_$root /root
	read -r release </root/release
	diff -r /root "$release/root"
	cmp /dev/ubi0_$kernel "$release/kernel.itb"
	umount /root
}

boots() {
	reboot_board
	boot_slot
	same "$release" "$1"
}

it_installs() {
	transcript field 'The layout' | sed '/^#/d' >ubinize.cfg
	cp old/kernel.itb old/root.squashfs .
	follow field 'The layout'
	follow field Installing
	same "$(cat ${UBI}_?/reserved_ebs | awk '{ sum += $1 } END { print sum }')" "$lebs"
	same $(($(cat ${UBI}_4/reserved_ebs) * leb >> 20)) "$data_mib"
	# The kernel's command line has the page's ubi.block=.
	[ -z "${cuts:-}" ] || [ -e /dev/ubiblock0_2 ]
	boots old
}

the_data_lies_over_the_root() {
	[ -e /dev/ubiblock0_2 ]
	mount -t ubifs ubi0:data /mnt
	mount -t squashfs -o ro /dev/ubiblock0_2 /root
	mkdir /mnt/upper /mnt/work merged
	mount -t overlay -o lowerdir=/root,upperdir=/mnt/upper,workdir=/mnt/work overlay merged
	echo changed >merged/release
	umount merged /root
	same "$(cat /mnt/upper/release)" changed
	rm -r /mnt/work
	umount /mnt
}

it_updates() {
	follow field Updating
	boots new
}

go_back() { ubirename /dev/ubi0 kernel_b spare spare kernel_a; }

# The cuts fall all through the update, and on each of the last operations before it has succeeded.
a_cut_leaves_the_old_or_the_new() {
	local before total at seen=''
	go_back
	wait_for_ubi
	before=$(operations)
	follow field Updating
	total=$(($(operations) - before))
	go_back
	for at in 1 2 3 5 8 $(seq 20 $((total / 8)) $((total - 30))) $(seq $((total - 30)) 2 "$total"); do
		wait_for_ubi
		sim power-cut "$at" "$at"
		type_in field Updating
		reboot_board
		boot_slot
		seen="$seen $release"
		[ "$release" = old ] || go_back
	done
	echo "$seen" | grep -q 'old.*new'
	same "$(cat $UBI/bad_peb_count)" 2
	it_updates
}

factory_data_is_there() { nanddump -q --bb=skipbad -l 65536 "$(mtd factory)" | cmp - calibration; }

has_its_data() {
	boots new
	mount -t ubifs ubi0:data /mnt
	verify_files
	factory_data_is_there
	detach
}

# The page is in the factory's data.
a_backup_with_a_lost_page_fails() {
	local row=$((0x200000 / PAGE + 3))
	sizes
	mkdir /tmp/failed
	cd /tmp/failed
	mount -t ubifs ubi0:data /mnt
	sim flip $row 0 30
	type_in field 'Backing up'
	sim flip $row 0 30
	umount /mnt
	grep -q FAILED /tmp/printed
	same "$(ls)" partial
}

it_backs_up() {
	sizes
	mount -t ubifs ubi0:data /mnt
	write_files user 5
	follow field 'Backing up'
	detach
}

it_restores_on_the_same_chip() {
	sizes
	follow field Installing
	has_its_data
	[ -z "$otp" ] || flash_otp_dump -u "$(mtd boot)" | grep -q '^0x0000: 6d 61 63'
}

# new_chip BAD_BLOCK...
new_chip() {
	local bad
	unbind
	sim wipe
	sim timing instant
	for bad; do sim bad-block "$bad"; done
	bind
}

it_restores_on_a_chip_with_other_bad_blocks() {
	local first=$((0x300000 / BLOCK_BYTES))
	sizes
	new_chip $((0x200000 / BLOCK_BYTES)) "$first" $((first + 3)) $((first + 4)) 100 101 102 400
	follow field Installing
	follow field Restoring
	has_its_data
}

# On the boot partition, which is small enough to dump.
the_wrong_ways_fail() {
	new_chip 2
	ubiformat -q -y "$(mtd boot)"
	nanddump -q -n -o --bb=dumpbad -f raw.bin "$(mtd boot)"
	nanddump -q --bb=skipbad -f whole.bin "$(mtd boot)"

	new_chip 5 6
	refused 'too large' ubiformat -y "$(mtd boot)" -f whole.bin
	nandwrite -q -n -o "$(mtd boot)" raw.bin || :
	power_cycle
	same "$(cat "/sys/class/mtd/$(basename "$(mtd boot)")/bad_blocks")" 3
}

[ ! -e /modules/spinand_rust.ko ] || load
mkdir -p /tmp/product/data /root
cd /tmp/product && tar -xf /payload && rm /payload || exit
echo setting >data/first
sim timing instant
random calibration 65536
nandwrite -q "$(mtd factory)" calibration
otp=$(echo mac | flash_otp_write -u "$(mtd boot)" 0 2>/dev/null | grep Wrote)
check it_installs
check the_data_lies_over_the_root
check it_updates
[ -z "${cuts:-}" ] || check a_cut_leaves_the_old_or_the_new
check a_backup_with_a_lost_page_fails
check it_backs_up
check it_restores_on_the_same_chip
check no_breaches
check it_restores_on_a_chip_with_other_bad_blocks
check the_wrong_ways_fail
