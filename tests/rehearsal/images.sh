# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# The checks of UBI= and FACTORY=, for scripts/test/rehearsals.sh.

# put FILE BLOCK IMAGE
put() { dd if="$1" of="$3" bs=128K seek="$2" conv=notrunc status=none; }

several_volumes() {
	ubifs_of old/root data.ubifs -F
	ubifs_of old fixed.ubifs
	{
		ubi_volume 0 kernel static image=old/kernel.itb vol_flags=skip-check
		ubi_volume 1 spare dynamic vol_size=1MiB
		ubi_volume 2 root static image=old/root.squashfs
		ubi_volume 3 fixed static image=fixed.ubifs
		ubi_volume 4 data dynamic image=data.ubifs vol_flags=autoresize
	} | ubinize_to volumes.ubi
}

ubi_is_good() {
	several_volumes
	run UBI=volumes.ubi
	said 'Volume 0, kernel (static): 300000 bytes of data' 'Volume 1, spare (dynamic): empty' \
		'Volume 2, root (static): squashfs, 2 files' 'Volume 3, fixed (static): UBIFS, 4 files' \
		'Volume 4, data (dynamic): UBIFS, 2 files' 'Volume 4, data (dynamic): UBIFS, 32 files'
	never_said '^warning'
}

ubi_has_large_pages() {
	ubifs_of old large.ubifs -F -m 4096 -e 253952 -j 2MiB
	ubi_volume 0 data dynamic image=large.ubifs vol_flags=autoresize | ubinize_to large.ubi -m 4096 -p 256KiB
	refused '256 KiB blocks' UBI=large.ubi
	refused '256 KiB blocks' FACTORY=large.ubi
	run UBI=large.ubi CHIP=EM78E044VCE-H
}

# One volume holds another image, and the headers are two pages apart.
ubi_is_unusual() {
	head -c 3M /dev/urandom >inner.bin
	ubi_volume 0 inner static image=inner.bin | ubinize_to inner.ubi
	ubi_volume 0 recovery static image=inner.ubi | ubinize_to outer.ubi -O 4096
	run UBI=outer.ubi
	said "recovery (static): $(stat -c %s inner.ubi) bytes of data"
}

# The kernel's first block follows the two of the volume table.
ubi_is_damaged() {
	several_volumes
	printf damaged | dd of=volumes.ubi bs=1 seek=$((2 * 131072 + 9000)) conv=notrunc status=none
	fails '^error: Volume 0, kernel (static) is damaged' UBI=volumes.ubi
	ubi_image lebs -F -e 122880
	fails 'LEB size mismatch' UBI=lebs.ubi
}

ubi_lacks_the_fixup() {
	ubi_image plain
	fails 'made without mkfs.ubifs -F' UBI=plain.ubi
}

# The field page's table offers 972.
ubi_has_too_many_lebs() {
	ubi_image lebs -F
	sized() { ubi_volume 0 data dynamic image=lebs.ubifs "vol_size=$(($1 * 126976))" | ubinize_to lebs.ubi; }
	sized 1005
	fails '^error: the volumes need more LEBs than partition "ubi" has' UBI=lebs.ubi
	sized 973
	run UBI=lebs.ubi
	said '^warning: UBI cannot reserve enough PEBs for bad PEB handling, reserved 3, need 4'
}

factory_image_of_the_manual() {
	mkdir -p manual/data
	cd manual || exit
	cp ../old/{kernel.itb,root.squashfs} .
	head -c 700000 /dev/urandom >boot.bin
	head -c 200000 /dev/urandom >factory.bin
	echo setting >data/first
	manual_block field '# cat ubinize.cfg' | sed 1d >ubinize.cfg
	manual_block rehearsal 'flash nand' >genimage.cfg
	{ manual_block field '# PAGE=' && manual_block field '# mkfs.ubifs' && manual_block field '# ubinize' | head -n 1; } |
		cut -c 3- | bash -e
	manual_block rehearsal genimage | head -n 1 | bash -e
	run FACTORY=manual/images/chip.img CHIP=ZD35Q1GC
	said 'into a chip with 22 bad blocks' '6 blocks of partition "boot" read back' \
		'2 blocks of partition "factory" read back' 'Volume 3, root_b (static): squashfs, 2 files' \
		'Volume 4, data (dynamic): UBIFS, 31 files'
	never_said '^warning'
}

# dd leaves zeros between the partitions, and ends with the last of them.
factory_image_with_two_ubis() {
	new_board
	several_volumes
	head -c 2M /dev/urandom >two.img
	put volumes.ubi 24 two.img
	put volumes.ubi 256 two.img
	run FACTORY=two.img DTB=board.dtb CHIP=F50D2G41XA
	said '^warning: partition "boot" is full' '16 blocks of partition "boot" read back' 'Attaching UBI to "slot b"'
	(($(grep -c 'UBIFS, 32 files' said) == 2))
}

factory_image_is_unfit() {
	ubi_image plain
	put plain.ubi 24 unfit.img
	fails 'made without mkfs.ubifs -F' FACTORY=unfit.img
	put plain.ubi 32 misplaced.img
	fails 'UBI at 0x400000, where none of these partitions begins' FACTORY=misplaced.img
	head -c 128M /dev/urandom >full.img
	put plain.ubi 24 full.img
	fails 'partition "ubi" has 1000 blocks of data, and with 20 bad blocks has room for 980' FACTORY=full.img
}

bad_images() {
	ubi_image good -F
	refused 'has to go through ubinize' UBI=good.ubifs
	refused 'holds no UBI' FACTORY=old/kernel.itb
	refused 'only one of' UBI=good.ubi FACTORY=good.ubi
	head -c -1000 good.ubi >short.ubi
	xz -kf good.ubi
	truncate -s 1T huge.img
	: >empty.img
	ubi_volume 0 data dynamic image=good.ubifs | ubinize_to pages.ubi -m 512
	ubi_volume 0 data dynamic image=good.ubifs | ubinize_to sub-pages.ubi -s 512
	for name in UBI FACTORY DUMP; do
		refused 'cut short' $name=short.ubi
		refused 'compressed with xz' $name=good.ubi.xz
		refused 'larger than the EM78C044VCG-H' $name=huge.img
		refused 'is empty' $name=empty.img
		refused 'pages or sub-pages of 512 bytes' $name=pages.ubi
		refused 'pages or sub-pages of 512 bytes' $name=sub-pages.ubi
	done
}

CHECKS+=(ubi_is_good ubi_has_large_pages ubi_is_unusual ubi_is_damaged ubi_lacks_the_fixup ubi_has_too_many_lebs
	factory_image_of_the_manual factory_image_with_two_ubis factory_image_is_unfit bad_images)
