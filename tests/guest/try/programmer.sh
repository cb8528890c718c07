# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash disable=SC2153 # lib.sh sets BLOCK
# Programs the image as a factory's gang programmer does, into the worst chip that the datasheet
# allows. /tmp/map has the letters of /work/map at their places in the chip.

# Prints a line for each partition that has blocks: its MTD number, first block, blocks, and
# how plainly it is meant for UBI.
block_partitions() {
	local number start size usable rank node
	usable=$(usable_blocks)
	partitions | while read -r number start size; do
		node=$MTD/mtd$number/of_node rank=0
		! is_writable "$number" || [ -e "$node/lock" ] || rank=1
		! grep -qi '^ubi' "$MTD/mtd$number/name" || rank=2
		[ ! -e "$node/test,ubi" ] || rank=3
		[ ! -e "$node/test,ubi-mtd" ] || rank=4
		# Of two that are alike, the one that is not divided.
		[ -n "$(find "$MTD/mtd$number/" -mindepth 2 -maxdepth 2 -name offset)" ] || rank=$rank.5
		set -- $((start / BLOCK)) $(((start + size) / BLOCK))
		set -- "$1" $((($2 < usable ? $2 : usable) - $1))
		[ "$2" -le 0 ] || echo "$number $1 $2 $rank"
	done
}

# The partition for a UBI that has no place in a whole chip's image.
default_partition() { block_partitions | sort -k4,4nr -k3,3nr | head -n 1; }

# Prints the partition of each UBI in the image, or "none" and the block where one begins.
partitions_with_ubi() {
	block_partitions | sort -k4,4nr -k3,3nr | awk -v map="$(cat /tmp/map)" '
		!($2 in best) { best[$2] = $0; count[$2] = $3 }
		END {
			for (block = 0; block < length(map); block++) {
				if (substr(map, block + 1, 1) !~ /[FUT]/)
					continue
				if (!(block in best)) {
					print "none", block
					exit
				}
				print best[block]
				block += count[block] - 1
			}
		}'
}

# Writes /tmp/map and /tmp/ubis, and sets $offset to the image's first block.
place_image() {
	local number count blocks stray
	offset=0
	case ${image:-} in
	factory)
		cp /work/map /tmp/map
		partitions_with_ubi >/tmp/ubis
		stray=$(sed -n 's/^none //p' /tmp/ubis)
		[ -z "$stray" ] ||
			fail "the image has UBI at $(printf %#x $((stray * BLOCK))), where none of these partitions begins; DTB= gives others"
		;;
	ubi)
		default_partition >/tmp/ubis
		read -r number offset count _ </tmp/ubis
		blocks=$(($(wc -c </work/map) - 1))
		[ "$blocks" -le "$count" ] ||
			fail "the image has $blocks blocks, and partition \"$(name_in "$MTD/mtd$number")\" only $count"
		printf "%${offset}s%s\n" '' "$(cat /work/map)" | tr ' ' . >/tmp/map
		;;
	*)
		default_partition | awk '$3 >= 64 && $4 >= 1' >/tmp/ubis
		[ -s /tmp/ubis ] || { echo "warning: no partition suits UBI, so nothing is written" && exit; }
		: >/tmp/map
		;;
	esac
	[ -z "$(cut -c $(($(usable_blocks) + 1))- /tmp/map | tr -d .0)" ] ||
		fail "the image has data in the blocks that the remapping hides"
}

