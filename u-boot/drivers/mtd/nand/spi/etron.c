// SPDX-License-Identifier: GPL-2.0
/*
 * Etron SPI NAND chips.
 *
 * The dual and quad I/O reads are left out: their dummy cycles differ from chip
 * to chip, and are not known for all.
 */

#include <linux/errno.h>
#include <linux/mtd/spinand.h>

#define SPINAND_MFR_ETRON		0xd5
/* The EM73C044VCG has the ID of the SkyHigh S35ML01G301. */
#define SPINAND_MFR_ETRON_01		0x01

#define ETRON_STATUS_ECC_AT_LIMIT	(3 << 4)

#define EM73C044VCG_STATUS_ECC_3TO4	(2 << 4)
#define EM73C044VCG_BL_HWP_EN		BIT(1)

#define ETRON_SECTOR_SIZE		512
#define ETRON_BBM_LEN			2

#define EM78_FLAGS	(SPINAND_HAS_QE_BIT | SPINAND_LOAD_BY_DATA_MOVE | \
			 SPINAND_BBM_FIRSTPAGE)
/* For chips that are known from other drivers only. */
#define EM73_FLAGS	(EM78_FLAGS | SPINAND_BBM_SECONDPAGE | SPINAND_BBM_LASTPAGE)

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

static unsigned int etron_sectors(struct mtd_info *mtd)
{
	return mtd->writesize / ETRON_SECTOR_SIZE;
}

/* The parity bytes of one sector. */
static unsigned int etron_parity_len(struct mtd_info *mtd)
{
	return mtd_to_nanddev(mtd)->eccreq.strength == 8 ? 14 : 8;
}

/* The spare bytes of all sectors come first, and then the parity of all. */
static int etron_packed_ooblayout_ecc(struct mtd_info *mtd, int section,
				      struct mtd_oob_region *region)
{
	if (section)
		return -ERANGE;

	region->length = etron_sectors(mtd) * etron_parity_len(mtd);
	region->offset = mtd->oobsize - region->length;

	return 0;
}

static int etron_packed_ooblayout_free(struct mtd_info *mtd, int section,
				       struct mtd_oob_region *region)
{
	unsigned int parity = etron_sectors(mtd) * etron_parity_len(mtd);

	if (section)
		return -ERANGE;

	region->offset = ETRON_BBM_LEN;
	region->length = mtd->oobsize - parity - ETRON_BBM_LEN;

	return 0;
}

static const struct mtd_ooblayout_ops etron_packed_ooblayout = {
	.ecc = etron_packed_ooblayout_ecc,
	.rfree = etron_packed_ooblayout_free,
};

/* Each sector's spare bytes are followed by its parity. */
static int etron_interleaved_ooblayout_ecc(struct mtd_info *mtd, int section,
					   struct mtd_oob_region *region)
{
	unsigned int stride = mtd->oobsize / etron_sectors(mtd);

	if (section >= etron_sectors(mtd))
		return -ERANGE;

	region->length = etron_parity_len(mtd);
	region->offset = (section + 1) * stride - region->length;

	return 0;
}

static int etron_interleaved_ooblayout_free(struct mtd_info *mtd, int section,
					    struct mtd_oob_region *region)
{
	unsigned int stride = mtd->oobsize / etron_sectors(mtd);
	unsigned int reserved = section ? 0 : ETRON_BBM_LEN;

	if (section >= etron_sectors(mtd))
		return -ERANGE;

	region->offset = section * stride + reserved;
	region->length = stride - etron_parity_len(mtd) - reserved;

	return 0;
}

static const struct mtd_ooblayout_ops etron_interleaved_ooblayout = {
	.ecc = etron_interleaved_ooblayout_ecc,
	.rfree = etron_interleaved_ooblayout_free,
};

static int etron_ecc_get_status(struct spinand_device *spinand, u8 status)
{
	unsigned int strength = spinand_to_nand(spinand)->eccreq.strength;

	switch (status & STATUS_ECC_MASK) {
	case STATUS_ECC_NO_BITFLIPS:
		return 0;
	case STATUS_ECC_HAS_BITFLIPS:
		/* Reporting the most would have UBI scrub at every bitflip. */
		return strength / 2;
	case ETRON_STATUS_ECC_AT_LIMIT:
		return strength;
	default:
		return -EBADMSG;
	}
}

#define ETRON_INFO(model, id, page, oob, blocks, bad, strength, flags, layout) \
	SPINAND_INFO(model,						\
		     SPINAND_ID(SPINAND_READID_METHOD_OPCODE_ADDR, id),	\
		     NAND_MEMORG(1, page, oob, 64, blocks, bad, 1, 1, 1), \
		     NAND_ECCREQ(strength, ETRON_SECTOR_SIZE),		\
		     SPINAND_INFO_OP_VARIANTS(&read_cache_variants,	\
					      &write_cache_variants,	\
					      &update_cache_variants),	\
		     flags,						\
		     SPINAND_ECCINFO(layout, etron_ecc_get_status))

