#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Completes the BR2_EXTERNAL tree in the current folder. See scripts/deliver/build-system.sh.
set -eu

mkdir linux/patches
cp "$PATCHES"/*.patch linux/patches
cp "$CONFIG" linux/spinand.cfg
sed -i "s/@SERIES@/$SERIES/" external.desc linux/linux-ext-spinand-rust.mk

if [ -n "$UBOOT_PATCHES" ]; then
	cp -r "$UBOOT_PATCHES" u-boot/patches
	sed -i "s/@UBOOT@/$UBOOT/" u-boot/spinand.mk
else
	rm -r u-boot
fi
