# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# The KUnit suites have run before init starts.

. /lib.sh

no_leaks
