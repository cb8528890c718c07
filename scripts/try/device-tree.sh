# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Takes the SPI NAND's node out of the user's device tree, DTB. Source this file.

# shellcheck source=scripts/lib/common.sh
. "$(dirname "${BASH_SOURCE[0]}")/../lib/common.sh"

# Each takes a node and a property. A number may have a default.
text_of() { fdtget -t s -d '' -- "$DTB" "$1" "$2" 2>/dev/null || :; }
number_of() { fdtget -t u -d "${3:-}" -- "$DTB" "$1" "$2" | sed 's/ .*//'; }
has_property() { fdtget -- "$DTB" "$1" "$2" >/dev/null 2>&1; }

children_of() { fdtget -l -- "$DTB" "${1:-/}"; }

is_enabled() { [[ $(text_of "$1" status) =~ ^(ok(ay)?)?$ ]]; }

# enabled_nodes [NODE]: the paths below it.
enabled_nodes() {
	local name
	while read -r name; do
		[[ $name =~ ^[[:alnum:],._+*#?@-]+$ ]] || die "$DTB is damaged: a node below ${1:-/} has an illegal name"
		[ "$name" != __overlay__ ] || die "$DTB is an overlay; apply it to the board's tree with fdtoverlay"
		is_enabled "${1:-}/$name" || continue
		echo "${1:-}/$name"
		enabled_nodes "${1:-}/$name"
	done < <(children_of "${1:-}")
}

check_dtb() {
	local complaint
	if [ "$(od -An -tx1 -N 4 -- "$DTB")" != ' d0 0d fe ed' ]; then
		! grep -qaE '/dts-v1/|^#include|compatible *=' < <(head -c 65536 -- "$DTB") ||
			die "$DTB is a device tree's source; DTB= takes the .dtb that the kernel's build makes of it"
		die "$DTB is not a device tree blob"
	fi
	(($(stat -Lc %s -- "$DTB") <= 4 << 20)) || die "$DTB has over 4 MiB; take the board's .dtb out of a FIT image first"
	need_tools dtc fdtget
	complaint=$(dtc -qqq -f -I dtb -O dtb -o /dev/null - <"$DTB" 2>&1) || die "$DTB is cut short or damaged: $complaint"
}

# Sets FLASH_NODE, and ENGINE_COMPATIBLE if the node names a host ECC engine.
find_flash_node() {
	local nodes node engine found=()
	check_dtb
	nodes=$(enabled_nodes) || exit
	mapfile -t nodes < <(printf %s "$nodes")
	for node in "${nodes[@]}"; do
		# Some boards hide the chip from their bootloader with the longer name.
		[[ ! " $(text_of "$node" compatible) " =~ \ (u-boot-dont-touch-)?spi-nand\  ]] || found+=("$node")
	done
	((${#found[@]})) || die "$DTB has no enabled node that is compatible with \"spi-nand\""
	((${#found[@]} == 1)) || die "$DTB has ${#found[@]} spi-nand nodes: ${found[*]}
Disable all but one in a copy: fdtput -t s <copy> <node> status disabled"
	FLASH_NODE=${found[0]} ENGINE_COMPATIBLE=

	engine=$(number_of "$FLASH_NODE" nand-ecc-engine)
	[[ -n $engine && $engine != "$(number_of "$FLASH_NODE" phandle)" ]] || return 0
	for node in "${nodes[@]}"; do
		[ "$(number_of "$node" phandle)" != "$engine" ] || ENGINE_COMPATIBLE=$(text_of "$node" compatible)
	done
	[ -n "$ENGINE_COMPATIBLE" ] || die "in $DTB, the flash's nand-ecc-engine is missing or disabled, so its probe waits for ever"
}

# ubi_argument FIELD: that field of the first ubi.mtd= in the kernel's command line.
ubi_argument() {
	{ text_of /chosen bootargs && text_of /chosen bootargs-append; } | tr ' ' '\n' |
		awk -F '[=,]' -v field="$1" '$1 == "ubi.mtd" && !seen++ { print $(field + 1) }'
}

# node_source NODE: its properties and children, as source.
node_source() {
	local name label
	while read -r name; do
		[[ $name =~ ^[[:alnum:],._+*#?-]+$ ]] || die "$DTB is damaged: a property of $1 has an illegal name"
		case $name in
		# These refer to other devices, or to the controller's wires.
		name | *-supply | pinctrl-* | part-concat-next | spi-cp[oh][la] | spi-cs-high) continue ;;
		reg | nand-ecc-engine) [ "$1" != "$FLASH_NODE" ] || continue ;;
		esac
		# The kernel would attach such a partition, and format it, before the image is there.
		[[ $name != compatible || $(text_of "$1" compatible) != *linux,ubi* ]] || { echo 'test,ubi;' && continue; }
		echo "$name = /bits/ 8 <$(fdtget -t bu -- "$DTB" "$1" "$name")>;"
	done < <(fdtget -p -- "$DTB" "$1")
	label=$(text_of "$1" label)
	[[ -z $label || $label != "$(ubi_argument 1)" ]] || echo 'test,ubi-mtd;'
	while read -r name; do
		[[ $name =~ ^[[:alnum:],._+@-]+$ ]] || die "$DTB is damaged: a node below $1 has an illegal name"
		echo "$name {" && node_source "$1/$name" && echo '};'
	done < <(children_of "$1")
}

# flash_source HZ: what puts the board's node in the place of that of tests/guest/flash.dtsi.
flash_source() {
	echo '/ { spi { /delete-node/ flash@0; }; }; / { spi { flash@0 {'
	node_source "$FLASH_NODE"
	echo "}; }; }; &{/spi/flash@0} { reg = <0>; spi-max-frequency = <$1>;"
	[[ " $(text_of "$FLASH_NODE" compatible) " = *' spi-nand '* ]] || echo 'compatible = "spi-nand";'
	[ -z "$ENGINE_COMPATIBLE" ] || echo 'nand-ecc-engine = <&host_ecc>;'
	echo '};'
}
