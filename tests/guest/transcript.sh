# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# Runs the manual's commands. A command starts with "# " and goes on with "> ". The other lines of
# its block are what it prints.

# transcript PAGE [SECTION]: those blocks, without their indentation.
transcript() {
	awk -v wanted="${2:-}" '
		/^===*$/ { section = previous }
		{ previous = $0 }
		!/^   / { is_block = 0 }
		/^   # / { is_block = 1 }
		is_block && (wanted == "" || section == wanted) { print substr($0, 4) }' "/$1.rst"
}

# type_in PAGE [SECTION]: runs the commands in this shell, and goes on after a failure as a user's
# paste would. Their output goes to /tmp/printed, with a line for each that has failed.
type_in() {
	local options="$-"
	transcript "$@" | awk '
		BEGIN { check = "[ $? = 0 ] || echo FAILED" }
		/^# / && commands++ { print check }
		/^[#>] / { print substr($0, 3) }
		END { print check }' >/tmp/commands
	[ "$(wc -l </tmp/commands)" -gt 1 ] || return
	set +ex
	# shellcheck source=/dev/null
	. /tmp/commands </dev/null >/tmp/printed 2>&1
	case $options in *e*) set -ex ;; esac
}

# follow PAGE [SECTION]: the commands succeed, and print what the manual says.
follow() {
	type_in "$@"
	transcript "$@" | sed '/^[#>] /d' >/tmp/expected
	sed '/^$/d' /tmp/printed | diff -b /tmp/expected -
}
