#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# run.sh run|shell: UBIFS on a simulated chip, as a demonstration or to explore.

# shellcheck source=scripts/lib/guest.sh
. "$(dirname "$0")/../lib/guest.sh"
# shellcheck source=scripts/lib/chips.sh
. "$(dirname "$0")/../lib/chips.sh"

[ "${BOOT:-}" != u-boot ] || die "BOOT=u-boot needs make run BOARD=sifive-u"
chip=$(resolve_chip "${CHIP:-EM78C044VCG-H}")
options=() variant=()
if [ -n "${UBI:-}" ]; then
	[[ -f $UBI && -r $UBI ]] || die "UBI=$UBI is not a readable file"
	[ "$(head -c 4 "$UBI" | tr -d '\0')" = 'UBI#' ] ||
		die "$UBI is not a UBI image; the output of mkfs.ubifs has to go through ubinize"
	# The guest holds the image twice while it boots, and once more in the chip.
	mib=$(($(stat -Lc %s "$UBI") >> 20))
	((mib <= 800)) || die "$UBI has $mib MiB; the guest has room for an image of 800"
	options+=("@$UBI" "memory=$((256 + mib * 7 / 2))")
fi

if [ "$1" = shell ]; then
	# An image may need the whole chip.
	if [ -n "${UBI:-}" ]; then options+=(-DWHOLE); else options+=(-DPRODUCT mtd=3); fi
	if [ -n "${SHARE:-}" ]; then
		[ -d "$SHARE" ] || die "SHARE=$SHARE is not a folder"
		options+=("share=$(realpath -- "$SHARE")")
		variant=(share)
	fi
fi

prepare_tree
build_kernel "${variant[@]}"
prepare_rootfs
release_tree

say "Booting Linux on $ARCH with a simulated $chip"
if [ "$1" = shell ]; then
	boot "$KERNEL" shell "$chip" cpus=1 timeout=0 memory=1536 "${options[@]}"
else
	log=$CACHE/logs/run.log
	boot "$KERNEL" run "$chip" timeout=3600 "${options[@]}" </dev/null |
		tee "$log" | sed -u 's/\r$//; /^scenario ended/d; /reboot: Power down/d'
	grep -q '^scenario ended: 0' "$log" || die "the run failed; its log is $log"
fi
