# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# Asks the checkers that do not panic for their findings. A missing one fails too.

set -e

# lockdep turns itself off with its first report, and when its tables are full.
if ! grep -q 'debug_locks: *1$' /proc/lockdep_stats; then
	echo "lockdep is off"
	exit 1
fi

# kmemleak reports an object that is five seconds old and unchanged in two scans.
report=/sys/kernel/debug/kmemleak
sleep 6
echo scan >$report
echo scan >$report
! grep . $report
