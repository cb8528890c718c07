# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# Two of the chip's partitions are concatenated, and the chip is unbound.

. /lib.sh

JOINED=/dev/$(grep concat /proc/mtd | cut -d: -f1)

# Linux 7.3 leaves a concatenation's ioctl lock uninitialised, so this uses dd and not nandwrite.
it_works() {
	random /tmp/data $((10 * BLOCK))
	dd if=/tmp/data of="$JOINED" bs="$BLOCK"
	dd if="$JOINED" bs="$BLOCK" count=10 | cmp - /tmp/data
}

its_users_get_an_error() {
	unbind_at_once
	refused 'No such device' dd if="$JOINED" of=/dev/null bs="$PAGE" count=1
	refused 'No such device' dd if=/tmp/data of="$JOINED" bs="$PAGE" count=1
}

the_chip_is_not_bound_again() {
	refused 'busy' bind
	logged 1 'a concatenation still has its old partitions'
	refused 'No such device' dd if="$JOINED" of=/dev/null bs="$PAGE" count=1
}

# Linux 7.3 also leaks one structure as it makes a concatenation. No other leak is excused.
only_the_kernel_leaks() {
	sh /checkers.sh >/tmp/leaks || :
	same "$(grep -c 'unreferenced object' /tmp/leaks)" "$(grep -c ' mtd_concat_create+' /tmp/leaks)"
	echo clear >/sys/kernel/debug/kmemleak
}

sim timing instant
[ -z "${checkers:-}" ] || check only_the_kernel_leaks
check it_works
check its_users_get_an_error
check the_chip_is_not_bound_again
