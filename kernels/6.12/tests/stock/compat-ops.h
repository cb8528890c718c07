/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Later names of the operations. None of ours has a clock limit.
 */

#define SPINAND_PAGE_READ_FROM_CACHE_1S_4S_4S_OP(addr, ndummy, buf, len, ...) \
	SPINAND_PAGE_READ_FROM_CACHE_QUADIO_OP(addr, ndummy, buf, len)
#define SPINAND_PAGE_READ_FROM_CACHE_1S_1S_4S_OP(addr, ndummy, buf, len, ...) \
	SPINAND_PAGE_READ_FROM_CACHE_X4_OP(addr, ndummy, buf, len)
#define SPINAND_PAGE_READ_FROM_CACHE_1S_2S_2S_OP(addr, ndummy, buf, len, ...) \
	SPINAND_PAGE_READ_FROM_CACHE_DUALIO_OP(addr, ndummy, buf, len)
#define SPINAND_PAGE_READ_FROM_CACHE_FAST_1S_1S_1S_OP(addr, ndummy, buf, len, ...) \
	SPINAND_PAGE_READ_FROM_CACHE_OP(true, addr, ndummy, buf, len)
#define SPINAND_PROG_LOAD_1S_1S_4S_OP	SPINAND_PROG_LOAD_X4
#define SPINAND_PROG_LOAD_1S_1S_1S_OP	SPINAND_PROG_LOAD
