#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# download.sh DIR: unpacks Debian's Linux 7.3 into DIR.

# shellcheck source=scripts/lib/debian.sh
. "$(dirname "$0")/../../scripts/lib/debian.sh"

unpack_linux_source trixie-backports 7.3 "$1"
