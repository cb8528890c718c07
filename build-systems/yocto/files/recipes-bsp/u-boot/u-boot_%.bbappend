# SPDX-License-Identifier: GPL-2.0
require recipes-bsp/u-boot/spinand-rust.inc
