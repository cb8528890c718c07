# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# Chips of the core's tables get the same commands as without our patches.
# ids= lists their IDs, such as c8-41,2c-24.

. /lib.sh

# probe_as DRIVER ID
probe_as() {
	unbind
	sim wipe
	sim timing instant
	sim false-ready off
	sim id "0x$(echo "$2" | sed 's/-/ 0x/g')"
	sim trace on
	bind "$1"
}

# trace_of DRIVER ID: the commands for a round of work.
trace_of() {
	probe_as "$@"
	flash_erase -q /dev/mtd1 0 2
	nandwrite -q -p /dev/mtd1 /lib.sh
	nanddump -q -l $((4 * PAGE)) -o /dev/mtd1 >/dev/null
	nanddump -q -l $((2 * PAGE)) -n /dev/mtd1 >/dev/null || :
	dd if=/dev/mtd1 of=/dev/null bs=100 count=2 skip=3
	sim fail-program next once
	nandwrite -q -p -m -s $((2 * BLOCK)) /dev/mtd1 /lib.sh
	flash_otp_dump -u /dev/mtd0 >/dev/null || :
	echo devices >/sys/power/pm_test
	echo freeze >/sys/power/state
	unbind
	cp "$SIM/trace" "/tmp/$1.trace"
}

same_commands() {
	trace_of spi-nand-stock "$1"
	trace_of spi-nand "$1"
	grep -q '^10 ' /tmp/spi-nand.trace
	cmp /tmp/spi-nand-stock.trace /tmp/spi-nand.trace
}

[ ! -e /modules/spinand_rust.ko ] || insmod /modules/spinand_rust.ko
load_stock_core
for id in $(echo "${ids:?}" | tr , ' '); do
	if probe_as spi-nand-stock "$id" 2>/dev/null; then
		check same_commands "$id"
	else
		skip "same_commands $id" "this kernel has no entry for the ID"
	fi
done
