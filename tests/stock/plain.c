// SPDX-License-Identifier: GPL-2.0
/*
 * Etron and Zetta parts as ordinary C table entries: the baseline. The kernel's
 * SkyHigh and Micron entries are the baseline for their two twins. U-Boot has
 * none for SkyHigh, and gets plain_em73c.
 */

#include <linux/mtd/spinand.h>

static SPINAND_OP_VARIANTS(reads,
		SPINAND_PAGE_READ_FROM_CACHE_1S_4S_4S_OP(0, 1, NULL, 0, 0),
		SPINAND_PAGE_READ_FROM_CACHE_1S_1S_4S_OP(0, 1, NULL, 0, 0),
		SPINAND_PAGE_READ_FROM_CACHE_1S_2S_2S_OP(0, 1, NULL, 0, 0),
		SPINAND_PAGE_READ_FROM_CACHE_FAST_1S_1S_1S_OP(0, 1, NULL, 0, 0));

static SPINAND_OP_VARIANTS(loads,
		SPINAND_PROG_LOAD_1S_1S_4S_OP(true, 0, NULL, 0),
		SPINAND_PROG_LOAD_1S_1S_1S_OP(true, 0, NULL, 0));

static SPINAND_OP_VARIANTS(updates,
		SPINAND_PROG_LOAD_1S_1S_4S_OP(false, 0, NULL, 0),
		SPINAND_PROG_LOAD_1S_1S_1S_OP(false, 0, NULL, 0));

static int plain_ecc_status(struct spinand_device *spinand, u8 status)
{
	static const int flips[] = { 0, 4, -EBADMSG, 8 };

	return flips[(status & STATUS_ECC_MASK) >> 4];
}

/* UBI uses no OOB bytes, so the baseline offers none. */
static int plain_no_region(struct mtd_info *mtd, int section,
			   struct mtd_oob_region *region)
{
	return -ERANGE;
}

static const struct mtd_ooblayout_ops plain_layout = {
	.ecc = plain_no_region,
	.free = plain_no_region,
};

#define PLAIN(model, id, page, oob, blocks, bad)				\
	SPINAND_INFO(model, SPINAND_ID(SPINAND_READID_METHOD_OPCODE_ADDR, id),	\
		     NAND_MEMORG(1, page, oob, 64, blocks, bad, 1, 1, 1),	\
		     NAND_ECCREQ(8, 512),					\
		     SPINAND_INFO_OP_VARIANTS(&reads, &loads, &updates),	\
		     SPINAND_HAS_QE_BIT,					\
		     SPINAND_ECCINFO(&plain_layout, plain_ecc_status))

static const struct spinand_info etron_chips[] = {
	PLAIN("EM78C044VCG-H", 0x94, 2048, 128, 1024, 20),
	PLAIN("EM78D044VCG-H", 0x95, 2048, 128, 2048, 40),
	PLAIN("EM78E044VCE-H", 0x96, 4096, 256, 2048, 40),
	PLAIN("EM78F044VCC-H", 0x97, 4096, 256, 4096, 80),
	PLAIN("EM73D044VCO", 0x3a, 2048, 128, 2048, 40),
};

static const struct spinand_info em73c_chips[] = {
	PLAIN("EM73C044VCG-H", 0x15, 2048, 64, 1024, 20),
};

static const struct spinand_info zetta_chips[] = {
	PLAIN("ZD35Q1GC", 0x71, 2048, 64, 1024, 22),
};

static const struct spinand_manufacturer_ops plain_ops;

const struct spinand_manufacturer plain_etron = {
	.id = 0xd5,
	.name = "Plain Etron",
	.chips = etron_chips,
	.nchips = ARRAY_SIZE(etron_chips),
	.ops = &plain_ops,
};

const struct spinand_manufacturer plain_em73c = {
	.id = 0x01,
	.name = "Plain Etron",
	.chips = em73c_chips,
	.nchips = ARRAY_SIZE(em73c_chips),
	.ops = &plain_ops,
};

const struct spinand_manufacturer plain_zetta = {
	.id = 0xba,
	.name = "Plain Zetta",
	.chips = zetta_chips,
	.nchips = ARRAY_SIZE(zetta_chips),
	.ops = &plain_ops,
};
