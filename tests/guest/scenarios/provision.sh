# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# Locks, OTP and identity through the stock tools. The boot partition, mtd1, has
# the "lock" property, and user OTP has a MAC address cell.

. /lib.sh

SYSFS=$DEVICE/spi-nand
BLOCKS=$(counter blocks)
BOOT=$((0x200000 / BLOCK))

reported() { flash_lock -i "$1" 2>&1 | grep -qx "Lock status: $2"; }
as_nobody() { su nobody -c "$*"; }

suspend_without_power() {
	sim power cycle
	echo devices >/sys/power/pm_test
	echo freeze >/sys/power/state
}

identity() {
	same "$(cat "$SYSFS/partname")" "$PART"
	same "$(cat "$SYSFS/manufacturer") $(cat "$SYSFS/jedec_id")" "$1"
	if [ "$PART" = F50D2G41XA ]; then
		same "$(cat "$SYSFS/unique_id")" "$(counter unique_id)"
	else
		[ ! -e "$SYSFS/unique_id" ]
	fi
}

debugfs_shows_what_the_chip_has() {
	grep -qx 'clock.50000000 Hz' "$PARAMS"
	grep -qx 'read.0bh 1-1-1, 8 dummy clocks, 50000000 Hz' "$PARAMS"
	grep -qx 'load.02h 1-1-1, 0 dummy clocks, 50000000 Hz' "$PARAMS"
	same "$(sed -n 's/^registers.A0h \(..\), B0h /0x\1 0x/p' "$PARAMS")" \
		"$(counter reg_a0) $(counter reg_b0)"
}

boot_partition_is_never_open() {
	locked "0+$BOOT"
	reported /dev/mtd1 locked
	reported /dev/mtd2 unlocked
	flash_erase /dev/mtd1 0 1 2>&1 | grep -q Read-only
	same "$(counter erases)" 0
	sim trace on
	power_cycle
	# Besides the enable bit, the one value written is the final one.
	grep '^1f addr=a0' "$SIM/trace" | grep -v 'sum=0000007e' >/tmp/writes
	same "$(sed 's/.*sum=000000/0x/' /tmp/writes)" "$(counter reg_a0)"
	flash_unlock /dev/mtd1
}

only_the_driver_can_lock_the_boot_partition() {
	logged 1 "only the driver protects $((BOOT - 1)) locked blocks"
	locked 0+1
	reported /dev/mtd1 locked
	flash_erase /dev/mtd1 $(((BOOT - 1) * BLOCK)) 1 2>&1 | grep -q Read-only
	same "$(counter erases)" 0
	flash_unlock /dev/mtd1
}

flash_lock_and_unlock() {
	flash_lock /dev/mtd0 0 $((BLOCKS / 64))
	locked "0+$((BLOCKS / 64))"
	grep -q "^locked.blocks 0-$((BLOCKS / 64 - 1))$" "$PARAMS"
	refused 'Invalid argument' flash_lock /dev/mtd0 $((BLOCKS * BLOCK / 2)) 1
	dmesg | tail -n 1 | grep -q nearest
	random /tmp/page "$PAGE"
	refused 'Read-only' dd if=/tmp/page of=/dev/mtd1 bs="$PAGE"
	flash_lock /dev/mtd0
	locked "0+$BLOCKS"
	flash_unlock /dev/mtd0
	locked 0+0
}

ubi_marks_nothing_bad_when_locked() {
	ubiformat -q -y /dev/mtd3
	attach_ubi 3
	make_volume
	write_files kept 3
	bad=$(cat /sys/class/ubi/ubi0/bad_peb_count)
	flash_lock /dev/mtd0
	refused 'Read-only' dd if=/tmp/file of=/mnt/more conv=fsync
	detach
	flash_unlock /dev/mtd0
	attach 3
	same "$(cat /sys/class/ubi/ubi0/bad_peb_count)" "$bad"
	verify_files
	detach
}

system_suspend() {
	flash_lock /dev/mtd0 0 $((BLOCKS / 64))
	suspend_without_power
	locked "0+$((BLOCKS / 64))"
	flash_unlock /dev/mtd0
}

