# SPDX-License-Identifier: GPL-2.0
# shellcheck shell=dash
# The user's UBI image mounts or, given a $cause, is refused with it.

. /lib.sh
. /image.sh

mounts() {
	mount_image
	grep -q '^Subject: ' /mnt/0001-*.patch
}

is_refused() { refused "$1" eval '(mount_image)'; }

if [ -z "${cause:-}" ]; then check mounts; else check is_refused "$cause"; fi
