#!/bin/bash
# SPDX-License-Identifier: GPL-2.0
# Completes the BR2_EXTERNAL tree in the current folder. See scripts/build-system.sh.
set -eu

mkdir linux/patches
cp "$PATCHES"/*.patch linux/patches
cp "$CONFIG" linux/spinand.cfg
sed -i "s/@SERIES@/$SERIES/" external.desc linux/linux-ext-spinand-rust.mk