frozen_by_wp() {
	flash_lock /dev/mtd0 0 $((BLOCKS / 64))
	store "$SYSFS/lock_freeze" wp
	same "$(cat "$SYSFS/lock_freeze")" wp
	sim wp low
	refused 'not permitted' flash_unlock /dev/mtd0
	refused 'not permitted' store "$SYSFS/lock_freeze" none
	locked "0+$((BLOCKS / 64))"
	sim wp high
	store "$SYSFS/lock_freeze" none
	flash_unlock /dev/mtd0
	refused 'Invalid' store "$SYSFS/lock_freeze" solid
}

frozen_until_a_power_cycle() {
	flash_lock /dev/mtd0 0 256
	store "$SYSFS/lock_freeze" power-cycle
	refused 'not permitted' flash_unlock /dev/mtd0
	suspend_without_power
	refused 'not permitted' flash_unlock /dev/mtd0
	unbind
	bind
	same "$(cat "$SYSFS/lock_freeze")" power-cycle
	locked 0+256
	power_cycle
	same "$(cat "$SYSFS/lock_freeze")" none
	flash_unlock /dev/mtd0
}

# The EM73C then takes no register write at all.
frozen_and_resumed_with_wp_low() {
	store "$SYSFS/lock_freeze" power-cycle
	sim wp low
	suspend_without_power
	logged 1 'block locks are frozen at 7c'
	reported /dev/mtd0 locked
	dd if=/dev/mtd2 bs="$PAGE" count=1 | cmp - /tmp/page
	sim wp high
	power_cycle
}

no_lock_down() {
	refused 'not supported' store "$SYSFS/lock_freeze" power-cycle
	[ ! -e "$SYSFS/permanent_lock" ]
}

user_otp() {
	local size=$(($1 * PAGE))
	flash_otp_info -u /dev/mtd0 | grep -q "size = $size bytes.*\[unlocked\]"
	printf '\002\000\136\020\040\060' | flash_otp_write -u /dev/mtd0 0
	echo again | refused 'File exists' flash_otp_write -u /dev/mtd0 0
	echo beyond | refused 'Invalid argument' flash_otp_write -u /dev/mtd0 $size
	echo y | flash_otp_lock -u /dev/mtd0 0 $size
	power_cycle
	same "$(counter otp_locked)" 1
	flash_otp_info -u /dev/mtd0 | grep -q '\[locked\]'
	echo late | refused 'Read-only' flash_otp_write -u /dev/mtd0 "$PAGE"
	flash_otp_dump -u /dev/mtd0 >/tmp/dump
	grep -q '^0x0000: 02 00 5e 10 20 30 ff' /tmp/dump
	same "$(grep -c ^0x /tmp/dump)" $((size / 16))
	same "$(od -An -tx1 /sys/bus/nvmem/devices/user-otp*/cells/mac-address*)" ' 02 00 5e 10 20 30'
}

factory_otp() {
	flash_otp_dump -f /dev/mtd0 | grep -q '^0x0[08]00: 4f 4e 46 49'
}

unprivileged_users_are_refused() {
	refused 'denied' as_nobody flash_lock /dev/mtd0
	refused 'denied' as_nobody "echo x | flash_otp_write -u /dev/mtd0 0"
	# The capability is needed even where the file's mode would allow it.
	for file in "$SYSFS"/lock_freeze "$SYSFS"/permanent_lock; do
		[ -e "$file" ] || continue
		chmod a+w "$file"
		refused 'not permitted' as_nobody "echo lock blocks 0-3 forever | dd of=$file"
	done
	same "$(counter op_2c)" 0
}

