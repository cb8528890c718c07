# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# ubiblock fetches ahead of a reader, and no request can tell but by its speed. A suspend, an
# unbind and the final shutdown each come while it fetches, and must neither hang nor crash.

. /lib.sh

VOLUME=/dev/ubi0_0
DISK=/dev/ubiblock0_0

# new_volume TYPE: with /tmp/data. The block device stays open as file 3.
new_volume() {
	[ ! -e /dev/ubi0 ] || ubidetach -d 0
	sim timing instant
	sim wire-time off
	ubiformat -q -y /dev/mtd3
	attach_ubi 3
	ubimkvol /dev/ubi0 -N root -t "$1" -S 24
	random /tmp/data $((1501 * 1024))
	ubiupdatevol $VOLUME /tmp/data
	wait_for_ubi
	ubiblock --create $VOLUME
	exec 3<$DISK
	sim clear
}

# kib FILE FIRST COUNT [FLAG]: the block layer would split larger reads, and reorder the pieces.
kib() { dd if="$1" bs=64k skip="$2"k count="$3"k iflag=skip_bytes,count_bytes"${4:-}" status=none; }

read_fails() { refused 'Input/output\|No such device' eval "kib $DISK $1 8 ,direct >/dev/null"; }

# reads_right FIRST COUNT [FILE]
reads_right() {
	kib $DISK "$1" "$2" ,direct >/tmp/read
	kib "${3:-/tmp/data}" "$1" "$2" | cmp - /tmp/read
}

# Leaves the ring with all up to 448 KiB.
start_a_run() {
	reads_right 0 320 "$@"
	sleep 1
}

kib_read() { echo $(($(counter page_reads) * PAGE / 1024)); }

# Returns while the thread is at work, which takes seconds with so slow a controller.
catch_it_fetching() {
	local before
	new_volume static && sim wire-time on && sim setup-time 10000000 && reads_right 0 320 &&
		before=$(kib_read) && usleep 200000 && [ "$(kib_read)" -gt "$before" ] && [ "$(kib_read)" -lt 400 ]
}

# row_of KIB: where the volume has that page.
row_of() {
	sim trace on
	kib $VOLUME "$1" $((PAGE / 1024)) >/dev/null
	sim trace off
	echo $((0x$(sed -n 's/^13 addr=\([0-9a-f]*\).*/\1/p' "$SIM/trace" | head -n 1)))
}

a_long_run_is_continued() {
	new_volume static
	reads_right 0 240
	sleep 1
	[ "$(kib_read)" -lt 260 ]
	reads_right 240 80
	sleep 1
	[ "$(kib_read)" -ge 448 ]
	[ "$(kib_read)" -lt 470 ]
	sim clear
	# The ring keeps old data too.
	reads_right 250 70
	same "$(kib_read)" 0
}

# any_order_reads_right TYPE
any_order_reads_right() {
	local size at=0
	new_volume "$1"
	sim timing typical
	for size in 1536 127k 1M; do
		dd if=$DISK bs=$size iflag=direct status=none | head -c $((1501 * 1024)) | cmp - /tmp/data
	done
	for size in $(seq 150); do
		reads_right $at $((size * 37 % 150 + 1))
		at=$(((at + size * 37 % 150 + (size % 7 ? 0 : size % 5 * 40 - 60) + 1300) % 1300))
	done
}

an_update_drops_the_ring() {
	new_volume static
	start_a_run
	random /tmp/data 1048576
	refused busy ubiupdatevol $VOLUME /tmp/data
	exec 3<&-
	ubiupdatevol $VOLUME /tmp/data
	reads_right 320 100
}

# UBIFS formats the empty volume, and has a master node at 248 KiB.
a_writer_drops_the_ring() {
	new_volume dynamic
	exec 3<&-
	ubiupdatevol -t $VOLUME
	exec 3<$DISK
	start_a_run $VOLUME
	mount -t ubifs ubi0_0 /mnt
	umount /mnt
	reads_right 240 180 $VOLUME
	mount -t ubifs ubi0_0 /mnt
	start_a_run $VOLUME
	write_files files 2
	reads_right 240 200 $VOLUME
	umount /mnt
}

# an_error_goes_to_its_reader TYPE
an_error_goes_to_its_reader() {
	new_volume "$1"
	sim flip "$(row_of 400)" 0 20
	sleep 1
	start_a_run
	reads_right 320 80
	read_fails 396
	reads_right 404 500
}

flips_lead_to_a_scrub() {
	new_volume dynamic
	sim flip "$(row_of 400)" 0 8
	sleep 1
	sim clear
	start_a_run
	[ "$(counter erases)" -gt 0 ]
	reads_right 320 500
}

a_suspend_finds_it_fetching() {
	echo platform >/sys/power/pm_test
	echo 0 >/sys/power/sync_on_suspend
	forget_log
	catch_it_fetching
	echo freeze >/sys/power/state
	reads_right 320 500
	logged 0 'ubi.*error'
}

an_unbind_finds_it_fetching() {
	catch_it_fetching
	unbind
	reads_right 256 64
	read_fails 440
	exec 3<&-
	ubidetach -d 0
	power_cycle
}

a_chip_of_the_c_tables_is_left_alone() {
	sim id 0x2c 0x9f
	power_cycle
	same "$(cat "$DEVICE/spi-nand/manufacturer")" Micron
	new_volume static
	start_a_run
	[ "$(kib_read)" -lt 340 ]
	exec 3<&-
	ubidetach -d 0
	sim id own
	power_cycle
}

check a_chip_of_the_c_tables_is_left_alone
check a_long_run_is_continued
check an_update_drops_the_ring
check a_writer_drops_the_ring
for type in static dynamic; do
	check any_order_reads_right $type
	check an_error_goes_to_its_reader $type
done
check flips_lead_to_a_scrub
check a_suspend_finds_it_fetching
check an_unbind_finds_it_fetching

catch_it_fetching >/dev/null || exit
# It keeps the device open.
sleep 1000 &
sim shutdown unregister
echo '# expected: spinand_sim: at shutdown: idle, main array, ECC on, left alone'
echo '# expected: reboot: Power down'
dmesg -n 7
