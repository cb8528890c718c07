# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# The names of the chips. Source this file.

# shellcheck source=scripts/lib/common.sh
. "$(dirname "${BASH_SOURCE[0]}")/common.sh"

# The model names, from the simulator's table of parts.
all_chips() {
	sed '/^pub const LOOKALIKES/,$d' "$TOP/tests/sim/chip/src/model/parts.rs" |
		grep -oE '"(EM|F|ZD)[0-9][0-9A-Z-]+"' | tr -d '"' | sort -u
}

# resolve_chip NAME: the one model name that begins with NAME, in any case.
resolve_chip() {
	local chips
	chips=$(all_chips | awk -v name="${1^^}" 'index($0, name) == 1')
	[[ -n $chips && $chips != *$'\n'* ]] && echo "$chips" && return
	die "CHIP=$1 does not name one of these parts:"$'\n'"$(all_chips | sed 's/^/  /')"
}
