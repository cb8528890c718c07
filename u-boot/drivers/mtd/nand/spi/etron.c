// SPDX-License-Identifier: GPL-2.0
/*
 * Etron SPI NAND chips. The tables are generated from the entries of Linux's
 * Rust driver.
 *
 * The dual and quad I/O reads are left out: their dummy cycles differ from chip
 * to chip, and are not known for all.
 *
 * Where one ECC code means anything below the limit, half the strength is
 * reported. Reporting the most would have UBI scrub at every bitflip.
 */

#include <linux/errno.h>
#include <linux/mtd/spinand.h>

#define SPINAND_MFR_ETRON		0xd5
/* The EM73C044VCG has the ID of the SkyHigh S35ML01G301. */
#define SPINAND_MFR_ETRON_01		0x01

#define EM73C044VCG_BL_HWP_EN		BIT(1)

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

static const struct spinand_info etron_spinand_table[] = {
	SPINAND_CHIP("EM78C044VCG-H",
		     SPINAND_ID(SPINAND_READID_METHOD_OPCODE_ADDR, 0x94),
		     NAND_MEMORG(1, 2048, 128, 64, 1024, 20, 1, 1, 1),
		     NAND_ECCREQ(8, 512),
		     SPINAND_INFO_OP_VARIANTS(&read_cache_variants,
					      &write_cache_variants,
					      &update_cache_variants),
		     SPINAND_HAS_QE_BIT | SPINAND_LOAD_BY_DATA_MOVE | SPINAND_BBM_FIRSTPAGE,
		     SPINAND_ECC_CODES(0x30, 0, 4, -EBADMSG, 8),
		     SPINAND_OOB_SPARE(0, 72, 72, 1),
		     SPINAND_OOB_PARITY(72, 56, 56, 1)),
	SPINAND_CHIP("EM78D044VCG-H",
		     SPINAND_ID(SPINAND_READID_METHOD_OPCODE_ADDR, 0x95),
		     NAND_MEMORG(1, 2048, 128, 64, 2048, 40, 1, 1, 1),
		     NAND_ECCREQ(8, 512),
		     SPINAND_INFO_OP_VARIANTS(&read_cache_variants,
					      &write_cache_variants,
					      &update_cache_variants),
		     SPINAND_HAS_QE_BIT | SPINAND_LOAD_BY_DATA_MOVE | SPINAND_BBM_FIRSTPAGE,
		     SPINAND_ECC_CODES(0x30, 0, 4, -EBADMSG, 8),
		     SPINAND_OOB_SPARE(0, 72, 72, 1),
		     SPINAND_OOB_PARITY(72, 56, 56, 1)),
	SPINAND_CHIP("EM78E044VCE-H",
		     SPINAND_ID(SPINAND_READID_METHOD_OPCODE_ADDR, 0x96),
		     NAND_MEMORG(1, 4096, 256, 64, 2048, 40, 1, 1, 1),
		     NAND_ECCREQ(8, 512),
		     SPINAND_INFO_OP_VARIANTS(&read_cache_variants,
					      &write_cache_variants,
					      &update_cache_variants),
		     SPINAND_HAS_QE_BIT | SPINAND_LOAD_BY_DATA_MOVE | SPINAND_BBM_FIRSTPAGE,
		     SPINAND_ECC_CODES(0x30, 0, 4, -EBADMSG, 8),
		     SPINAND_OOB_SPARE(0, 144, 144, 1),
		     SPINAND_OOB_PARITY(144, 112, 112, 1)),
	SPINAND_CHIP("EM78F044VCC-H",
		     SPINAND_ID(SPINAND_READID_METHOD_OPCODE_ADDR, 0x97),
		     NAND_MEMORG(1, 4096, 256, 64, 4096, 80, 1, 1, 1),
		     NAND_ECCREQ(8, 512),
		     SPINAND_INFO_OP_VARIANTS(&read_cache_variants,
					      &write_cache_variants,
					      &update_cache_variants),
		     SPINAND_HAS_QE_BIT | SPINAND_LOAD_BY_DATA_MOVE | SPINAND_BBM_FIRSTPAGE,
		     SPINAND_ECC_CODES(0x30, 0, 4, -EBADMSG, 8),
		     SPINAND_OOB_SPARE(0, 144, 144, 1),
		     SPINAND_OOB_PARITY(144, 112, 112, 1)),
	SPINAND_CHIP("EM73B044VCA",
		     SPINAND_ID(SPINAND_READID_METHOD_OPCODE_ADDR, 0x01),
		     NAND_MEMORG(1, 2048, 64, 64, 512, 10, 1, 1, 1),
		     NAND_ECCREQ(4, 512),
		     SPINAND_INFO_OP_VARIANTS(&read_cache_variants,
					      &write_cache_variants,
					      &update_cache_variants),
		     SPINAND_HAS_QE_BIT | SPINAND_LOAD_BY_DATA_MOVE | SPINAND_BBM_FIRSTPAGE |
		     SPINAND_BBM_SECONDPAGE | SPINAND_BBM_LASTPAGE,
		     SPINAND_ECC_CODES(0x30, 0, 2, -EBADMSG, 4),
		     SPINAND_OOB_SPARE(0, 8, 16, 4),
		     SPINAND_OOB_PARITY(8, 8, 16, 4)),
	SPINAND_CHIP("EM73E044SNA",
		     SPINAND_ID(SPINAND_READID_METHOD_OPCODE_ADDR, 0x03),
		     NAND_MEMORG(1, 4096, 256, 64, 2048, 40, 1, 1, 1),
		     NAND_ECCREQ(8, 512),
		     SPINAND_INFO_OP_VARIANTS(&read_cache_variants,
					      &write_cache_variants,
					      &update_cache_variants),
		     SPINAND_HAS_QE_BIT | SPINAND_LOAD_BY_DATA_MOVE | SPINAND_BBM_FIRSTPAGE |
		     SPINAND_BBM_SECONDPAGE | SPINAND_BBM_LASTPAGE,
		     SPINAND_ECC_CODES(0x30, 0, 4, -EBADMSG, 8),
		     SPINAND_OOB_SPARE(0, 18, 32, 8),
		     SPINAND_OOB_PARITY(18, 14, 32, 8)),
	SPINAND_CHIP("EM73C044SNB",
		     SPINAND_ID(SPINAND_READID_METHOD_OPCODE_ADDR, 0x11),
		     NAND_MEMORG(1, 2048, 120, 64, 1024, 20, 1, 1, 1),
		     NAND_ECCREQ(8, 512),
		     SPINAND_INFO_OP_VARIANTS(&read_cache_variants,
					      &write_cache_variants,
					      &update_cache_variants),
		     SPINAND_HAS_QE_BIT | SPINAND_LOAD_BY_DATA_MOVE | SPINAND_BBM_FIRSTPAGE |
		     SPINAND_BBM_SECONDPAGE | SPINAND_BBM_LASTPAGE,
		     SPINAND_ECC_CODES(0x30, 0, 4, -EBADMSG, 8),
		     SPINAND_OOB_SPARE(4, 12, 30, 4),
		     SPINAND_OOB_PARITY(16, 14, 30, 4)),
	SPINAND_CHIP("EM73C044VCD",
		     SPINAND_ID(SPINAND_READID_METHOD_OPCODE_ADDR, 0x1c),
		     NAND_MEMORG(1, 2048, 64, 64, 1024, 20, 1, 1, 1),
		     NAND_ECCREQ(4, 512),
		     SPINAND_INFO_OP_VARIANTS(&read_cache_variants,
					      &write_cache_variants,
					      &update_cache_variants),
		     SPINAND_HAS_QE_BIT | SPINAND_LOAD_BY_DATA_MOVE | SPINAND_BBM_FIRSTPAGE |
		     SPINAND_BBM_SECONDPAGE | SPINAND_BBM_LASTPAGE,
		     SPINAND_ECC_CODES(0x30, 0, 2, -EBADMSG, 4),
		     SPINAND_OOB_SPARE(0, 8, 16, 4),
		     SPINAND_OOB_PARITY(8, 8, 16, 4)),
	SPINAND_CHIP("EM73D044VCG",
		     SPINAND_ID(SPINAND_READID_METHOD_OPCODE_ADDR, 0x1f),
		     NAND_MEMORG(1, 2048, 64, 64, 2048, 40, 1, 1, 1),
		     NAND_ECCREQ(4, 512),
		     SPINAND_INFO_OP_VARIANTS(&read_cache_variants,
					      &write_cache_variants,
					      &update_cache_variants),
		     SPINAND_HAS_QE_BIT | SPINAND_LOAD_BY_DATA_MOVE | SPINAND_BBM_FIRSTPAGE |
		     SPINAND_BBM_SECONDPAGE | SPINAND_BBM_LASTPAGE,
		     SPINAND_ECC_CODES(0x30, 0, 2, -EBADMSG, 4),
		     SPINAND_OOB_SPARE(0, 8, 16, 4),
		     SPINAND_OOB_PARITY(8, 8, 16, 4)),
	SPINAND_CHIP("EM73C044VCF",
		     SPINAND_ID(SPINAND_READID_METHOD_OPCODE_ADDR, 0x25),
		     NAND_MEMORG(1, 2048, 64, 64, 1024, 20, 1, 1, 1),
		     NAND_ECCREQ(4, 512),
		     SPINAND_INFO_OP_VARIANTS(&read_cache_variants,
					      &write_cache_variants,
					      &update_cache_variants),
		     SPINAND_HAS_QE_BIT | SPINAND_LOAD_BY_DATA_MOVE | SPINAND_BBM_FIRSTPAGE |
		     SPINAND_BBM_SECONDPAGE | SPINAND_BBM_LASTPAGE,
		     SPINAND_ECC_CODES(0x30, 0, 2, -EBADMSG, 4),
		     SPINAND_OOB_SPARE(0, 32, 32, 1),
		     SPINAND_OOB_PARITY(32, 32, 32, 1)),
	SPINAND_CHIP("EM73F044VCA",
		     SPINAND_ID(SPINAND_READID_METHOD_OPCODE_ADDR, 0x2d),
		     NAND_MEMORG(1, 4096, 256, 64, 4096, 80, 1, 1, 1),
		     NAND_ECCREQ(8, 512),
		     SPINAND_INFO_OP_VARIANTS(&read_cache_variants,
					      &write_cache_variants,
					      &update_cache_variants),
		     SPINAND_HAS_QE_BIT | SPINAND_LOAD_BY_DATA_MOVE | SPINAND_BBM_FIRSTPAGE |
		     SPINAND_BBM_SECONDPAGE | SPINAND_BBM_LASTPAGE,
		     SPINAND_ECC_CODES(0x30, 0, 4, -EBADMSG, 8),
		     SPINAND_OOB_SPARE(0, 144, 144, 1),
		     SPINAND_OOB_PARITY(144, 112, 112, 1)),
	SPINAND_CHIP("EM73D044VCL",
		     SPINAND_ID(SPINAND_READID_METHOD_OPCODE_ADDR, 0x2e),
		     NAND_MEMORG(1, 2048, 128, 64, 2048, 40, 1, 1, 1),
		     NAND_ECCREQ(8, 512),
		     SPINAND_INFO_OP_VARIANTS(&read_cache_variants,
					      &write_cache_variants,
					      &update_cache_variants),
		     SPINAND_HAS_QE_BIT | SPINAND_LOAD_BY_DATA_MOVE | SPINAND_BBM_FIRSTPAGE |
		     SPINAND_BBM_SECONDPAGE | SPINAND_BBM_LASTPAGE,
		     SPINAND_ECC_CODES(0x30, 0, 4, -EBADMSG, 8),
		     SPINAND_OOB_SPARE(0, 72, 72, 1),
		     SPINAND_OOB_PARITY(72, 56, 56, 1)),
	SPINAND_CHIP("EM73E044VCB",
		     SPINAND_ID(SPINAND_READID_METHOD_OPCODE_ADDR, 0x2f),
		     NAND_MEMORG(1, 2048, 128, 64, 4096, 80, 1, 1, 1),
		     NAND_ECCREQ(8, 512),
		     SPINAND_INFO_OP_VARIANTS(&read_cache_variants,
					      &write_cache_variants,
					      &update_cache_variants),
		     SPINAND_HAS_QE_BIT | SPINAND_LOAD_BY_DATA_MOVE | SPINAND_BBM_FIRSTPAGE |
		     SPINAND_BBM_SECONDPAGE | SPINAND_BBM_LASTPAGE,
		     SPINAND_ECC_CODES(0x30, 0, 4, -EBADMSG, 8),
		     SPINAND_OOB_SPARE(0, 72, 72, 1),
		     SPINAND_OOB_PARITY(72, 56, 56, 1)),
	SPINAND_CHIP("EM73D044VCO",
		     SPINAND_ID(SPINAND_READID_METHOD_OPCODE_ADDR, 0x3a),
		     NAND_MEMORG(1, 2048, 128, 64, 2048, 40, 1, 1, 1),
		     NAND_ECCREQ(8, 512),
		     SPINAND_INFO_OP_VARIANTS(&read_cache_variants,
					      &write_cache_variants,
					      &update_cache_variants),
		     SPINAND_HAS_QE_BIT | SPINAND_LOAD_BY_DATA_MOVE | SPINAND_BBM_FIRSTPAGE |
		     SPINAND_BBM_SECONDPAGE | SPINAND_BBM_LASTPAGE,
		     SPINAND_ECC_CODES(0x30, 0, 4, -EBADMSG, 8),
		     SPINAND_OOB_SPARE(0, 72, 72, 1),
		     SPINAND_OOB_PARITY(72, 56, 56, 1)),
	SPINAND_CHIP("EM73E044VCE",
		     SPINAND_ID(SPINAND_READID_METHOD_OPCODE_ADDR, 0x3b),
		     NAND_MEMORG(1, 2048, 128, 64, 4096, 80, 1, 1, 1),
		     NAND_ECCREQ(8, 512),
		     SPINAND_INFO_OP_VARIANTS(&read_cache_variants,
					      &write_cache_variants,
					      &update_cache_variants),
		     SPINAND_HAS_QE_BIT | SPINAND_LOAD_BY_DATA_MOVE | SPINAND_BBM_FIRSTPAGE |
		     SPINAND_BBM_SECONDPAGE | SPINAND_BBM_LASTPAGE,
		     SPINAND_ECC_CODES(0x30, 0, 4, -EBADMSG, 8),
		     SPINAND_OOB_SPARE(0, 72, 72, 1),
		     SPINAND_OOB_PARITY(72, 56, 56, 1)),
	SPINAND_CHIP("EM73D044VCR",
		     SPINAND_ID(SPINAND_READID_METHOD_OPCODE_ADDR, 0x41),
		     NAND_MEMORG(1, 2048, 64, 64, 2048, 40, 1, 1, 1),
		     NAND_ECCREQ(4, 512),
		     SPINAND_INFO_OP_VARIANTS(&read_cache_variants,
					      &write_cache_variants,
					      &update_cache_variants),
		     SPINAND_HAS_QE_BIT | SPINAND_LOAD_BY_DATA_MOVE | SPINAND_BBM_FIRSTPAGE |
		     SPINAND_BBM_SECONDPAGE | SPINAND_BBM_LASTPAGE,
		     SPINAND_ECC_CODES(0x30, 0, 2, -EBADMSG, 4),
		     SPINAND_OOB_SPARE(0, 32, 32, 1),
		     SPINAND_OOB_PARITY(32, 32, 32, 1)),
	SPINAND_CHIP("EM73E044VCG",
		     SPINAND_ID(SPINAND_READID_METHOD_OPCODE_ADDR, 0x42),
		     NAND_MEMORG(1, 2048, 64, 64, 4096, 80, 1, 1, 1),
		     NAND_ECCREQ(4, 512),
		     SPINAND_INFO_OP_VARIANTS(&read_cache_variants,
					      &write_cache_variants,
					      &update_cache_variants),
		     SPINAND_HAS_QE_BIT | SPINAND_LOAD_BY_DATA_MOVE | SPINAND_BBM_FIRSTPAGE |
		     SPINAND_BBM_SECONDPAGE | SPINAND_BBM_LASTPAGE,
		     SPINAND_ECC_CODES(0x30, 0, 2, -EBADMSG, 4),
		     SPINAND_OOB_SPARE(0, 32, 32, 1),
		     SPINAND_OOB_PARITY(32, 32, 32, 1)),
	SPINAND_CHIP("EM78F044VCA",
		     SPINAND_ID(SPINAND_READID_METHOD_OPCODE_ADDR, 0x8d),
		     NAND_MEMORG(1, 4096, 256, 64, 4096, 80, 1, 1, 1),
		     NAND_ECCREQ(8, 512),
		     SPINAND_INFO_OP_VARIANTS(&read_cache_variants,
					      &write_cache_variants,
					      &update_cache_variants),
		     SPINAND_HAS_QE_BIT | SPINAND_LOAD_BY_DATA_MOVE | SPINAND_BBM_FIRSTPAGE |
		     SPINAND_BBM_SECONDPAGE | SPINAND_BBM_LASTPAGE,
		     SPINAND_ECC_CODES(0x30, 0, 4, -EBADMSG, 8),
		     SPINAND_OOB_SPARE(0, 72, 72, 1),
		     SPINAND_OOB_PARITY(144, 112, 112, 1)),
	SPINAND_CHIP("EM78D044VCM",
		     SPINAND_ID(SPINAND_READID_METHOD_OPCODE_ADDR, 0x8e),
		     NAND_MEMORG(1, 2048, 128, 64, 2048, 40, 1, 1, 1),
		     NAND_ECCREQ(8, 512),
		     SPINAND_INFO_OP_VARIANTS(&read_cache_variants,
					      &write_cache_variants,
					      &update_cache_variants),
		     SPINAND_HAS_QE_BIT | SPINAND_LOAD_BY_DATA_MOVE | SPINAND_BBM_FIRSTPAGE |
		     SPINAND_BBM_SECONDPAGE | SPINAND_BBM_LASTPAGE,
		     SPINAND_ECC_CODES(0x30, 0, 4, -EBADMSG, 8),
		     SPINAND_OOB_SPARE(0, 72, 72, 1),
		     SPINAND_OOB_PARITY(72, 56, 56, 1)),
	SPINAND_CHIP("EM78E044VCD",
		     SPINAND_ID(SPINAND_READID_METHOD_OPCODE_ADDR, 0x8f),
		     NAND_MEMORG(1, 2048, 128, 64, 4096, 80, 1, 1, 1),
		     NAND_ECCREQ(8, 512),
		     SPINAND_INFO_OP_VARIANTS(&read_cache_variants,
					      &write_cache_variants,
					      &update_cache_variants),
		     SPINAND_HAS_QE_BIT | SPINAND_LOAD_BY_DATA_MOVE | SPINAND_BBM_FIRSTPAGE |
		     SPINAND_BBM_SECONDPAGE | SPINAND_BBM_LASTPAGE,
		     SPINAND_ECC_CODES(0x30, 0, 4, -EBADMSG, 8),
		     SPINAND_OOB_SPARE(0, 72, 72, 1),
		     SPINAND_OOB_PARITY(72, 56, 56, 1)),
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

static const struct spinand_info etron_01_spinand_table[] = {
	SPINAND_CHIP("EM73C044VCG-H",
		     SPINAND_ID(SPINAND_READID_METHOD_OPCODE_DUMMY, 0x15),
		     NAND_MEMORG(1, 2048, 64, 64, 1024, 20, 1, 1, 1),
		     NAND_ECCREQ(4, 512),
		     SPINAND_INFO_OP_VARIANTS(&read_cache_variants,
					      &write_cache_variants,
					      &update_cache_variants),
		     SPINAND_FALSE_READY | SPINAND_ECC_ALWAYS_ON | SPINAND_LOAD_BY_PROG_LOAD |
		     SPINAND_BBM_FIRSTPAGE | SPINAND_BBM_SECONDPAGE | SPINAND_BBM_LASTPAGE,
		     SPINAND_ECC_CODES(0x30, 0, 2, 4, -EBADMSG),
		     SPINAND_OOB_SPARE(0, 64, 64, 1),
		     SPINAND_OOB_PARITY(0, 0, 0, 0)),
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
