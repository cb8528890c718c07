# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# Many things at once, and the same things many times, for the kernel's checkers.

. /lib.sh
. /module.sh

# until_done COMMAND...: repeats it in the background until the writer is done.
until_done() {
	(while [ ! -e /tmp/done ]; do "$@" >/dev/null || { touch /tmp/failed && break; }; done) &
}

relock() { flash_lock /dev/mtd0 0 $((BLOCK > 131072 ? 1 : 16)) && flash_unlock /dev/mtd0; }
read_files() { echo 3 >/proc/sys/vm/drop_caches && md5sum -c /tmp/first; }

readers_and_writers() {
	attach_ubi 2
	make_volume
	write_files first 4
	cp /tmp/sums /tmp/first
	until_done read_files
	until_done nandtest -p 1 -l $((2 * BLOCK)) /dev/mtd1
	until_done flash_otp_info -u /dev/mtd0
	until_done cat "$PARAMS" "$DEVICE/spi-nand/lock_freeze"
	until_done relock
	write_files second 8 || touch /tmp/failed
	touch /tmp/done
	wait
	[ ! -e /tmp/failed ]
	verify_files
	detach
}

binding_and_loading() {
	local round
	rm /tmp/done
	until_done eval "cat $PARAMS $DEVICE/spi-nand/* 2>&1 || :"
	for round in 1 2 3 4 5 6 7 8; do
		unbind
		bind
		unbind
		rmmod spinand_rust
		# By turns the chip comes first, and the module does.
		[ $((round % 2)) = 0 ] || bind || :
		load
		[ $((round % 2)) = 1 ] || bind
		same "$(cat "$DEVICE/spi-nand/partname")" "$PART"
	done
	touch /tmp/done
	wait
	attach 2
	verify_files
	detach
	unbind
	rmmod spinand_rust
}

# Before the module is there, the C entries have had the twins.
sim false-ready off
load
sim clear
check readers_and_writers
check no_breaches
check binding_and_loading
