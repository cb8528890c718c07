# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# Two of the chip's partitions are concatenated, and the chip is unbound.

. /lib.sh

JOINED=/dev/$(grep concat /proc/mtd | cut -d: -f1)

it_works() {
	random /tmp/data $((10 * BLOCK))
	nandwrite -q "$JOINED" /tmp/data
	nanddump -q --bb=skipbad -l $((10 * BLOCK)) "$JOINED" | cmp - /tmp/data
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

sim timing instant
check it_works
check its_users_get_an_error
check the_chip_is_not_bound_again
