# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# UBIFS on the whole chip, which the kernel has attached at boot.

. /lib.sh

UBI=/sys/class/ubi/ubi0

found_and_attached_at_boot() {
	logged 1 "spi0.0: [A-Za-z]* $PART"
	same "$(cat $UBI/bad_peb_count)" 3
	same "$(cat $UBI/total_eraseblocks)" $(($(counter blocks) - 3))
}

files_survive_a_power_cycle() {
	make_volume
	write_files first 14
	detach
	power_cycle
	attach 0
	verify_files
}

failing_blocks_are_retired() {
	sim fail-program next always
	write_files second 6
	sim fail-erase next always
	cp /mnt/first/14 /mnt/garbage
	sync
	rm /mnt/garbage
	detach
	attach 0
	verify_files
	detach
	power_cycle
	attach 0
	same "$(cat $UBI/bad_peb_count)" 5
	verify_files
	detach
}

# with_flips COUNT stayed|moved|lost [idle]: what UBI does to a static volume's block with so many
# flips. An idle UBI has erased nothing since its attach, and serves a ubiblock.
with_flips() {
	local before after corrected size=9216 reader=/dev/ubi0_0
	ubiformat /dev/mtd3 -q -y
	attach_ubi 3
	ubimkvol /dev/ubi0 -N static -t static -S 1
	random /tmp/volume $size
	ubiupdatevol /dev/ubi0_0 /tmp/volume
	if [ -n "${3:-}" ]; then
		wait_for_ubi
		ubidetach -d 0
		attach_ubi 3
		ubiblock --create /dev/ubi0_0
		reader=/dev/ubiblock0_0
	fi
	before=$(block_read)
	corrected=$(corrected_bits)
	# The last page, after UBI's two headers. It is read in part, so it stays in RAM for 100 ms.
	sim flip $((before * 64 + 2 + size / PAGE)) 1 "$1"
	usleep 100000
	if [ "$2" = lost ]; then
		refused 'Bad message' dd if=$reader of=/dev/null bs=$size count=1
		ubidetach -d 0
		return
	fi
	cmp -n $size $reader /tmp/volume
	[ "$(corrected_bits)" -ge $((corrected + $1)) ]
	wait_for_ubi
	after=$(block_read)
	if [ "$after" = "$before" ]; then same stayed "$2"; else same moved "$2"; fi
	# The kernel removes a ubiblock with its locks in an order that lockdep reports.
	[ -n "${3:-}" ] || ubidetach -d 0
}

corrected_bits() { cat /sys/class/mtd/mtd3/corrected_bits; }

# Checks the volume, and prints the block that it is in.
block_read() {
	sim trace on
	cmp /dev/ubi0_0 /tmp/volume
	echo $((0x$(sed -n 's/^13 addr=\([0-9a-f]*\).*/\1/p' "$SIM/trace" | tail -n 1) / 64))
}

# limit= is UBI's reserve for each 1024 blocks, in the kernel fragment that we ship.
reserve_covers_the_part() { [ $(($(counter blocks) * ${limit:?} / 1024)) -ge "$(counter max_bad_blocks)" ]; }

casn_alone_mounts_it() {
	sim id 0xd5 0xe7
	power_cycle
	logged 1 "using the chip's CASN page"
	attach 0
	write_files third 3
	verify_files
	detach
	sim id own
	power_cycle
	attach 0
	verify_files
	detach
}

check found_and_attached_at_boot
check files_survive_a_power_cycle
# Busy times are slow to emulate.
sim timing instant
check failing_blocks_are_retired
case $PART in EM78*-H) check casn_alone_mounts_it ;; esac
strength=$(counter ecc_strength)
threshold=$(((strength * 3 + 3) / 4))
# A ZD35Q1GC may be a GA.
[ "$PART" != ZD35Q1GC ] || threshold=3
[ "$threshold" = 1 ] || check with_flips 1 stayed
check with_flips $threshold moved
[ "$threshold" = "$strength" ] || check with_flips "$strength" moved
check with_flips $((strength + 1)) lost
check with_flips $threshold moved idle
check reserve_covers_the_part
check no_breaches
