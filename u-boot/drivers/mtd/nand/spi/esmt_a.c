// SPDX-License-Identifier: GPL-2.0
/*
 * ESMT SPI NAND chips of the "A" and "KA" families. The table is generated from
 * the entries of Linux's Rust driver.
 *
 * The dual and quad I/O reads are left out: other drivers disagree on whether
 * these chips have them.
 */

#include <linux/errno.h>
#include <linux/mtd/spinand.h>

/* GigaDevice has this byte too, and repeats it where these chips send 7Fh. */
#define SPINAND_MFR_ESMT_C8		0xc8

static SPINAND_OP_VARIANTS(read_cache_variants,
		SPINAND_PAGE_READ_FROM_CACHE_1S_1S_4S_OP(0, 1, NULL, 0, 0),
		SPINAND_PAGE_READ_FROM_CACHE_1S_1S_2S_OP(0, 1, NULL, 0, 0),
		SPINAND_PAGE_READ_FROM_CACHE_FAST_1S_1S_1S_OP(0, 1, NULL, 0, 0),
		SPINAND_PAGE_READ_FROM_CACHE_1S_1S_1S_OP(0, 1, NULL, 0, 0));

static SPINAND_OP_VARIANTS(write_cache_variants,
		SPINAND_PROG_LOAD_1S_1S_4S_OP(true, 0, NULL, 0),
		SPINAND_PROG_LOAD_1S_1S_1S_OP(true, 0, NULL, 0));

static SPINAND_OP_VARIANTS(update_cache_variants,
		SPINAND_PROG_LOAD_1S_1S_4S_OP(false, 0, NULL, 0),
		SPINAND_PROG_LOAD_1S_1S_1S_OP(false, 0, NULL, 0));

static const struct spinand_info esmt_a_spinand_table[] = {
	SPINAND_CHIP("F50L1G41A",
		     SPINAND_ID(SPINAND_READID_METHOD_OPCODE_ADDR, 0x21, 0x7f),
		     NAND_MEMORG(1, 2048, 64, 64, 1024, 20, 1, 1, 1),
		     NAND_ECCREQ(1, 512),
		     SPINAND_INFO_OP_VARIANTS(&read_cache_variants,
					      &write_cache_variants,
					      &update_cache_variants),
		     SPINAND_LOAD_BY_PROG_LOAD | SPINAND_BBM_FIRSTPAGE | SPINAND_BBM_SECONDPAGE |
		     SPINAND_BBM_ONE_BYTE,
		     SPINAND_ECC_CODES(0x30, 0, 1, -EBADMSG, -EBADMSG),
		     SPINAND_OOB_SPARE(8, 8, 16, 4),
		     SPINAND_OOB_PARITY(1, 7, 16, 4)),
	SPINAND_CHIP("F50L512M41A",
		     SPINAND_ID(SPINAND_READID_METHOD_OPCODE_ADDR, 0x20, 0x7f),
		     NAND_MEMORG(1, 2048, 64, 64, 512, 10, 1, 1, 1),
		     NAND_ECCREQ(1, 512),
		     SPINAND_INFO_OP_VARIANTS(&read_cache_variants,
					      &write_cache_variants,
					      &update_cache_variants),
		     SPINAND_LOAD_BY_PROG_LOAD | SPINAND_BBM_FIRSTPAGE | SPINAND_BBM_SECONDPAGE |
		     SPINAND_BBM_ONE_BYTE,
		     SPINAND_ECC_CODES(0x30, 0, 1, -EBADMSG, -EBADMSG),
		     SPINAND_OOB_SPARE(8, 8, 16, 4),
		     SPINAND_OOB_PARITY(1, 7, 16, 4)),
	SPINAND_CHIP("F50L2G41KA",
		     SPINAND_ID(SPINAND_READID_METHOD_OPCODE_ADDR, 0x41, 0x7f),
		     NAND_MEMORG(1, 2048, 128, 64, 2048, 40, 1, 1, 1),
		     NAND_ECCREQ(8, 512),
		     SPINAND_INFO_OP_VARIANTS(&read_cache_variants,
					      &write_cache_variants,
					      &update_cache_variants),
		     SPINAND_LOAD_BY_PROG_LOAD | SPINAND_BBM_FIRSTPAGE | SPINAND_BBM_SECONDPAGE |
		     SPINAND_BBM_LASTPAGE,
		     SPINAND_ECC_CODES(0x70, 0, 3, -EBADMSG, 6, -EBADMSG, 8, -EBADMSG, -EBADMSG),
		     SPINAND_OOB_SPARE(4, 12, 16, 4),
		     SPINAND_OOB_PARITY(64, 64, 64, 1)),
};

static const struct spinand_manufacturer_ops esmt_a_spinand_manuf_ops = {
};

const struct spinand_manufacturer esmt_a_spinand_manufacturer = {
	.id = SPINAND_MFR_ESMT_C8,
	.name = "ESMT",
	.chips = esmt_a_spinand_table,
	.nchips = ARRAY_SIZE(esmt_a_spinand_table),
	.ops = &esmt_a_spinand_manuf_ops,
};
