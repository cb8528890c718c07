# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# Odd requests get the answers that the kernel's C entry gives, and leave the same cells.

. /lib.sh

# send MTD SEED: prints the answers.
send() {
	insmod /modules/odd_requests.ko "dev=$1" "seed=$2"
	cat /sys/kernel/debug/odd-requests
	rmmod odd_requests
}

new_chip() {
	unbind
	sim wipe
	sim timing instant
	bind "$1"
	# A chip that is never seen busy has its writes read back, and a page that is written
	# twice then gives EIO.
	sim timing half
}

# The blocks at both ends of the chip, and those of the partitions.
cells() {
	local dump='nanddump -q -n -o --bb=dumpbad'
	$dump -l $((28 * BLOCK)) /dev/mtd0
	$dump -s $((($(counter blocks) - 3) * BLOCK)) /dev/mtd0
}

# answers DRIVER MTD SEED
answers() {
	new_chip "$1"
	send "$2" "$3" >"/tmp/$1.answers"
	sim timing instant
	cells | md5sum >>"/tmp/$1.answers"
}

# same_as_the_c_entry MTD SEED
same_as_the_c_entry() {
	answers spi-nand-stock "$@"
	answers spi-nand "$@"
	same "$(wc -l </tmp/spi-nand.answers)" 1601
	[ "$(grep -c '^write.*: 0, [1-9]' /tmp/spi-nand.answers)" -gt 50 ]
	diff -U0 /tmp/spi-nand-stock.answers /tmp/spi-nand.answers
}

# nothing_lands_past_the_end MTD
nothing_lands_past_the_end() {
	new_chip spi-nand
	send "$1" 0 >/tmp/answers
	same "$(grep -c ' -22$' /tmp/answers) $(counter programs) $(counter erases)" '10 0 0'
}

load_stock_core
check nothing_lands_past_the_end 0
check nothing_lands_past_the_end 1
check same_as_the_c_entry 0 1
check same_as_the_c_entry 0 2
check same_as_the_c_entry 2 3
