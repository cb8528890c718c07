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

each_volume_gets_a_line() {
	mount_image >/tmp/lines
	diff - /tmp/lines <<-END
		$(head -n 1 /tmp/lines)
		  Volume 0, kernel (static): 300000 bytes of data
		  Volume 1, spare (dynamic): empty
		  Volume 2, root (static): squashfs, 2 files, on /volumes/2
		  Volume 3, fixed (static): UBIFS, 4 files, on /volumes/3
		  Volume 4, data (dynamic): UBIFS, 2 files, on /mnt
	END
	logged 0 'UBI.* error'
	unmount_volumes
}

if [ -n "${cause:-}" ]; then
	check is_refused "$cause"
elif [ -n "${volumes:-}" ]; then
	check each_volume_gets_a_line
else
	check mounts
fi
