# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# A chip with a compatible that only a vendor's core knows, and a module that loads late.

. /lib.sh
. /module.sh

picks_up_the_chip() {
	# In the place of the vendor's line in the core's table.
	echo spi-nand >"$DEVICE/driver_override"
	bind || :
	logged 1 'unknown raw ID'
	install_module
	modprobe "$(cat "$DEVICE/modalias")"
	driven_by Etron
}

check picks_up_the_chip
