# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# Under every fault that the simulator can play, either the data is right or the verdict is not "sound".

. /lib.sh

# Faults of the chip or the board, which are there from the probe on.
LASTING='power off
stuck on
wp low
timing max
timing instant
hardware-poll on
dma on
split-loads 256
four-byte-replies on
setup once
register 0xa0 0xfe
register 0xb0 0x41
id absent
id absent 0
patch onfi all 80 raw 0
bad-block 17
fail-lines 2
fail-lines 4
stale-cache on
false-ready on
false-ready-writes on
busy-delay 30000
busy-delay 1000000
registers-while-reading mute
mirrored-locks on
lock-36h half
early-ready on
blank-parity on
unreadable-loads on
io-reads off
nor-reads on
quad-io-dummy 8
random-load off
protection-status off
continuous-read-bit on
open-io2-io3 on
late-sampling 1
late-sampling 2
lost-byte 1
lost-byte 4
long-dummy-bytes on
late-set-feature on'

# Faults that come during the work, which is on the first two blocks of mtd2.
FIRST=$((0x200000 / PAGE))
PASSING="power cycle
power-cut 9
flip $FIRST 0 20
flip-bit $FIRST 9 0
read-disturb $FIRST 1
fail-program next once
fail-erase next always
fail-transfer 300 0 after
fail-transfer 300 1000
glitch 300 float
glitch 300 reset
glitch 300 slow-reset
wrong-bit 0xa0 30 3
wrong-bit 0xc0 30 3
stuck next
ignore-programs 2
ignore-programs 1000"

# These change how another fault ends, concern only OTP, fuses or host ECC engines, or are no fault.
OTHERS='cuts-spare-the-data failed-program-clears fuses otp-protect locked-otp
runs-sequences program-blank wire-time setup-time shutdown trace clear wipe'

the_table_is_whole() {
	local name
	cut -d : -f 1 "$SIM/control" | while read -r name _; do
		printf '%s\n' "$LASTING" "$PASSING" "$OTHERS" | grep -qE "(^| )$name( |$)" || same "$name" listed
	done
}

data_is_right() {
	flash_erase -q /dev/mtd2 0 3
	[ $# = 0 ] || sim "$@"
	# A chip whose locks are frozen by WP# refuses the data, and is right to.
	nandwrite -q /dev/mtd2 /tmp/data 2>/tmp/error || { grep 'Read-only' /tmp/error; return; }
	nanddump -q -l $((2 * BLOCK)) /dev/mtd2 | cmp /tmp/data -
}

new_chip() {
	unbind
	sim wipe
	sim hardware-poll off && sim dma off && sim split-loads 0 && sim four-byte-replies off && sim setup any
}

is_sound() { spinand-report --health; }

lasting() {
	new_chip
	# Not every part has what a fault needs.
	sim "$1" || [ "${1%% *}" = patch ]
	case $1 in power* | register\ *) ;; *) sim power cycle && usleep 10000 ;; esac
	{ bind && data_is_right; } || ! is_sound
}

passing() {
	new_chip
	bind
	case $1 in
	fail-erase*) sim "$@" && data_is_right ;;
	*) data_is_right "$@" ;;
	esac || ! is_sound
}

a_healthy_chip_is_right_and_sound() {
	new_chip
	bind
	data_is_right
	is_sound
}

random /tmp/data $((2 * BLOCK))
check the_table_is_whole
check a_healthy_chip_is_right_and_sound
while read -r kind fault; do check "$kind" "$fault" </dev/null; done <<END
$(echo "$LASTING" | sed 's/^/lasting /')
$(echo "$PASSING" | sed 's/^/passing /')
END