static const struct spinand_info etron_spinand_table[] = {
	ETRON_INFO("EM78C044VCG-H", 0x94, 2048, 128, 1024, 20, 8,
		   EM78_FLAGS, &etron_packed_ooblayout),
	ETRON_INFO("EM78D044VCG-H", 0x95, 2048, 128, 2048, 40, 8,
		   EM78_FLAGS, &etron_packed_ooblayout),
	ETRON_INFO("EM78E044VCE-H", 0x96, 4096, 256, 2048, 40, 8,
		   EM78_FLAGS, &etron_packed_ooblayout),
	ETRON_INFO("EM78F044VCC-H", 0x97, 4096, 256, 4096, 80, 8,
		   EM78_FLAGS, &etron_packed_ooblayout),
	ETRON_INFO("EM73E044SNA", 0x03, 4096, 256, 2048, 40, 8,
		   EM73_FLAGS, &etron_interleaved_ooblayout),
	ETRON_INFO("EM73C044VCD", 0x1c, 2048, 64, 1024, 20, 4,
		   EM73_FLAGS, &etron_interleaved_ooblayout),
	ETRON_INFO("EM73C044VCF", 0x25, 2048, 64, 1024, 20, 4,
		   EM73_FLAGS, &etron_packed_ooblayout),
	ETRON_INFO("EM73D044VCO", 0x3a, 2048, 128, 2048, 40, 8,
		   EM73_FLAGS, &etron_packed_ooblayout),
	ETRON_INFO("EM73E044VCE", 0x3b, 2048, 128, 4096, 80, 8,
		   EM73_FLAGS, &etron_packed_ooblayout),
};

static const struct spinand_manufacturer_ops etron_spinand_manuf_ops = {
};

const struct spinand_manufacturer etron_spinand_manufacturer = {
	.id = SPINAND_MFR_ETRON,
	.name = "Etron",
	.chips = etron_spinand_table,
	.nchips = ARRAY_SIZE(etron_spinand_table),
	.ops = &etron_spinand_manuf_ops,
};

/* The chip hides its parity. */
static int em73c044vcg_ooblayout_ecc(struct mtd_info *mtd, int section,
				     struct mtd_oob_region *region)
{
	return -ERANGE;
}

static int em73c044vcg_ooblayout_free(struct mtd_info *mtd, int section,
				      struct mtd_oob_region *region)
{
	if (section)
		return -ERANGE;

	region->offset = ETRON_BBM_LEN;
	region->length = mtd->oobsize - ETRON_BBM_LEN;

	return 0;
}

static const struct mtd_ooblayout_ops em73c044vcg_ooblayout = {
	.ecc = em73c044vcg_ooblayout_ecc,
	.rfree = em73c044vcg_ooblayout_free,
};

static int em73c044vcg_ecc_get_status(struct spinand_device *spinand, u8 status)
{
	switch (status & STATUS_ECC_MASK) {
	case STATUS_ECC_NO_BITFLIPS:
		return 0;
	case STATUS_ECC_HAS_BITFLIPS:
		return 2;
	case EM73C044VCG_STATUS_ECC_3TO4:
		return 4;
	default:
		return -EBADMSG;
	}
}

static const struct spinand_info etron_01_spinand_table[] = {
	SPINAND_INFO("EM73C044VCG-H",
		     SPINAND_ID(SPINAND_READID_METHOD_OPCODE_DUMMY, 0x15),
		     NAND_MEMORG(1, 2048, 64, 64, 1024, 20, 1, 1, 1),
		     NAND_ECCREQ(4, 512),
		     SPINAND_INFO_OP_VARIANTS(&read_cache_variants,
					      &write_cache_variants,
					      &update_cache_variants),
		     SPINAND_FALSE_READY | SPINAND_ECC_ALWAYS_ON |
		     SPINAND_LOAD_BY_PROG_LOAD | SPINAND_BBM_FIRSTPAGE |
		     SPINAND_BBM_SECONDPAGE | SPINAND_BBM_LASTPAGE,
		     SPINAND_ECCINFO(&em73c044vcg_ooblayout,
				     em73c044vcg_ecc_get_status)),
};

/* The lock bits, which the core clears next, only change while HWP_EN is set. */
static int etron_01_spinand_init(struct spinand_device *spinand)
{
	u8 *value = spinand->scratchbuf;
	struct spi_mem_op op = SPINAND_SET_FEATURE_1S_1S_1S_OP(REG_BLOCK_LOCK, value);

	*value = EM73C044VCG_BL_HWP_EN;

	return spi_mem_exec_op(spinand->slave, &op);
}

static const struct spinand_manufacturer_ops etron_01_spinand_manuf_ops = {
	.init = etron_01_spinand_init,
};

const struct spinand_manufacturer etron_01_spinand_manufacturer = {
	.id = SPINAND_MFR_ETRON_01,
	.name = "Etron",
	.chips = etron_01_spinand_table,
	.nchips = ARRAY_SIZE(etron_01_spinand_table),
	.ops = &etron_01_spinand_manuf_ops,
};
