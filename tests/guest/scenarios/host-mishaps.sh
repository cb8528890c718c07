# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# Single mishaps behind the host ECC engine that play= names.

. /lib.sh

UBI=/sys/class/ubi/ubi0

erase() { flash_erase -q /dev/mtd2 0 1 2>&1 | cmp - /dev/null; }

# write PAGE
write() { dd if=/tmp/page of=/dev/mtd2 bs="$PAGE" seek="$1" status=none; }

# holds PAGE FILE
holds() { dd if=/dev/mtd2 bs="$PAGE" skip="$1" count=1 status=none | cmp - "$2"; }

# A round's steps. The page that they compare with lies in the next block.
a_read() { mishap && holds 64 /tmp/kept; }

an_erase() { write 0 && mishap && erase && holds 64 /tmp/kept && holds 0 /tmp/blank; }

# UBI retires a block whose first write fails.
a_first_write() { mishap && write 0 && holds 0 /tmp/page && erase; }

# After EIO, UBI moves the data.
a_later_write() {
	write 0 && mishap || return
	if write 1 2>/tmp/error; then holds 1 /tmp/page; else grep 'Input/output' /tmp/error; fi &&
		holds 0 /tmp/page && erase
}

# shellcheck disable=SC2059 # it is the format
mishap() { sim "$(printf "$format" "$nth")"; }

count() { sed -n "s/^guard $1.//p" "$PARAMS"; }

# at_each_transfer ROUND MISHAP: with a number for the %d of the simulator's command. Each round has
# at least so many transfers, so the driver has to repeat something in each.
at_each_transfer() {
	local format="$2" nth before
	erase
	for nth in $(seq "$(case $1 in a_read) echo 4 ;; *) echo 8 ;; esac)"); do
		before=$(count retry)
		"$1"
		[ "$(count retry)" -gt "$before" ]
	done
}

is_pending() { [ "$(counter transfer_failure_pending)" = 1 ]; }

failures_while_ubi_formats() {
	local nth
	sim hardware-poll off
	attach_ubi 0
	for nth in $(seq 40); do
		sim fail-transfer "$nth" 0 after
		usleep 30000
		if is_pending; then false; fi
	done
	same "$(cat $UBI/ro_mode) $(cat $UBI/bad_peb_count)" '0 3'
	ubidetach -d 0
}

# busy_for_450_ms COMMAND...
busy_for_450_ms() {
	sim stuck next
	(usleep 450000 && sim stuck off) &
	"$@"
	wait
	wait_for_ubi
	same "$(cat $UBI/ro_mode) $(cat $UBI/bad_peb_count)" '0 2'
}

ubi_outlasts_a_long_busy_time() {
	flash_erase -q /dev/mtd3 0 0
	attach_ubi 3
	ubimkvol /dev/ubi0 -N data -S 2
	wait_for_ubi
	busy_for_450_ms ubiupdatevol /dev/ubi0_0 /tmp/page
	busy_for_450_ms cmp -n "$PAGE" /dev/ubi0_0 /tmp/page
	ubidetach -d 0
}

a_worn_block_still_fails() {
	erase
	sim fail-program next once
	refused 'Input/output' write 0
	sim fail-erase next once
	flash_erase -q /dev/mtd2 0 1 2>&1 | grep 'Input/output'
	erase
	same "$(count failed-program) $(count failed-erase) $(count gave-up)" '1 1 0'
}

reads_that_keep_failing_are_counted() {
	sim fail-transfer 1 1000
	refused 'Input/output' dd if=/dev/mtd2 of=/dev/null bs="$PAGE" count=1
	sim fail-transfer 0
	refused 'verdict=failing' spinand-report --health
}

load_host_engine "${play:?}"
# That leaves a request a dozen transfers at most.
sim hardware-poll on
power_cycle
random /tmp/page "$PAGE"
random /tmp/kept "$PAGE"
head -c "$PAGE" /dev/zero | tr '\0' '\377' >/tmp/blank
dd if=/tmp/kept of=/dev/mtd2 bs="$PAGE" seek=64 status=none

check grep -q '^ecc.host' "$PARAMS"
for round in a_read an_erase a_first_write a_later_write; do
	for format in 'fail-transfer %d 0 before' 'fail-transfer %d 0 after' 'glitch %d reset' 'glitch %d slow-reset'; do
		check at_each_transfer $round "$format"
	done
done
check a_worn_block_still_fails
check reads_that_keep_failing_are_counted
check ubi_outlasts_a_long_busy_time
check failures_while_ubi_formats
