# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# The checks of DUMP=, for scripts/test/rehearsals.sh.

SMALL=CHIP=EM73B044VCA
FOUND=$OUT/dump

random_files() {
	local number
	mkdir -p "$1"
	for number in $(seq "$2"); do head -c "$3" /dev/urandom >"$1/${1##*/}$number"; done
}

# Leaves its dumps and its files in unit/, and a copy of the raw dump in dump.bin.
returned_unit() {
	[ -e unit/partition.bin ] || (
		random_files unit/data 8 50000
		random_files unit/root 8 100000
		random_files unit/late 3 9000
		cd unit || exit
		mksquashfs root root.squashfs -quiet -no-progress -no-fragments
		ubifs_of data data.ubifs
		{
			ubi_volume 0 kernel static image=../old/kernel.itb
			ubi_volume 1 root static image=root.squashfs vol_flags=skip-check
			ubi_volume 2 spare dynamic vol_size=1MiB
			ubi_volume 3 data dynamic image=data.ubifs vol_flags=autoresize
		} | ubinize_to unit.ubi
		boot "$KERNEL" used-unit "${SMALL#*=}" -DPRODUCT "share=work:$PWD" hung_task_panic=0 ubi.fm_autoconvert=1 |
			grep '^scenario ended: 0'
		cp late/* data
	)
	cp unit/raw.bin dump.bin
	rm -rf "$OUT"
}

erased() { head -c "$1" /dev/zero | tr '\0' '\377'; }

spoil() { "$TOP/tests/rehearsal/spoil.py" dump.bin "$@"; }

all_is_whole() {
	diff -r unit/data "$FOUND/whole/ubi0/3-data"
	diff -r unit/root "$FOUND/whole/ubi0/1-root"
	cmp old/kernel.itb "$FOUND/whole/ubi0/0-kernel.bin"
	never_said damaged
}

dump_is_healthy() {
	returned_unit
	spoil parity erased
	cp dump.bin before.bin
	run DUMP=dump.bin $SMALL
	said 'the whole EM73B044VCA, with OOB bytes' '^Bad blocks: 21 70 501$' '^ubi0: blocks 24 to 511' \
		'Erase counts: least [0-9]*, mean [0-9]*, most [0-9]' 'Volume 2, spare (dynamic): nothing'
	all_is_whole
	cmp dump.bin before.bin
	grep 'Bad blocks: 21' "$FOUND/report.txt"
}

dump_is_of_a_partition() {
	returned_unit
	run DUMP=unit/partition.bin $SMALL
	said '486 blocks, a part of the EM73B044VCA, without OOB bytes'
	all_is_whole
	# 480 blocks with OOB bytes are as long as 495 without.
	dd if=unit/raw.bin of=dump.bin bs=135168 skip=24 count=480 status=none
	run DUMP=dump.bin $SMALL
	said '480 blocks, a part of the EM73B044VCA, with OOB bytes' 'warning: it is short of its reserve'
	[ ! -e "$FOUND/whole/ubi0/3-data" ]
	diff -r unit/data "$FOUND/unchecked/ubi0/3-data"
	diff -r unit/root "$FOUND/whole/ubi0/1-root"
	head -c $((200 * 131072)) unit/partition.bin >dump.bin
	fails 'is the dump cut short' DUMP=dump.bin $SMALL
}

# right_or_named FOLDER VOLUME: each file is right and in whole/, or named and not there.
right_or_named() {
	local file
	for file in "$1"/*; do
		file=${file##*/}
		if [ -e "$FOUND/whole/ubi0/$2/$file" ]; then cmp {"$1","$FOUND/whole/ubi0/$2"}/"$file"; else said "damaged: /$file: "; fi
	done
}

dump_has_flips() {
	returned_unit
	spoil parity unit/data/data{1,2,3,5,8}:20000 unit/root/root4:50000 old/kernel.itb:1000
	fails 'the dump has damage' DUMP=dump.bin $SMALL
	right_or_named unit/data 3-data
	right_or_named unit/root 1-root
	(($(grep -c 'damaged: /data' said) == 5 && $(grep -c 'damaged: /root' said) <= 3))
	[ -e "$FOUND/damaged/ubi0/0-kernel.bin" ]
	# One block of 4 KiB is lost.
	(($(cmp -l unit/data/data1 "$FOUND/damaged/ubi0/3-data/data1" | wc -l) <= 4096))
}

dump_has_a_damaged_journal() {
	local step
	for step in unit/late/late1:100 unit/late/late3:8900 unit/late/late3:8192-48 header:unit/late/late1 headers:unit/late/late1; do
		returned_unit
		spoil "$step"
		fails 'the dump has damage' DUMP=dump.bin $SMALL
		[ ! -e "$FOUND/whole/ubi0/3-data" ]
		cmp unit/data/data1 "$FOUND/unchecked/ubi0/3-data/data1"
		diff -r unit/root "$FOUND/whole/ubi0/1-root"
	done
}

