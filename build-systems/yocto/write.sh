#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Completes the layer in the current folder. See scripts/deliver/build-system.sh.
set -eu

# carry PATCHES FOLDER: puts a series in the folder, and prints the lines that apply it.
carry() {
	local patch
	mkdir -p "$2"
	for patch in "$1"/*.patch; do
		# Yocto's patch QA wants this tag in each message.
		sed '0,/^---$/s//\nUpstream-Status: Pending\n---/' "$patch" >"$2/${patch##*/}"
		echo "SRC_URI:append = \" file://${patch##*/}\""
	done
}

files=recipes-kernel/linux/spinand-rust
mkdir -p $files
cp "$CONFIG" $files/spinand.cfg
{
	echo "# SPDX-License-Identifier: GPL-2.0"
	echo "# The series for Linux $SERIES."
	carry "$PATCHES" $files
} >$files.inc

if [ -n "$UBOOT_PATCHES" ]; then
	files=recipes-bsp/u-boot/spinand-rust
	carry "$UBOOT_PATCHES" $files >>$files.inc
	sed -i "s/@UBOOT@/$UBOOT/" $files.inc
else
	rm -r recipes-bsp
fi
