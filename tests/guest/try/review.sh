# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash disable=SC2153 # lib.sh sets NODE
# Shows the partitions, and what the chip's node asks for and does not get.

show_partitions() {
	local number start size node words
	echo "Partitions:"
	partitions | sort -k2,2n -k3,3nr | while read -r number start size; do
		node=$MTD/mtd$number/of_node words=
		is_writable "$number" || words=', read-only'
		[ ! -e "$node/lock" ] || words="$words, locked"
		printf '  0x%08x %8d KiB  %s%s\n' "$start" $((size / 1024)) "$(name_in "$MTD/mtd$number")" "$words"
	done
}

# The driver and MTD have said most of it. A partition that MTD has changed is an error.
review_log() {
	dmesg -r | sed -nE '/^<.>OF: /d; s/spi-nand spi0.0: //
		s/^<.>mtd: (partition )/error: \1/p
		s/^<[0-3]>/error: /p
		s/^<4>/warning: /p
		s/^<5>(only the driver|a lock|using only)/warning: \1/p'
}

# review_partition NUMBER START SIZE
review_partition() {
	local node="$MTD/mtd$1/of_node" usable=$(($(usable_blocks) * BLOCK)) what
	what="partition \"$(name_in "$MTD/mtd$1")\""
	[ -e "$node/reg" ] && [ "$1" != 0 ] && [ "$3" != 0 ] || return 0
	if [ -e "$node/read-only" ] && [ $((($2 | $3) % BLOCK)) != 0 ]; then
		echo "warning: $what is not whole blocks of $((BLOCK / 1024)) KiB, so no tool can update it alone"
	fi
	if [ "$2" -ge "$usable" ]; then
		echo "error: $what lies in the blocks that the remapping hides"
	elif [ $(($2 + $3)) -gt "$usable" ]; then
		echo "warning: $what loses $((($2 + $3 - usable) / 1024)) KiB to the blocks that the remapping hides"
	fi
	if [ "$(cell "$node/reg" $(($(wc -c <"$node/reg") / 4 - 1)) 1)" = 0 ]; then
		echo "warning: $what has the size 0, for which U-Boot before 2025.07 skips it"
	fi
}

review_node() {
	local hidden number start size parser
	review_log
	partitions | while read -r number start size; do review_partition "$number" "$start" "$size"; done
	hidden=$(hidden_blocks)
	if [ "$hidden" != 0 ] && [ "$hidden" -lt "$(counter max_bad_blocks)" ]; then
		echo "warning: the remapping has $hidden spare blocks, and the $PART may have $(counter max_bad_blocks) bad ones"
	fi
	if [ ! -e "$MTD/mtd1" ] && [ -e "$NODE/partitions/compatible" ]; then
		parser=$(printable "$(tr '\0' ' ' <"$NODE/partitions/compatible")")
		echo "warning: the device tree leaves the partitions to ${parser% }, so the whole chip stands in for them"
	fi
}
