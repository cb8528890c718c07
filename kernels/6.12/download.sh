#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# download.sh DIR: unpacks Debian's Linux 6.12 into DIR.

# shellcheck source=scripts/lib/debian.sh
. "$(dirname "$0")/../../scripts/lib/debian.sh"

unpack_linux_source trixie 6.12 "$1"
