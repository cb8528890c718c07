# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# The names of the chips. Source this file.

# shellcheck source=scripts/lib/common.sh
. "$(dirname "${BASH_SOURCE[0]}")/common.sh"

# chips_in LIST...: the model names in these lists of the simulator's.
chips_in() {
	local list
	for list; do
		grep -oE '"(EM|F|ZD)[0-9][0-9A-Z-]+"' "$TOP/tests/sim/chip/src/model/parts/$list.rs"
	done | tr -d '"' | sort -u
}

# tested_chips FAMILIES|REPRESENTATIVES: that list of the parts which get more than a brief test.
tested_chips() {
	awk -v RS=';' "/pub const $1:/" "$TOP/tests/sim/chip/src/model/parts/tested.rs" |
		grep -oE '"[0-9A-Z-]+"' | tr -d '"'
}

# The parts whose entries are on by default.
all_chips() { chips_in datasheets siblings; }

# With those that are taken over, or found by their ONFI page.
every_chip() { chips_in datasheets siblings mainline unlisted; }

# marked_chip MARKING: the part whose package has that marking. Etron's "-OH" parts are other dies.
marked_chip() {
	local chip
	for chip in $(every_chip); do
		case $chip:${1#"${chip%-H}"} in
		*:"$1") ;;
		EM*:-H | EM*:-IH | F50*:[-\ \(]* | ZD*:[-A-Z]*) echo "$chip" ;;
		esac
	done
}

# resolve_chip NAME: the one model name that begins with NAME or has that marking, in any case.
resolve_chip() {
	local chips
	chips=$(every_chip | name=${1^^} awk 'index($0, ENVIRON["name"]) == 1')
	[ -n "$chips" ] || chips=$(marked_chip "${1^^}")
	[[ -z $chips || $chips = *$'\n'* ]] || { echo "$chips" && return; }
	die "CHIP=$1 does not name one of these parts:"$'\n'"${chips:-$(every_chip)}"
}

# Each vendor has it in the model name.
supply_voltage() { if [[ $1 =~ ^(EM78|F50D|ZD35M) ]]; then echo 1.8 V; else echo 3.3 V; fi; }

# read_chip_facts PART: sets the CHIP_ variables from the simulator's part.
read_chip_facts() {
	local facts
	"$TOP/scripts/setup/toolchain.sh"
	facts=$(CARGO_TARGET_DIR=$CACHE/cargo cargo run -q --manifest-path "$TOP/tests/sim/chip/Cargo.toml" -- "$1")
	# shellcheck disable=SC2034 # for the scripts
	read -r CHIP_PAGE CHIP_OOB CHIP_BLOCKS CHIP_MARKER_PAGES CHIP_HZ CHIP_PLANES CHIP_HAS_QE <<<"$facts"
}
