# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# The driver as a module, which is not to be found at boot.

. /lib.sh
. /module.sh

picks_up_an_unknown_chip() {
	logged 1 'unknown raw ID'
	load
	driven_by Etron
}

leaves_a_twin_that_is_in_use() {
	driven_by Micron
	attach_ubi 2
	make_volume
	write_files micron 3
	load
	logged 1 'in use, so it stays with the Micron table'
	driven_by Micron
	verify_files
	detach
	rmmod spinand_rust
}

takes_over_an_idle_twin() {
	load
	driven_by ESMT
	attach 2
	verify_files
	detach
}

stays_while_a_chip_uses_it() {
	refused 'temporarily unavailable\|in use' rmmod spinand_rust
	# A user that outlives the chip does not need the module.
	exec 3</dev/mtd1
	unbind_at_once
	rmmod spinand_rust
	refused 'No such device' dd of=/dev/null bs="$PAGE" count=1 <&3
	exec 3<&-
}

loads_when_a_chip_is_probed() {
	install_module
	bind
	driven_by "$1"
	unbind
	rmmod spinand_rust
}

# What udev or mdev does.
loads_by_the_modalias() {
	rm -r /lib/modules
	bind || :
	install_module
	modprobe "$(cat "$DEVICE/modalias")"
	driven_by "$1"
}

permanent_locks_are_off_by_default() {
	[ -e "$DEVICE/spi-nand/lock_freeze" ] && [ ! -e "$DEVICE/spi-nand/permanent_lock" ]
}

leaves_a_twin_with_nvmem_cells() {
	load
	logged 1 'stays with the SkyHigh table'
	driven_by SkyHigh
	unbind
	bind
	driven_by Etron
}

if [ "$PART" = EM73C044VCG-H ]; then
	vendor=Etron
	check leaves_a_twin_with_nvmem_cells
elif [ "$PART" = F50D2G41XA ]; then
	vendor=ESMT
	check leaves_a_twin_that_is_in_use
	check takes_over_an_idle_twin
	check permanent_locks_are_off_by_default
else
	vendor=Etron
	check picks_up_an_unknown_chip
fi
check stays_while_a_chip_uses_it
check loads_when_a_chip_is_probed $vendor
# The twin with NVMEM cells would stay with its table.
[ "$PART" = EM73C044VCG-H ] || check loads_by_the_modalias $vendor