# Cuts the chip where a partition begins or ends, except within a UBI. Prints each piece's first
# block, its blocks, those up to its padding, and how many are to be bad. The largest UBI gets
# all the bad blocks but one for each other piece that has room.
plan_pieces() {
	{ echo 0 && usable_blocks && block_partitions | awk '{ print $2; print $2 + $3 }'; } | sort -nu |
		awk -v map="$(cat /tmp/map)" -v left="$(counter max_bad_blocks)" '
		FILENAME == "/tmp/ubis" {
			for (block = $2 + 1; block < $2 + $3; block++)
				within[block] = 1
			if ($3 > most) {
				most = $3
				largest = $2
			}
			next
		}
		!($1 in within) { first[cuts++] = $1 }
		END {
			for (i = 0; i < cuts - 1; i++) {
				count[i] = first[i + 1] - first[i]
				letters = substr(map, first[i] + 1, count[i])
				sub(/[.0]*$/, "", letters)
				used[i] = length(letters)
				bad[i] = first[i] != largest && count[i] > 1 && used[i] < count[i] && left > 1
				left -= bad[i]
			}
			for (i = 0; i < cuts - 1; i++)
				print first[i], count[i], used[i], (first[i] == largest ? left : bad[i])
		}' /tmp/ubis -
}

# The MT7622's engine takes column 512 for the marker, and the host has warned of that.
make_bad_block() {
	local bit
	sim bad-block "$1" || return
	[ "${engine:-}" != mt7622 ] || for bit in $(seq 0 7); do sim flip-bit $(($1 * 64)) 512 "$bit"; done
}

# They lie closest at the start of a piece, where its data is. Block 0 is good on every part.
make_bad_blocks() {
	local block
	awk '{ for (i = 0; i < $4; i++) print $1 + 1 + i + int(i * i * ($2 - $4 - 1) / ($4 * $4)) }' /tmp/pieces |
		while read -r block; do make_bad_block "$block" || exit; done
}

piece_name() {
	local number
	number=$(block_partitions | awk -v first="$1" '$2 == first { number = $1 } END { print number }')
	if [ -n "$number" ]; then
		echo "partition \"$(name_in "$MTD/mtd$number")\""
	else
		printf 'the area at %#x\n' $(($1 * BLOCK))
	fi
}

# program_piece FIRST COUNT USED BAD: only padding is left out for the bad blocks.
program_piece() {
	local good=$(($2 - $4)) blocks=$(($(wc -c </tmp/map) - 1 - $1))
	! hides_bad_blocks || good=$2
	[ "$1" -ge "$offset" ] && [ "$blocks" -gt 0 ] || return 0
	[ "$3" -le "$good" ] ||
		fail "$(piece_name "$1") has $3 blocks of data, and with $4 bad blocks has room for $good"
	[ "$3" != "$2" ] || hides_bad_blocks ||
		echo "warning: $(piece_name "$1") is full, so a chip with a bad block there cannot be programmed"
	write_blocks $(($1 - offset)) "$1" $((blocks < good ? blocks : good)) || fail "cannot program $(piece_name "$1")"
	# The driver has left the pages of FFh erased. Only the chip's own ECC gives them parity.
	! grep -q '^ecc.on-die' "$PARAMS" || sim program-blank "$1" $(($1 + (blocks + $4 < $2 ? blocks + $4 : $2)))
}

program_chip() {
	local first count used bad
	place_image
	plan_pieces >/tmp/pieces
	unbind
	make_bad_blocks || fail "cannot make the bad blocks"
	# No datasheet promises that a programmed page of FFh can be programmed again.
	sim blank-parity on
	restart_board
	[ -n "${image:-}" ] || return 0
	echo "Programming the image into a chip with $(counter max_bad_blocks) bad blocks"
	flash_unlock /dev/mtd0 2>/dev/null
	while read -r first count used bad; do program_piece "$first" "$count" "$used" "$bad"; done </tmp/pieces
	restart_board
}

# What lies outside UBI reads back as a bootloader reads it.
verify_pieces() {
	local first used
	while read -r first _ used _; do
		[ "$used" != 0 ] || continue
		! grep -q "^[0-9]* $first " /tmp/ubis || continue
		[ "$(nanddump -q --bb=skipbad -s $((first * BLOCK)) -l $((used * BLOCK)) /dev/mtd0 | md5sum)" = \
			"$(dd if=/work/image bs="$BLOCK" skip="$first" count="$used" status=none | md5sum)" ] ||
			fail "$(piece_name "$first") does not read back"
		echo "  $used blocks of $(piece_name "$first") read back"
	done </tmp/pieces
}
