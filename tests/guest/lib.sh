# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# What the scenarios share: the simulator's controls, UBI, and KTAP output.

SIM=/sys/kernel/debug/spinand-sim/spi
DEVICE=/sys/bus/spi/devices/spi0.0
export PARAMS=/sys/kernel/debug/spi-nand/spi0.0/params

sim() { echo "$*" >$SIM/control; }

# counter NAME: a value from the simulator's statistics.
counter() { sed -n "s/^$1 //p" $SIM/stats; }

PART=$(counter part)
PAGE=$(counter page_size)
BLOCK=$((PAGE * 64))
export PART PAGE BLOCK

# bind [DRIVER]: probes the chip, with the patched core unless told otherwise.
bind() { echo spi0.0 >"/sys/bus/spi/drivers/${1:-spi-nand}/bind"; }

unbind() { [ ! -e $DEVICE/driver ] || echo spi0.0 >$DEVICE/driver/unbind; }

# Loads the kernel's core without our patches, as the driver spi-nand-stock.
load_stock_core() {
	echo 0 >/sys/bus/spi/drivers_autoprobe
	insmod /modules/spinand_stock.ko
}

# load_host_engine PLAY: see tests/stock/host_ecc.c. The chip is probed once the engine is there.
load_host_engine() {
	[ "$1" != qpic ] || { sim runs-sequences on && sim four-byte-replies on; }
	insmod /modules/host_ecc.ko "play=$1"
}

power_cycle() {
	unbind && sim power cycle && usleep 10000 && bind "$@"
}

# Unbinds in the background, so that an unbind that waits fails only its own test.
unbind_at_once() {
	rm -f /tmp/unbound
	(exec 3<&- 4<&- && unbind && touch /tmp/unbound) &
	sleep 1
	[ -e /tmp/unbound ]
}

# attach_ubi MTD: a partition cannot spare the whole chip's reserve for bad blocks.
attach_ubi() { ubiattach -m "$1" -b $(($1 == 0 ? 20 : 4)) >/dev/null; }

# attach MTD: attaches UBI and mounts its first volume.
attach() { attach_ubi "$1" && mount -t ubifs -o compr=none ubi0_0 /mnt; }

detach() { umount /mnt && ubidetach -d 0; }

# Makes a volume of all that UBI has, and mounts it.
make_volume() {
	ubimkvol /dev/ubi0 -N data -m >/dev/null && mount -t ubifs -o compr=none ubi0_0 /mnt
}

# UBI gives each block its header in the background.
wait_for_ubi() {
	local programs
	while programs=$(counter programs) && sleep 1 && [ "$(counter programs)" != "$programs" ]; do :; done
}

# random FILE BYTES
random() { head -c "$2" /dev/urandom >"$1"; }

# write_files DIR COUNT: files of many sizes under /mnt, listed in /tmp/sums.
write_files() {
	local i
	mkdir -p "/mnt/$1" || return
	for i in $(seq "$2"); do
		random /tmp/file $((i * i * 997 % 200000 + 1)) && cp /tmp/file "/mnt/$1/$i" || return
		md5sum /tmp/file | sed "s|/tmp/file|/mnt/$1/$i|" >>/tmp/sums
	done
	sync
}

verify_files() {
	echo 3 >/proc/sys/vm/drop_caches
	[ -s /tmp/sums ] && md5sum -c /tmp/sums >/dev/null
}

# same ACTUAL EXPECTED
same() {
	[ "$1" = "$2" ] || { echo "got '$1', expected '$2'" && false; }
}

# refused PATTERN COMMAND...: the command fails, and says something like PATTERN.
refused() {
	local pattern="${1:?}" output
	shift
	if output=$(set +x && "$@" 2>&1); then
		echo "not refused: $*" && false
	else
		echo "$output" | grep -q "$pattern" || { echo "$*: $output" && false; }
	fi
}

# store FILE TEXT: for sysfs, with the kernel's error message.
store() { echo "$2" | dd of="$1" status=none; }

forget_log() { dmesg -c >/dev/null; }

# logged COUNT PATTERN: so many lines of the kernel's log match.
logged() { same "$(dmesg | grep -c "$2") times: $2" "$1 times: $2"; }

# locked FIRST+COUNT: the blocks that the chip itself protects.
locked() { same "$(counter locked_first)+$(counter locked_blocks)" "$1"; }

# no_breaches [KIND]: the simulator has counted none, other than of that kind.
no_breaches() {
	counter breaches | grep -q . || return
	! grep '^breach_.* [1-9]' $SIM/stats | grep -v "^breach_${1:-none} "
}

# check FUNCTION [ARGUMENT...]: one test. Its first failing command fails it.
tests=0
check() {
	local status
	[ $tests != 0 ] || echo "KTAP version 1"
	tests=$((tests + 1))
	(set -ex && "$@") >/tmp/output 2>&1
	status=$?
	if [ $status = 0 ]; then
		echo "ok $tests $*"
	else
		{ dmesg | tail -n 20 && tail -n 30 /tmp/output; } | sed 's/^/# /'
		echo "not ok $tests $*"
	fi
}

# skip NAME REASON
skip() {
	tests=$((tests + 1))
	echo "ok $tests $1 # SKIP $2"
}
