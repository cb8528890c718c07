# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# Commits a fault that only one of the kernel's checkers can notice.

. /lib.sh

check insmod /modules/canary.ko "fault=${fault:?}"
