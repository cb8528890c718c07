// SPDX-License-Identifier: GPL-2.0
/*
 * Zetta SPI NAND chips. The table is generated from the entries of Linux's Rust
 * driver, and the chips are told apart by its rules.
 *
 * The dual and quad I/O reads are left out: the "GA" chips have none, and the
 * ZD35Q1GC's datasheet does not give the dummy cycles of the latter.
 */

#include <dm.h>
#include <spi.h>
#include <dm/device_compat.h>
#include <linux/errno.h>
#include <linux/mtd/spinand.h>
#include <linux/string.h>

#define SPINAND_MFR_ZETTA		0xba

/* The ZD35Q1GC and the ZD35Q1GA. */
#define ZD35Q1G_ID			0x71

#define ZETTA_ONFI_ROW			1
#define ZETTA_ONFI_COPIES		3
#define ZETTA_ONFI_LEN			(ZETTA_ONFI_COPIES * sizeof(struct zetta_onfi))
#define ZETTA_ONFI_CRC_BASE		0x4f4e

/* What is needed of an ONFI page. rawnand.h cannot be had without raw NAND. */
struct zetta_onfi {
	char sig[4];
	u8 unused0[40];
	char model[20];
	u8 unused1[16];
	__le32 byte_per_page;
	__le16 spare_bytes_per_page;
	u8 unused2[6];
	__le32 pages_per_block;
	__le32 blocks_per_lun;
	u8 lun_count;
	u8 unused3[153];
	__le16 crc;
} __packed;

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

static SPINAND_OP_VARIANTS(x1_update_cache_variants,
		SPINAND_PROG_LOAD_1S_1S_1S_OP(false, 0, NULL, 0));

/* The core takes the first entry with an ID. Only zd35q1g_init() takes a later one. */
static const struct spinand_info zetta_spinand_table[] = {
	SPINAND_CHIP("ZD35Q1GC",
		     SPINAND_ID(SPINAND_READID_METHOD_OPCODE_ADDR, 0x71),
		     NAND_MEMORG(1, 2048, 64, 64, 1024, 22, 1, 1, 1),
		     NAND_ECCREQ(8, 512),
		     SPINAND_INFO_OP_VARIANTS(&read_cache_variants,
					      &write_cache_variants,
					      &update_cache_variants),
		     SPINAND_HAS_QE_BIT | SPINAND_LOAD_BY_PROG_LOAD | SPINAND_BBM_FIRSTPAGE |
		     SPINAND_BBM_SECONDPAGE,
		     SPINAND_ECC_CODES(0x30, 0, 4, -EBADMSG, 8),
		     SPINAND_OOB_SPARE(0, 3, 16, 4),
		     SPINAND_OOB_PARITY(3, 13, 16, 4)),
	SPINAND_CHIP("ZD35M1GA",
		     SPINAND_ID(SPINAND_READID_METHOD_OPCODE_ADDR, 0x21),
		     NAND_MEMORG(1, 2048, 64, 64, 1024, 20, 1, 1, 1),
		     NAND_ECCREQ(4, 512),
		     SPINAND_INFO_OP_VARIANTS(&read_cache_variants,
					      &write_cache_variants,
					      &x1_update_cache_variants),
		     SPINAND_HAS_QE_BIT | SPINAND_LOAD_BY_PROG_LOAD | SPINAND_BBM_FIRSTPAGE |
		     SPINAND_BBM_SECONDPAGE | SPINAND_PLANES_IN_DOUBT,
		     SPINAND_ECC_CODES(0x30, 0, 2, -EBADMSG, -EBADMSG),
		     SPINAND_OOB_SPARE(2, 2, 16, 4),
		     SPINAND_OOB_PARITY(8, 8, 16, 4)),
	SPINAND_CHIP("ZD35Q2GA",
		     SPINAND_ID(SPINAND_READID_METHOD_OPCODE_ADDR, 0x72),
		     NAND_MEMORG(1, 2048, 64, 64, 2048, 40, 2, 1, 1),
		     NAND_ECCREQ(4, 512),
		     SPINAND_INFO_OP_VARIANTS(&read_cache_variants,
					      &write_cache_variants,
					      &x1_update_cache_variants),
		     SPINAND_HAS_QE_BIT | SPINAND_LOAD_BY_PROG_LOAD | SPINAND_BBM_FIRSTPAGE |
		     SPINAND_BBM_SECONDPAGE,
		     SPINAND_ECC_CODES(0x30, 0, 2, -EBADMSG, -EBADMSG),
		     SPINAND_OOB_SPARE(2, 2, 16, 4),
		     SPINAND_OOB_PARITY(8, 8, 16, 4)),
	SPINAND_CHIP("ZD35Q1GA",
		     SPINAND_ID(SPINAND_READID_METHOD_OPCODE_ADDR, 0x71),
		     NAND_MEMORG(1, 2048, 64, 64, 1024, 20, 1, 1, 1),
		     NAND_ECCREQ(4, 512),
		     SPINAND_INFO_OP_VARIANTS(&read_cache_variants,
					      &write_cache_variants,
					      &x1_update_cache_variants),
		     SPINAND_HAS_QE_BIT | SPINAND_LOAD_BY_PROG_LOAD | SPINAND_BBM_FIRSTPAGE |
		     SPINAND_BBM_SECONDPAGE,
		     SPINAND_ECC_CODES(0x30, 0, 2, -EBADMSG, -EBADMSG),
		     SPINAND_OOB_SPARE(2, 2, 16, 4),
		     SPINAND_OOB_PARITY(8, 8, 16, 4)),
};

