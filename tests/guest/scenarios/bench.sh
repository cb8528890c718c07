# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# Measures each of $drivers in turn, at each set-up time in $setups (microseconds).
# The start of $case picks the work: a boot, a boot and UBIFS, a squashfs, a product's
# boot, a router's, or raw reads and writes. The first two have /payload, a tar file, on the
# chip's one partition. For the next three, /payload is a squashfs.
# A result is a line of NAME=VALUE pairs.

. /lib.sh
set -e

LAP=/sys/module/flash_watch/parameters/lap
DRIVERS=$(echo "${drivers:?}" | tr , ' ')

# Lets whatever a driver has cached grow too old, and zeroes the counters.
settle() { usleep 200000 && sim clear; }

# result WORK FIGURES
result() {
	local names='part|blocks|lines|clock_hz|read_ns|program_ns|page_reads|status_polls|transfers|overrun_ns'
	# Behind a host engine the core loads the pages, in a way that Etron's datasheet forbids.
	[ "$driver" != spi-nand ] || no_breaches "${host:+random_load}"
	echo "result case=${case:?} setup_us=$setup driver=$driver work=$1 ${2:?}" \
		"$(sed -nE "s/^($names) /\1=/p" $SIM/stats | tr '\n' ' ')"
}

# timed WORK COMMAND...: the command's output goes to /tmp/output.
timed() {
	local work="$1" figures
	shift
	rm -f /tmp/output
	settle
	echo start >$LAP
	"$@" >/tmp/output
	read -r figures <$LAP
	result "$work" "$figures"
}

mount_volume() { mount -t ubifs -o ro ubi0_0 /mnt; }

# cold WORK COMMAND...: on a new mount, which has not even the index in memory.
cold() {
	umount /mnt
	mount_volume
	timed "$@"
}

