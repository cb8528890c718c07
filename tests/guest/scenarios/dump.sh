# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# What "make run DUMP=" does. The dump's data goes to a chip without bad blocks, which gives it new
# parity, and the kernel reads each UBI from there.

. /try/lib.sh
. /try/volumes.sh
. /try/examine.sh

# count_letters FIRST END LETTERS: of the map, from block FIRST to before END.
count_letters() { cut -c $(($1 + 1))-"$2" /work/map | tr -dc "$3" | wc -c; }

# ubi_between FROM TO: sets $first and $end around the blocks of UBI between those, and the erased
# ones that follow.
ubi_between() {
	[ "$1" -lt "$2" ] || return
	# shellcheck disable=SC2046 # two numbers
	set -- $(cut -c $(($1 + 1))-"$2" /work/map |
		awk -v from="$1" 'match($0, /[FUT](.*[FUT])?[.0b]*/) { print from + RSTART - 1, from + RSTART - 1 + RLENGTH }')
	[ $# = 2 ] && first=$1 end=$2
}

# Each UBI has two blocks with its volume table. Prints the start of a partition that has two on
# each side: UBIs that were made from one image have nothing else to tell them apart.
partition_between_ubis() {
	local start
	[ "$BLOCKS" = "$(counter blocks)" ] || return 0
	for start in $(partitions | awk -v block="$BLOCK" '{ print int($2 / block) }' | sort -nu); do
		[ $((first < start && start < end)) = 1 ] || continue
		[ "$(count_letters "$first" "$start" T)" -lt 2 ] || [ "$(count_letters "$start" "$end" T)" -lt 2 ] ||
			{ echo "$start" && return; }
	done
}

# A fastmap counts blocks from a start that the dump may not show, so it is not used. This kernel
# takes two blocks for one all the same, and gets them after the dump's end.
attach_range() {
	local spare=$((end == BLOCKS && end + 2 <= $(counter blocks) ? 2 : 0))
	mtd=$(add_partition "$first" $((end - first + spare))) || fail "cannot make a partition"
	ubiscan -v "/dev/mtd$mtd" >/tmp/scan 2>&1
	forget_log
	ubiattach -m "$mtd" -d 0 -O "${vid:?}" --disable-fastmap >/dev/null 2>&1
}

# Attaches the UBI that begins at $first. The kernel says where one from another image follows.
attach_next() {
	local other
	other=$(partition_between_ubis)
	[ -z "$other" ] || ubi_between "$first" "$other"
	until attach_range; do
		other=$(dmesg | sed -n 's/.*bad image sequence number .* in PEB \([0-9]*\),.*/\1/p')
		[ -n "$other" ] || return
		mtdpart del /dev/mtd0 "$mtd"
		ubi_between "$first" $((first + other))
	done
}

# Counts the blocks with data whose volume header UBI cannot read. It names those whose other
# header is intact. If both are damaged, it erases the block without a word.
lost_blocks() {
	local block count
	count=$(($(dmesg | sed -n 's/.*corrupted PEBs: //p') + $(count_letters "$first" "$end" d)))
	# shellcheck disable=SC2013 # numbers
	for block in $(sed -n 's/^PEB *\([0-9]*\): *EB_\(CORRUPTED\|ALIEN\).*/\1/p' /tmp/scan); do
		dmesg | grep -q "valid VID header but corrupted EC header at PEB $block$" ||
			count=$((count + $(count_letters $((first + block)) $((first + block + 1)) UT)))
	done
	echo "$count"
}

show_erase_counts() {
	awk '/^PEB +[0-9]+: +[0-9]+$/ { least = !count++ || $3 < least ? $3 : least; most = $3 > most ? $3 : most; sum += $3 }
		END { if (count) printf "  Erase counts: least %d, mean %d, most %d\n", least, sum / count, most }' /tmp/scan
}

may_be_two() { [ "$(count_letters "$first" "$end" T)" -ge 4 ]; }

may_be_cut_short() { [ "$end" = "$BLOCKS" ] && [ "$BLOCKS" != "$(counter blocks)" ]; }

examine_ubi() {
	local count lost='' volume
	if may_be_cut_short && dmesg | grep -q 'cannot reserve enough'; then
		lost=end
		echo "  warning: it is short of its reserve. Either nanddump has skipped bad blocks, or the dump is cut short"
		echo "  and files may lack their last changes."
	fi
	count=$(lost_blocks)
	[ "$count" = 0 ] || { lost=blocks && damaged "blocks that have lost their headers: $count"; }
	! may_be_two || lost=bounds
	for volume in $(volumes_of ubi0); do examine_volume "$volume" "$1" "$lost"; done
	ubidetach -d 0 || fail "cannot detach UBI"
}

first_probe
sim timing instant
BLOCKS=$(($(wc -c </work/map) - 1))
mkdir "$FILES"
flash_unlock /dev/mtd0 2>/dev/null
write_blocks 0 0 "$BLOCKS" || fail "cannot load the dump"

index=0 end=0
while ubi_between "$end" "$BLOCKS"; do
	[ "$index" -lt 32 ] || { damaged "blocks $first and up: only 32 UBIs are examined" && break; }
	attach_next && attached=yes || attached=
	echo "ubi$index: blocks $first to $((end - 1))"
	show_erase_counts
	! may_be_two || damaged "this may be two UBIs from one image; DTB= with a whole chip's dump tells them apart"
	if [ -n "$attached" ]; then
		examine_ubi "ubi$index"
	else
		damaged "all of it; the kernel cannot attach it:"
		kernel_errors | sed 's/^/  /'
		! may_be_cut_short || echo "    It ends with the file; is the dump cut short?"
	fi
	mtdpart del /dev/mtd0 "$mtd"
	index=$((index + 1))
done
[ "$index" != 0 ] || fail "the dump holds no UBI"
find "$FILES" -mindepth 1 -maxdepth 2 -depth -type d -exec rmdir {} + 2>/dev/null || :
