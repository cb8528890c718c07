# SPDX-License-Identifier: GPL-2.0
# Turns the lines that the series adds into the names of U-Boot 2025.01 to 2025.10.
/^+/!b
s/CACHE_1S_1S_\([24]\)S_OP(\(.*\), 0)/CACHE_X\1_OP(\2)/
s/CACHE_FAST_1S_1S_1S_OP(\(.*\), 0)/CACHE_OP(true, \1)/
s/CACHE_1S_1S_1S_OP(\(.*\), 0)/CACHE_OP(false, \1)/
s/PAGE_READ_1S_1S_0_OP/PAGE_READ_OP/
s/PROG_LOAD_1S_1S_4S_OP/PROG_LOAD_X4/
s/PROG_LOAD_1S_1S_1S_OP/PROG_LOAD/
s/SET_FEATURE_1S_1S_1S_OP/SET_FEATURE_OP/
s/ SPINAND_[A-Z]*_INITIAL_DELAY_US,//
s/SPINAND_[A-Z]*_POLL_DELAY_US, //
s/for UBOOT=2025.01/for UBOOT=2026.01/