# One flip is in a file's name, and one in a link's inode.
dump_has_damaged_folders() {
	rm -rf "$OUT"
	random_files tree/names 3 100
	random_files tree/links 3 100
	seq -s - 100 120 | tee name >target
	sed -i 's/-/+/g' target
	touch "tree/names/$(<name)"
	ln -s "$(<target)" tree/links/link
	ubifs_of tree tree.ubifs
	ubi_volume 0 data dynamic image=tree.ubifs vol_size=3MiB | ubinize_to tree.ubi
	cat tree.ubi <(erased 8M) >dump.bin
	spoil name:0 target:0
	fails 'damaged: /names/: entries may be missing' DUMP=dump.bin
	said 'damaged: /links/link: its inode is lost'
	diff -r -x link tree/links "$FOUND/whole/ubi0/0-data/links"
}

dump_has_two_ubis() {
	new_board
	erased 64M >two.bin
	ubifs_of old/root old.ubifs
	ubifs_of new/root new.ubifs
	slot() { ubi_volume 0 data dynamic "image=$1.ubifs" vol_flags=autoresize | ubinize_to slot.ubi -Q "$2" && put slot.ubi "$3" two.bin; }
	both_are_whole() { diff -r old/root "$FOUND/whole/ubi0/0-data" && diff -r new/root "$FOUND/whole/ubi1/0-data"; }
	slot old 1 24
	slot new 2 256
	run DUMP=two.bin $SMALL
	both_are_whole
	slot new 1 256
	fails 'may be two UBIs from one image' DUMP=two.bin $SMALL
	run DUMP=two.bin DTB=board.dtb $SMALL
	both_are_whole
}

# shellcheck disable=SC2016 # nothing may expand these names
dump_is_a_strangers() {
	local name odd=('$(touch ran)' '`touch ran`' -rf '*' $'new\nline' $'\e[2J' 'back\slash' .hidden ' ')
	rm -rf "$OUT"
	mkdir -p stranger/{.git,empty} outside
	for name in "${odd[@]}" .git/config; do echo "$name" >"stranger/$name"; done
	cp -r stranger expected
	chmod 4755 stranger/-rf
	ln -s "$PWD/outside" stranger/absolute
	ln -s ../../../../../outside stranger/relative
	mkfifo stranger/fifo
	ubifs_of stranger stranger.ubifs
	mkdir bomb && echo small >bomb/small && truncate -s 1G bomb/holes
	mksquashfs bomb bomb.squashfs -quiet -no-progress
	{
		ubi_volume 0 '../../../../outside/$(touch ran)' dynamic image=stranger.ubifs vol_size=3MiB
		ubi_volume 1 bomb static image=bomb.squashfs
	} | ubinize_to stranger.ubi
	cat stranger.ubi <(erased 8M) >'$(shell touch ran) x.bin'

	for _ in first again; do
		fails 'damaged: /holes: it claims 1073741824 bytes' 'DUMP=$(shell touch ran) x.bin'
		diff -r expected "$FOUND"/whole/ubi0/0-*
	done
	cmp bomb/small "$FOUND/whole/ubi0/1-bomb/small"
	grep -- "-> .*$PWD/outside" "$FOUND"/listings/ubi0/0-*
	[ -z "$(find outside -mindepth 1 && find "$OUT" -type l -o -type p -o -type f -perm /7111)" ]
	[[ ! -e ran && ! -e $TOP/ran ]]

	refused 'lies in the folder' DUMP=out/dump/report.txt
	mkdir "$FOUND/whole/mine"
	refused 'files of its own' 'DUMP=$(shell touch ran) x.bin'
	said '^  whole/mine/$'
	rmdir "$FOUND/whole/mine"
	echo mine >>"$FOUND/report.txt"
	cp -a "$OUT" before
	refused 'files of its own' 'DUMP=$(shell touch ran) x.bin'
	diff -r "$OUT" before
}

bad_dumps() {
	returned_unit
	refused 'has OOB bytes, as a dump does' UBI=dump.bin
	refused 'has OOB bytes, as a dump does' FACTORY=dump.bin
	refused 'has 2112 bytes a page, but EM78E044VCE-H has 4096+256' DUMP=dump.bin CHIP=EM78E044VCE-H
	spoil strip
	refused 'does not begin with UBI' UBI=dump.bin
	refused 'is for 128 KiB blocks, but EM78E044VCE-H has 256' DUMP=dump.bin CHIP=EM78E044VCE-H
}

CHECKS+=(dump_is_healthy dump_is_of_a_partition dump_has_flips dump_has_a_damaged_journal
	dump_has_damaged_folders dump_has_two_ubis dump_is_a_strangers bad_dumps)
