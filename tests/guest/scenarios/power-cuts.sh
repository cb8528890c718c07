# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# Cuts the power $cuts times under a UBIFS workload, at points drawn from $seed.
#
# Each file is replaced by writing, syncing and renaming. /tmp/ledger/NAME has its
# checksum once that has succeeded. Processes are slow to emulate, so few are used.

. /lib.sh

state=${seed:?}

# draw LIMIT: sets $number.
draw() {
	state=$(((state * 1103515245 + 12345) % 2147483648))
	number=$((state / 256 % $1))
}

# Sets $name and $sum, which after a failure tell what was under way.
replace_a_file() {
	draw 12 && name=file$number
	draw 24 && read -r sum _ <"/tmp/pool/$number.sum"
	dd if="/tmp/pool/$number" of=/mnt/next bs=64k conv=fsync status=none &&
		mv /mnt/next "/mnt/$name" && sync "/mnt/$name" /mnt &&
		echo "$sum  /mnt/$name" >"/tmp/ledger/$name"
}

# Every synced file is whole. The one that was under way may be the old or the new.
verify_ledger() {
	if echo "$sum  /mnt/$name" | md5sum -c >/dev/null 2>&1; then
		echo "$sum  /mnt/$name" >"/tmp/ledger/$name"
	fi
	md5sum -c /tmp/ledger/*
}

cut_and_recover() {
	state=$((seed * 1000 + $1))
	draw 150 && draw 150
	sim power-cut $((number + 1)) "$state"
	while replace_a_file; do :; done
	same "$(counter powered)" 0
	detach
	unbind
	sim power on
	usleep 10000
	bind
	# Every fourth time, the power goes again during the recovery.
	if [ $(($1 % 4)) = 0 ]; then
		draw 6 && sim power-cut $((number + 1)) "$state"
		attach 3 || :
		umount /mnt || :
		ubidetach -d 0 || :
		sim power-cut 0
		power_cycle
	fi
	attach 3
	verify_ledger
	read -r number </sys/class/ubi/ubi0/bad_peb_count
	same "$number" "$bad"
}

mkdir /tmp/pool /tmp/ledger
for number in $(seq 0 23); do
	random "/tmp/pool/$number" $((number * number * 311 + 1))
	md5sum "/tmp/pool/$number" >"/tmp/pool/$number.sum"
done
# Where the cuts fall does not depend on the busy times, which are slow to emulate.
sim timing instant
attach_ubi 3 && ubimkvol /dev/ubi0 -N data -S $((BLOCK > 131072 ? 20 : 28)) >/dev/null &&
	mount -t ubifs -o compr=none ubi0_0 /mnt && replace_a_file || exit
bad=$(cat /sys/class/ubi/ubi0/bad_peb_count)
for cut in $(seq "${cuts:?}"); do
	check cut_and_recover "$cut"
	echo "# cut $cut"
done
check no_breaches
