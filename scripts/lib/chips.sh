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

# resolve_chip NAME: the one model name that begins with NAME, in any case.
resolve_chip() {
	local chips
	chips=$(every_chip | awk -v name="${1^^}" 'index($0, name) == 1')
	[[ -z $chips || $chips = *$'\n'* ]] || { echo "$chips" && return; }
	die "CHIP=$1 does not name one of these parts:"$'\n'"${chips:-$(every_chip)}"
}