static bool onfi_is_intact(const struct zetta_onfi *onfi)
{
	const u8 *bytes = (const u8 *)onfi;
	u16 crc = ZETTA_ONFI_CRC_BASE;
	unsigned int i, bit;

	for (i = 0; i < offsetof(struct zetta_onfi, crc); i++) {
		crc ^= bytes[i] << 8;
		for (bit = 0; bit < 8; bit++)
			crc = (crc << 1) ^ (crc & BIT(15) ? 0x8005 : 0);
	}

	return !memcmp(onfi->sig, "ONFI", sizeof(onfi->sig)) &&
	       crc == le16_to_cpu(onfi->crc);
}

/* Returns an intact copy in databuf, or else the copies' majority, or NULL. */
static const struct zetta_onfi *zetta_find_onfi(struct spinand_device *spinand)
{
	struct zetta_onfi *copies = (void *)spinand->databuf;
	u8 *a = (u8 *)&copies[0], *b = (u8 *)&copies[1], *c = (u8 *)&copies[2];
	unsigned int i;

	for (i = 0; i < ZETTA_ONFI_COPIES; i++)
		if (onfi_is_intact(&copies[i]))
			return &copies[i];

	for (i = 0; i < sizeof(*copies); i++)
		a[i] = (a[i] & (b[i] | c[i])) | (b[i] & c[i]);

	return onfi_is_intact(copies) ? copies : NULL;
}

/* Reads the OTP row in which a "GA" chip has its ONFI page, with ECC off. */
static int zetta_read_onfi_row(struct spinand_device *spinand)
{
	u8 mask = CFG_OTP_ENABLE | CFG_ECC_ENABLE;
	int ret, left;

	ret = spinand_upd_cfg(spinand, mask, CFG_OTP_ENABLE);
	if (ret)
		return ret;

	ret = spinand_read_row(spinand, ZETTA_ONFI_ROW, ZETTA_ONFI_LEN);
	left = spinand_upd_cfg(spinand, mask, CFG_ECC_ENABLE);

	return ret ? ret : left;
}

/* A node that names itself as the engine means on-die ECC. */
static bool has_host_ecc_engine(struct udevice *dev)
{
	u32 engine;

	return !dev_read_u32(dev, "nand-ecc-engine", &engine) &&
	       engine != dev_read_u32_default(dev, "phandle", 0);
}

/* Returns 1 for a ZD35Q1GA, 0 for a ZD35Q1GC, or an error. */
static int zd35q1g_is_ga(struct spinand_device *spinand)
{
	const struct nand_memory_organization *memorg = &spinand_to_nand(spinand)->memorg;
	struct udevice *dev = spinand->slave->dev;
	const struct zetta_onfi *onfi;
	int ret;

	if (device_is_compatible(dev, "zetta,zd35q1ga"))
		return 1;

	/* Linux sizes a host engine's ECC by the entry, and so keeps to the first. */
	if (device_is_compatible(dev, "zetta,zd35q1gc") || has_host_ecc_engine(dev))
		return 0;

	ret = zetta_read_onfi_row(spinand);
	if (ret)
		return ret;

	onfi = zetta_find_onfi(spinand);
	if (!onfi || !strncmp(onfi->model, "ZD35Q1GC", strlen("ZD35Q1GC")))
		return 0;

	if (le32_to_cpu(onfi->byte_per_page) == memorg->pagesize &&
	    le16_to_cpu(onfi->spare_bytes_per_page) == memorg->oobsize &&
	    le32_to_cpu(onfi->pages_per_block) == memorg->pages_per_eraseblock &&
	    le32_to_cpu(onfi->blocks_per_lun) * onfi->lun_count == memorg->eraseblocks_per_lun)
		return 1;

	dev_err(dev, "the ONFI page is that of an unknown chip, %.20s\n", onfi->model);
	return -ENODEV;
}

/* Both chips have the same geometry and QE bit, which the core has used by now. */
static int zd35q1g_init(struct spinand_device *spinand)
{
	const struct spinand_info *info = zetta_spinand_table + ARRAY_SIZE(zetta_spinand_table);
	int ret;

	ret = zd35q1g_is_ga(spinand);
	if (ret <= 0)
		return ret;

	do {
		info--;
	} while (info->devid.id[0] != ZD35Q1G_ID);

	return spinand_match_and_init(spinand, info, 1, info->devid.method);
}

/* With two planes, the ONFI page stays in the first cache while block 1 is read. */
static int zetta_count_planes(struct spinand_device *spinand)
{
	struct nand_memory_organization *memorg = &spinand_to_nand(spinand)->memorg;
	int ret;

	ret = zetta_read_onfi_row(spinand);
	if (ret || !zetta_find_onfi(spinand))
		return ret;

	ret = spinand_read_row(spinand, memorg->pages_per_eraseblock, ZETTA_ONFI_LEN);
	if (ret)
		return ret;

	if (zetta_find_onfi(spinand))
		memorg->planes_per_lun = 2;

	return 0;
}

static int zetta_spinand_init(struct spinand_device *spinand)
{
	if (spinand->id.data[1] == ZD35Q1G_ID)
		return zd35q1g_init(spinand);

	if (spinand->flags & SPINAND_PLANES_IN_DOUBT)
		return zetta_count_planes(spinand);

	return 0;
}

static const struct spinand_manufacturer_ops zetta_spinand_manuf_ops = {
	.init = zetta_spinand_init,
};

const struct spinand_manufacturer zetta_spinand_manufacturer = {
	.id = SPINAND_MFR_ZETTA,
	.name = "Zetta",
	.chips = zetta_spinand_table,
	.nchips = ARRAY_SIZE(zetta_spinand_table),
	.ops = &zetta_spinand_manuf_ops,
};
