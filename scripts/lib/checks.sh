# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=bash
# Runs and counts the tests of a script. Source this file.

# shellcheck source=scripts/lib/common.sh
. "$(dirname "${BASH_SOURCE[0]}")/common.sh"

passed=0 failed=0 skipped=0

# check TITLE COMMAND...: a test, if ONLY picks it. It runs in a subshell, after the command
# that BEFORE_CHECK names, and its first failing command fails it.
check() {
	local status
	[[ $1 =~ ${ONLY:-.} ]] || return 0
	${BEFORE_CHECK:+"$BEFORE_CHECK"}
	# As the condition of an "if", it would run without errexit.
	set +e
	(set -e && step "$@")
	status=$?
	set -e
	if ((status)); then failed=$((failed + 1)); else passed=$((passed + 1)); fi
}

report() {
	((passed + failed)) || die "ONLY=$ONLY matches no test"
	echo "$passed passed, $failed failed$( ((!skipped)) || echo ", $skipped skipped")"
	((!failed))
}