# The kernel writes the files, as on a device in use, and chooses the compression.
make_file_system() {
	mkdir /tmp/files
	tar -xf /payload -C /tmp/files
	sim timing instant
	power_cycle "${DRIVERS%% *}"
	ubiattach -m 1 >/dev/null
	ubimkvol /dev/ubi0 -N data -m >/dev/null
	mount -t ubifs ubi0_0 /mnt
	tar -xf /payload -C /mnt
	wait_for_ubi
	detach
	cat /tmp/files/small/* >/tmp/small
	# shellcheck disable=SC2010 # it is what ls prints that is compared
	ls -lR /tmp/files | grep '^-' >/tmp/listing
}

# probe_and_mount: what a board does between its controller's probe and init.
probe_and_mount() { bind "$driver" && ubiattach -m 1 && mount_volume; }

boot() {
	unbind
	sim power cycle
	# Only our driver can use a chip that is in no table.
	if [ "$case" = boot-casn ] && [ "$driver" = spi-nand ]; then sim id 0xd5 0xe7; fi
	forget_log
	insmod /modules/flash_watch.ko watch=0
	timed boot probe_and_mount
	rmmod flash_watch
	[ "${case%-fastmap}" = "$case" ] || logged 1 'attached by fastmap'
	[ "$case-$driver" != boot-casn-spi-nand ] || logged 1 'CASN page'
}

boot_alone() {
	boot
	cmp /mnt/lib/libc.so.6 /tmp/files/lib/libc.so.6
	detach
}

ubifs() {
	boot
	umount /mnt
	insmod /modules/flash_watch.ko
	timed mount mount_volume
	timed files eval 'cat /mnt/small/*'
	cmp /tmp/output /tmp/small
	cold ls ls -lR /mnt
	grep '^-' /tmp/output | cmp - /tmp/listing
	cold tar tar -cf - -C /mnt bin
	rm -rf /tmp/bin
	tar -xf /tmp/output -C /tmp
	diff -r /tmp/bin /tmp/files/bin
	cold libc cat /mnt/lib/libc.so.6
	cmp /tmp/output /tmp/files/lib/libc.so.6
	detach
	rmmod flash_watch
}

# MediaTek's hides a sixteenth of the blocks.
remap() { insmod /modules/remap.ko hidden=64; }

# The partitions and the volumes of the manual's page on a product in the field.
make_product() {
	sim timing instant
	power_cycle "${DRIVERS%% *}"
	mkdir -p /root /overlay
	[ "$case" != router ] || remap
	if [ "$case" = squashfs-mtdblock ]; then
		nandwrite -q -p /dev/mtd3 /payload
	else
		random /tmp/kernel 4000000
		ubiattach -m 3 >/dev/null
		ubimkvol /dev/ubi0 -N kernel -t static -s 6MiB --skipcheck >/dev/null
		ubimkvol /dev/ubi0 -N root -t static -s 20MiB --skipcheck >/dev/null
		ubimkvol /dev/ubi0 -N data -m >/dev/null
		ubiupdatevol /dev/ubi0_0 /tmp/kernel
		ubiupdatevol /dev/ubi0_1 /payload
		mount -t ubifs ubi0:data /mnt
		echo setting >/mnt/settings
		mkdir /mnt/upper /mnt/work
		wait_for_ubi
		detach
	fi
	[ "$case" != router ] || rmmod remap
}

mount_ubiblock() { ubiblock --create /dev/ubi0_1 && mount -t squashfs -o ro /dev/ubiblock0_1 /root; }

read_all() { "$@" && find /root -type f -exec cat {} +; }

squashfs() {
	power_cycle "$driver"
	insmod /modules/flash_watch.ko watch=0
	if [ "$case" = squashfs-mtdblock ]; then
		timed squashfs read_all mount -t squashfs -o ro /dev/mtdblock3 /root
		umount /root
	else
		ubiattach -m 3 >/dev/null
		wait_for_ubi
		timed squashfs read_all mount_ubiblock
		umount /root
		ubidetach -d 0
	fi
	rmmod flash_watch
	# Each driver gives the same bytes. Squashfs has checksums of its own.
	md5sum </tmp/output >>/tmp/sums
	same "$(sort -u /tmp/sums | wc -l)" 1
}

attach_product() { bind "$driver" && ubiattach -m 3; }

start_program() {
	mount_ubiblock && mount -t ubifs ubi0:data /mnt && chroot /root /bin/busybox echo started
}

# Linux's two stages. scripts/bench/u-boot.sh measures the one before them.
product() {
	unbind
	sim power cycle
	forget_log
	insmod /modules/flash_watch.ko watch=0
	timed attach attach_product
	timed program start_program
	grep -q started /tmp/output
	rmmod flash_watch
	logged 1 'attached by fastmap'
	umount /root
	detach
}

start_on_overlay() {
	mount_ubiblock && mount -t ubifs ubi0:data /mnt &&
		mount -t overlay -o lowerdir=/root,upperdir=/mnt/upper,workdir=/mnt/work overlay /overlay &&
		chroot /overlay /bin/busybox echo started
}

# Three stages, and then the read that was measured on a real board.
router() {
	unbind
	sim power cycle
	insmod /modules/flash_watch.ko watch=0
	timed probe bind "$driver"
	remap
	timed attach ubiattach -m 3
	timed program start_on_overlay
	grep -q started /tmp/output
	umount /overlay /root
	detach
	rmmod remap
	timed dd time -o /tmp/times -f '%U %S' dd if=/dev/mtd3 of=/dev/null bs=10M count=1 status=none
	result dd-processor "$(awk '{ printf "ns=%.0f", ($1 + $2) * 1e9 }' /tmp/times)"
	rmmod flash_watch
}

# Each write is verified by the read that follows it.
raw() {
	local work
	power_cycle "$driver"
	for work in write read page-write page-read random scattered pieces; do
		case $work in *write) flash_erase -q /dev/mtd0 $((100 * BLOCK)) 4 ;; esac
		settle
		insmod /modules/flash_bench.ko work=$work
		rmmod flash_bench
		result $work "$(dmesg -c | sed -n 's/.*flash_bench: ns=/ns=/p')"
	done
}

# The kernel's own benchmark, as an outside check.
speedtest() {
	local work log
	insmod /modules/mtd_speedtest.ko dev=1 count=2
	rmmod mtd_speedtest
	log=$(dmesg -c)
	for work in read write; do
		result speedtest-$work "$(echo "$log" | sed -n "s/.*eraseblock $work speed is \([0-9]*\) .*/kib_s=\1/p")"
	done
}

load_stock_core
[ "${case#boot-host}" = "$case" ] || host=yes
[ -z "${host:-}" ] || load_host_engine mxic
insmod /modules/mtd_test.ko
# The C entry for the EM73C's twin would not survive this fault.
sim false-ready off
case ${case:?} in
boot-* | ubifs-*) make_file_system ;;
product-* | router | squashfs-*) make_product ;;
esac

sim timing "${timing:-typical}"
sim hardware-poll "${poll:-off}"
sim dma "${dma:-off}"
sim wire-time on
for setup in $(echo "${setups:?}" | tr , ' '); do
	sim setup-time $((setup * 1000))
	for driver in $DRIVERS; do
		case $case in
		boot-*) boot_alone ;;
		ubifs-*) ubifs ;;
		squashfs-*) squashfs ;;
		product-*) product ;;
		router) router ;;
		raw-*) raw ;;
		esac
		[ "$case-$setup" != raw-x4-5 ] || speedtest
	done
done