permanent_protection() {
	local file="$SYSFS/permanent_lock" words
	flash_unlock /dev/mtd0
	for words in 1 '0-3' 'lock blocks 0-3' 'lock blocks 0-3 forever?' 'lock blocks 0-4 forever' \
		'lock blocks 4-3 forever' 'lock blocks 0-67 forever' 'lock blocks 4294967296-3 forever'; do
		refused Invalid store "$file" "$words"
	done
	same "$(counter op_2c)" 0
	store "$file" 'lock blocks 4-7 forever'
	store "$file" 'lock blocks 0-7 forever'
	same "$(counter op_2c) $(counter permanently_locked_blocks)" '2 8'
	refused 'Read-only' dd if=/tmp/page of=/dev/mtd1 bs="$PAGE"
	power_cycle
	if [ "$PART" = EM73C044VCG-H ]; then
		# This part can tell, so the driver knows after a power cycle too.
		store "$file" 'lock blocks 0-7 forever'
		same "$(counter op_2c)" 2
		refused 'not permitted' flash_unlock /dev/mtd0
		locked 0+0
		refused 'Read-only' dd if=/tmp/page of=/dev/mtd1 bs="$PAGE"
	fi
	store "$file" 'disable forever'
	same "$(counter permanent_protection_disabled)" 1
	refused 'not permitted\|No such device' store "$file" 'lock blocks 8-11 forever'
	same "$(counter permanently_locked_blocks)" 8
}

# each_transfer_fails FILE WORDS CHECK: on a new chip. One failure fails nothing. After three,
# a second try works.
each_transfer_fails() {
	local nth=0 unreached=0 more
	while [ "$unreached" = 0 ]; do
		nth=$((nth + 1))
		for more in 2 0; do
			unbind
			sim wipe
			sim timing instant
			bind
			flash_unlock /dev/mtd0
			sim fail-transfer $nth $more after
			store "$SYSFS/$1" "$2" || [ $more != 0 ]
			unreached=$(counter transfer_failure_pending)
			sim fail-transfer 0
			same $(($(counter reg_b0) & 0xd2)) 16
			if [ "$PART" = EM73C044VCG-H ] && [ "$(counter permanently_locked_blocks)" != 0 ]; then
				refused 'Read-only' dd if=/tmp/page of=/dev/mtd1 bs="$PAGE"
			fi
			store "$SYSFS/$1" "$2"
			eval "$3"
			no_breaches
		done
	done
	[ $nth -gt 2 ]
}

# shellcheck disable=SC2016 # each_transfer_fails expands them
bus_errors_while_protecting() {
	each_transfer_fails lock_freeze wp 'same $(($(counter reg_a0) & 0x80)) 128'
	each_transfer_fails lock_freeze power-cycle 'same $(($(counter reg_b0) & 0x20)) 32'
	each_transfer_fails permanent_lock 'lock blocks 0-3 forever' \
		'same "$(counter permanently_locked_blocks)" 4'
	each_transfer_fails permanent_lock 'disable forever' \
		'same "$(counter permanent_protection_disabled)" 1'
}

flips_are_in_the_histogram() {
	flash_erase -q /dev/mtd2 0 1
	dd if=/tmp/page of=/dev/mtd2 bs="$PAGE"
	sim flip $((0x200000 / PAGE)) 0 "$(counter ecc_strength)"
	dd if=/dev/mtd2 bs="$PAGE" count=1 | cmp - /tmp/page
	grep -q "^flips $(counter ecc_strength).1$" "$PARAMS"
}

case $PART in
EM78C*) set -- 'Etron d594' 63 ;;
EM78D*) set -- 'Etron d595' 63 ;;
EM78E*) set -- 'Etron d596' 63 ;;
EM78F*) set -- 'Etron d597' 63 ;;
EM73C*) set -- 'Etron 0115' 62 ;;
F50*) set -- 'ESMT 2c25' 10 ;;
ZD*) set -- 'Zetta ba71' 4 ;;
esac
check identity "$1"
check debugfs_shows_what_the_chip_has
case $PART in
EM78[DEF]*) check only_the_driver_can_lock_the_boot_partition ;;
*) check boot_partition_is_never_open ;;
esac
check flash_lock_and_unlock
check ubi_marks_nothing_bad_when_locked
check system_suspend
check frozen_by_wp
check flips_are_in_the_histogram
check user_otp "$2"
case $PART in EM78* | F50*) check factory_otp ;; esac
check unprivileged_users_are_refused
case $PART in
EM73C* | F50*)
	check frozen_until_a_power_cycle
	[ "$PART" = F50D2G41XA ] || check frozen_and_resumed_with_wp_low
	check permanent_protection
	;;
*) check no_lock_down ;;
esac
check no_breaches
case $PART in EM73C* | F50*) check bus_errors_while_protecting ;; esac
