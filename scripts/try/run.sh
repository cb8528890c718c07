#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# run.sh run|shell: boots on a simulated chip, with the user's device tree, image or dump if any.

# shellcheck source=scripts/lib/guest.sh
. "$(dirname "$0")/../lib/guest.sh"
# shellcheck source=scripts/try/limits.sh
. "$(dirname "$0")/limits.sh"

scenario=$1 words=() variant=() kind=

# check_file VARIABLE
check_file() {
	local file=${!1} packer
	[[ -f $file && -r $file ]] || die "$1=$file is not a readable file"
	[ -s "$file" ] || die "$file is empty"
	case $(od -An -tx1 -N 4 <"$file" | tr -d ' ') in
	1f8b08*) packer=gzip ;;
	fd377a58) packer=xz ;;
	425a68*) packer=bzip2 ;;
	28b52ffd) packer=zstd ;;
	04224d18) packer=lz4 ;;
	504b0304) packer=zip ;;
	377abcaf) packer=7z ;;
	*) return 0 ;;
	esac
	die "$file is compressed with $packer; unpack it first"
}

# Sets kind to ubi, factory or dump, if there is such a file.
check_inputs() {
	local name
	[ "${BOOT:-}" != u-boot ] || die "BOOT=u-boot needs make run BOARD=sifive-u"
	[ "$scenario" = run ] || unset DTB FACTORY DUMP
	for name in UBI FACTORY DUMP; do
		[ -n "${!name:-}" ] || continue
		[ -z "$kind" ] || die "give only one of UBI=, FACTORY= and DUMP="
		check_file "$name"
		kind=${name,,} flash_file=${!name}
	done
	[ -z "${DTB:-}" ] || { check_file DTB && find_flash_node; }
	[ "$kind" = dump ] || return 0
	scenario=dump
	[[ $(realpath -- "$DUMP") != "$(realpath -m -- "$OUT/dump")"/* ]] ||
		die "$DUMP lies in the folder that the result would replace; name another with OUT="
	check_moved_folder dump
}

# The guest's stand-ins for the board's ECC engine and controller.
take_board() {
	local hz limit
	hz=$(board_hz) limit=$(ubi_argument 3)
	# A clock that is too fast has been reported, and the rest can still be tried.
	hz=$((hz == 0 ? 50000000 : hz > CHIP_HZ ? CHIP_HZ : hz))
	flash_source "$hz" >"$work/flash.dts"
	words+=("dts=$work/flash.dts" -DWHOLE "-DHZ=$hz" board=own)
	[[ ! $limit =~ ^[1-9][0-9]*$ ]] || words+=("limit=$limit")
	case $ENGINE_COMPATIBLE in
	'') ;;
	mediatek,mt762*) words+=(-DHOST_ECC engine=mt7622) ;;
	mediatek,*) words+=(-DHOST_ECC engine=mt7986) ;;
	qcom,*) words+=(-DHOST_ECC engine=qpic) ;;
	*) words+=(-DHOST_ECC engine=mxic) ;;
	esac
	[[ $(text_of "$(dirname "$FLASH_NODE")" compatible) != *cdns,qspi-nor* ]] || words+=(split=256)
	{
		echo "Board: $(text_of / model), $FLASH_NODE"
		review_limits
	} >>"$work/report"
}

# The guest gets a copy, so it cannot change the user's file.
take_flash_file() {
	mkdir "$work/guest"
	"$TOP/scripts/try/flash_file.py" -- "$kind" "$flash_file" "$work/guest" "$CHIP" \
		"$CHIP_PAGE" "$CHIP_OOB" "$CHIP_BLOCKS" "$CHIP_MARKER_PAGES" >>"$work/report"
	words+=("share=work:$work/guest" "image=$kind" "vid=$(<"$work/guest/vid")")
	words+=("memory=$((512 + ($(stat -c %s "$work/guest/image") * 3 >> 21)))")
	variant=(share)
}

take_share() {
	[ -d "$SHARE" ] || die "SHARE=$SHARE is not a folder"
	words+=("share=host:$(realpath -- "$SHARE")")
	variant=(share)
}

# A name from a stranger's dump must not steer the terminal.
printable() { LC_ALL=C.UTF-8 sed -u 's/\r$//; s/[[:cntrl:]]/?/g'; }

# Only files and folders leave the guest, and none can be run.
deliver_dump() {
	local files=$work/guest/files
	[[ -d $files && ! -L $files ]] || die "the guest has left no files"
	chmod -R a=rX,u+w "$files"
	find "$files" ! -type f ! -type d -delete
	find "$files" -type f -exec chmod 644 {} +
	cp "$work/printed" "$files/report.txt"
	move_folder "$files" dump
	say "The files and this report are in $OUT/dump"
	! grep -q '^ *damaged: ' "$work/printed" || die "the dump has damage; see the lines that say 'damaged:'"
}

check_inputs
CHIP=$(resolve_chip "${CHIP:-EM78C044VCG-H}")
work=$(mktemp -d "$CACHE/run.XXXXXX")
trap 'rm -rf "$work"' EXIT
touch "$work/report"
words+=("$UBI_LIMIT")
[ -z "${DTB:-}$kind" ] || read_chip_facts "$CHIP"
if [ -n "${DTB:-}" ]; then
	take_board
elif [[ $scenario:$kind = shell:ubi || $kind = dump ]]; then
	words+=(-DWHOLE)
else
	words+=(-DPRODUCT mtd=3)
fi
[ -z "$kind" ] || take_flash_file
[[ $scenario != shell || -z ${SHARE:-} ]] || take_share

prepare_tree
build_kernel "${variant[@]}"
prepare_rootfs
release_tree

say "Booting Linux on $ARCH with a simulated $CHIP ($(supply_voltage "$CHIP"))"
if [ "$scenario" = shell ]; then
	boot "$KERNEL" shell "$CHIP" cpus=1 timeout=0 "${words[@]}" memory=2048
	exit
fi
log=$CACHE/logs/run.log
# The guest's clock races while it waits for the host's files, and damage draws warnings.
[ -z "$kind" ] || words+=(hung_task_panic=0)
[ "$kind" != dump ] || words+=(panic_on_warn=0 panic_on_taint=0x20)
{
	cat "$work/report"
	boot "$KERNEL" "$scenario" "$CHIP" -DNO_BAD timeout=3600 "${words[@]}" </dev/null || :
} | printable | tee "$log" "$work/log" | sed -u '/^scenario ended/d; /reboot: Power down/d' | tee "$work/printed"
[ "$(grep '^scenario ended' "$work/log" | tail -n 1)" = 'scenario ended: 0' ] || die "the run failed; its log is $log"
if [ "$kind" = dump ]; then
	deliver_dump
else
	! grep -q '^error: ' "$work/log" || die "the board would not work with the $CHIP; see the lines that say 'error:'"
fi
