# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# Measures each of $drivers in turn on one chip, with the busy times in $timing.
# With $ubi it measures UBI and UBIFS too. A result is a line of NAME=VALUE pairs.

. /lib.sh
set -e

result() {
	echo "result part=$PART lines=$(counter lines) hz=$(counter clock_hz) driver=$driver" \
		"timing=${timing:?} timers=${timers:-fine} read_ns=$(counter read_ns)" \
		"program_ns=$(counter program_ns) $*"
}

# Sets $now to the guest's time in nanoseconds, without starting a process.
clock() {
	{ read -r _ && read -r _ && read -r _ _ now _; } </proc/timer_list
}

# timed WORK COMMAND...
timed() {
	local work="$1" start
	shift
	sim wire-time on
	clock
	start=$now
	"$@" >/tmp/output
	clock
	sim wire-time off
	result "work=$work ns=$((now - start))"
}

raw() {
	forget_log
	sim clear
	insmod /modules/flash_bench.ko work="$1"
	rmmod flash_bench
	result "work=$1 polls=$(counter status_polls) overrun_ns=$(counter overrun_ns)" \
		"$(dmesg | sed -n 's/.*flash_bench: ns \(.*\) pages \(.*\) bytes /ns=\1 pages=\2 bytes=/p')"
}

# The kernel's own benchmark, as an outside check.
speedtest() {
	forget_log
	insmod /modules/mtd_speedtest.ko dev=1 count=2
	rmmod mtd_speedtest
	dmesg | sed -n 's/.*eraseblock \(read\|write\) speed is \([0-9]*\) .*/\1 \2/p' |
		while read -r work speed; do result "work=speedtest-$work kib_s=$speed"; done
}

make_file_system() {
	local i=100 line
	sim timing instant
	ubiattach -m 0 >/dev/null
	make_volume
	hexdump -v -n $((500 * 349)) -e '349/1 "%02x" ".\n"' /dev/urandom >/tmp/files
	while read -r line; do echo "$line" >"/mnt/$((i += 1))"; done </tmp/files
	# UBI gives each block its header in the background.
	while i=$(counter programs) && sleep 1 && [ "$(counter programs)" != "$i" ]; do :; done
	detach
}

load_stock_core
insmod /modules/mtd_test.ko
# The C entry for the EM73C's twin would not survive this fault.
sim false-ready off
[ -z "${ubi:-}" ] || make_file_system

for driver in $(echo "${drivers:?}" | tr , ' '); do
	[ -n "${ubi:-}" ] || break
	sim timing "${timing:?}"
	power_cycle "$driver"
	timed attach ubiattach -m 0
	mount -t ubifs -o ro ubi0_0 /mnt
	timed files eval 'cat /mnt/*'
	cmp /tmp/output /tmp/files
	detach
done

for driver in $(echo "$drivers" | tr , ' '); do
	sim timing "$timing"
	power_cycle "$driver"
	flash_erase -q /dev/mtd0 $((100 * BLOCK)) 4
	sim wire-time on
	for work in write read scattered pieces; do raw $work; done
	[ -z "${ubi:-}" ] || speedtest
	sim wire-time off
done
