# SPDX-License-Identifier: GPL-2.0
# The series for U-Boot @UBOOT@. A bbappend for a vendor's recipe can require this file.
FILESEXTRAPATHS:append = ":${SPINAND_RUST_U_BOOT_FILES}"
