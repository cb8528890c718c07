#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Completes the layer in the current folder. See scripts/build-system.sh.
set -eu

files=recipes-kernel/linux/spinand-rust
mkdir -p $files
cp "$CONFIG" $files/spinand.cfg
{
	echo "# SPDX-License-Identifier: GPL-2.0"
	echo "# The series for Linux $SERIES."
	for patch in "$PATCHES"/*.patch; do
		# Yocto's patch QA wants this tag in each message.
		sed '0,/^---$/s//\nUpstream-Status: Pending\n---/' "$patch" >"$files/${patch##*/}"
		echo "SRC_URI:append = \" file://${patch##*/}\""
	done
} >$files.inc
