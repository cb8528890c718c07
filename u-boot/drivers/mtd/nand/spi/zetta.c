// SPDX-License-Identifier: GPL-2.0
/*
 * Zetta SPI NAND chips.
 *
 * The dual and quad I/O reads are left out: the datasheet does not give the
 * dummy cycles of the latter.
 */

#include <linux/errno.h>
#include <linux/mtd/spinand.h>

#define SPINAND_MFR_ZETTA		0xba

#define ZETTA_STATUS_ECC_8_BITFLIPS	(3 << 4)

/* Each sector has 3 spare bytes, followed by its parity. */
#define ZETTA_SECTORS			4
#define ZETTA_SPARE_LEN			3
#define ZETTA_PARITY_LEN		13
#define ZETTA_OOB_STRIDE		(ZETTA_SPARE_LEN + ZETTA_PARITY_LEN)
#define ZETTA_BBM_LEN			2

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

static int zd35q1gc_ooblayout_ecc(struct mtd_info *mtd, int section,
				  struct mtd_oob_region *region)
{
	if (section >= ZETTA_SECTORS)
		return -ERANGE;

	region->offset = section * ZETTA_OOB_STRIDE + ZETTA_SPARE_LEN;
	region->length = ZETTA_PARITY_LEN;

	return 0;
}

static int zd35q1gc_ooblayout_free(struct mtd_info *mtd, int section,
				   struct mtd_oob_region *region)
{
	unsigned int reserved = section ? 0 : ZETTA_BBM_LEN;

	if (section >= ZETTA_SECTORS)
		return -ERANGE;

	region->offset = section * ZETTA_OOB_STRIDE + reserved;
	region->length = ZETTA_SPARE_LEN - reserved;

	return 0;
}

static const struct mtd_ooblayout_ops zd35q1gc_ooblayout = {
	.ecc = zd35q1gc_ooblayout_ecc,
	.rfree = zd35q1gc_ooblayout_free,
};

static int zd35q1gc_ecc_get_status(struct spinand_device *spinand, u8 status)
{
	switch (status & STATUS_ECC_MASK) {
	case STATUS_ECC_NO_BITFLIPS:
		return 0;
	case STATUS_ECC_HAS_BITFLIPS:
		/* 1 to 7. Reporting 7 would have UBI scrub at every bitflip. */
		return 4;
	case ZETTA_STATUS_ECC_8_BITFLIPS:
		return 8;
	default:
		return -EBADMSG;
	}
}

static const struct spinand_info zetta_spinand_table[] = {
	SPINAND_INFO("ZD35Q1GC",
		     SPINAND_ID(SPINAND_READID_METHOD_OPCODE_ADDR, 0x71),
		     NAND_MEMORG(1, 2048, 64, 64, 1024, 22, 1, 1, 1),
		     NAND_ECCREQ(8, 512),
		     SPINAND_INFO_OP_VARIANTS(&read_cache_variants,
					      &write_cache_variants,
					      &update_cache_variants),
		     SPINAND_HAS_QE_BIT | SPINAND_LOAD_BY_DATA_MOVE |
		     SPINAND_BBM_FIRSTPAGE,
		     SPINAND_ECCINFO(&zd35q1gc_ooblayout,
				     zd35q1gc_ecc_get_status)),
};

static const struct spinand_manufacturer_ops zetta_spinand_manuf_ops = {
};

const struct spinand_manufacturer zetta_spinand_manufacturer = {
	.id = SPINAND_MFR_ZETTA,
	.name = "Zetta",
	.chips = zetta_spinand_table,
	.nchips = ARRAY_SIZE(zetta_spinand_table),
	.ops = &zetta_spinand_manuf_ops,
};
