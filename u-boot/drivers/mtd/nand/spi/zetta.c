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
#include <linux/compat.h>
#include <linux/errno.h>
#include <linux/mtd/spinand.h>
#include <linux/string.h>

#define SPINAND_MFR_ZETTA		0xba

/* The ZD35Q1GC and the ZD35Q1GA. */
#define ZD35Q1G_ID			0x71

/* The "GA" chips correct so many bits. Any chip with the ZD35Q1GC's ID may be one. */
#define ZETTA_GA_STRENGTH		4
#define ZETTA_BITFLIP_THRESHOLD		3
/* What the ZD35Q1GC's status 11b stands for. On a ZD35Q1GA it may mean a failure. */
#define ZD35Q1GC_STRENGTH		8

#define ZETTA_SECTORS			4
#define ZETTA_SECTOR_LEN		512
#define ZETTA_SECTOR_OOB_LEN		16
/* Drivers disagree on where the parity is, but not beyond these of a sector's OOB bytes. */
#define ZETTA_PARITY_OFFS		4
#define ZETTA_PARITY_LEN		12
/* More zero bits in them are parity, and not bitflips. */
#define ZETTA_PARITY_MAX_FLIPS		4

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
		     SPINAND_BBM_SECONDPAGE | SPINAND_BBM_IN_DOUBT,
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

static int zetta_spinand_late_init(struct spinand_device *spinand)
{
	spinand_to_mtd(spinand)->bitflip_threshold = ZETTA_BITFLIP_THRESHOLD;

	return 0;
}

static u8 *sector_data(u8 *page, unsigned int sector)
{
	return page + sector * ZETTA_SECTOR_LEN;
}

static u8 *sector_oob(u8 *page, unsigned int sector)
{
	return sector_data(page, ZETTA_SECTORS) + sector * ZETTA_SECTOR_OOB_LEN;
}

static u8 *sector_parity(u8 *page, unsigned int sector)
{
	return sector_oob(page, sector) + ZETTA_PARITY_OFFS;
}

static unsigned int data_zeros(u8 *page, unsigned int sector)
{
	return spinand_count_zeros(sector_data(page, sector), ZETTA_SECTOR_LEN);
}

static unsigned int parity_zeros(u8 *page, unsigned int sector)
{
	return spinand_count_zeros(sector_parity(page, sector), ZETTA_PARITY_LEN);
}

/* Serves a request from the page in databuf. */
static void zetta_copy_page(struct spinand_device *spinand,
			    const struct nand_page_io_req *req)
{
	if (req->datalen)
		memcpy(req->databuf.in, spinand->databuf + req->dataoffs, req->datalen);

	if (req->ooblen && req->mode == MTD_OPS_AUTO_OOB)
		mtd_ooblayout_get_databytes(spinand_to_mtd(spinand), req->oobbuf.in,
					    spinand->oobbuf, req->ooboffs, req->ooblen);
	else if (req->ooblen)
		memcpy(req->oobbuf.in, spinand->oobbuf + req->ooboffs, req->ooblen);
}

/* The most bits by which a sector of the corrected page in databuf differs from @raw. */
static int zetta_worst_sector(struct spinand_device *spinand, u8 *raw)
{
	const struct spinand_oob_runs *parity = &spinand->eccinfo.map->parity;
	u8 *page = spinand->databuf;
	unsigned int i, len, bits, worst = 0;

	for (i = 0; i < ZETTA_SECTORS; i++) {
		/* With ECC on, a chip may show FFh in place of the parity, which comes last. */
		len = ZETTA_SECTOR_OOB_LEN;
		if (!memchr_inv(sector_oob(page, i) + parity->offset, 0xff, parity->length))
			len = parity->offset;

		bits = spinand_count_differences(sector_oob(page, i), sector_oob(raw, i), len) +
		       spinand_count_differences(sector_data(page, i), sector_data(raw, i),
						 ZETTA_SECTOR_LEN);
		worst = max(worst, bits);
	}

	return worst;
}

/* Reads a page both ways. Returns its bitflips, with the corrected page in databuf. */
static int zetta_count_bitflips(struct spinand_device *spinand,
				const struct nand_pos *pos)
{
	struct mtd_info *mtd = spinand_to_mtd(spinand);
	int reported, seen;
	u8 *raw;

	reported = spinand_fetch_page(spinand, pos, false);
	if (reported)
		return reported;

	raw = kmemdup(spinand->databuf, mtd->writesize + mtd->oobsize, GFP_KERNEL);
	if (!raw)
		return -ENOMEM;

	reported = spinand_fetch_page(spinand, pos, true);
	seen = zetta_worst_sector(spinand, raw);
	kfree(raw);
	if (reported <= 0)
		return reported;

	/* A sector that was not corrected equals its raw reading. */
	if (reported == ZD35Q1GC_STRENGTH)
		return seen > ZETTA_GA_STRENGTH ? reported : -EBADMSG;

	/* Otherwise the bitflips are in bytes that the chip does not show. */
	return seen ? min_t(int, seen, spinand->base.eccreq.strength) : reported;
}

/*
 * Returns 1 if a raw reading has both data and parity, 0 if not, or an error. Where
 * the parity is hidden, another driver may have let users write to those bytes. JFFS2
 * and YAFFS then leave some of the sectors' bytes alone, and UBI all.
 */
static int zetta_reads_parity(struct spinand_device *spinand,
			      const struct nand_pos *pos)
{
	unsigned int i, sectors = ZETTA_SECTORS;
	int ret;

	ret = spinand_fetch_page(spinand, pos, false);
	if (ret)
		return ret;

	if (spinand_count_differences(spinand->databuf, (const u8 *)"UBI#", 4) <= ZETTA_GA_STRENGTH)
		sectors = 1;

	for (i = 0; i < sectors; i++)
		if (data_zeros(spinand->databuf, i) <= spinand->base.eccreq.strength ||
		    parity_zeros(spinand->databuf, i) <= ZETTA_PARITY_MAX_FLIPS)
			return 0;

	return 1;
}

/* Asks the first page of this block, or else of the chip, whether the parity can be seen. */
static int zetta_shows_parity(struct spinand_device *spinand,
			      const struct nand_pos *pos)
{
	struct nand_pos first = *pos;
	int ret;

	first.page = 0;
	ret = spinand_holds_data(spinand, nanddev_pos_to_offs(&spinand->base, &first));
	if (!ret) {
		nanddev_offs_to_pos(&spinand->base, 0, &first);
		ret = spinand_holds_data(spinand, 0);
	}

	if (ret > 0)
		ret = zetta_reads_parity(spinand, &first);
	if (ret > 0)
		ret = zetta_reads_parity(spinand, &first);

	return ret;
}

/* ECC passes erased pages by. Only its parity tells nearly blank data from one with bitflips. */
static int zetta_correct_erased(struct spinand_device *spinand,
				const struct nand_page_io_req *req)
{
	struct mtd_info *mtd = spinand_to_mtd(spinand);
	unsigned int i, zeros = 0, worst = 0;
	u8 *page = spinand->databuf;
	int ret;

	/* The core has fetched these parts of the page. */
	if (req->datalen)
		zeros += spinand_count_zeros(page, mtd->writesize);
	if (req->ooblen)
		zeros += spinand_count_zeros(spinand->oobbuf, mtd->oobsize);
	if (!zeros || zeros > spinand_max_page_bitflips(spinand))
		return 0;

	ret = zetta_shows_parity(spinand, &req->pos);
	if (ret <= 0)
		return ret;

	ret = spinand_fetch_page(spinand, &req->pos, false);
	if (ret)
		return ret;

	for (i = 0; i < ZETTA_SECTORS; i++) {
		zeros = parity_zeros(page, i);
		if (zeros > ZETTA_PARITY_MAX_FLIPS)
			return 0;

		worst = max(worst, zeros + data_zeros(page, i));
		memset(sector_data(page, i), 0xff, ZETTA_SECTOR_LEN);
		memset(sector_parity(page, i), 0xff, ZETTA_PARITY_LEN);
	}

	if (worst > spinand->base.eccreq.strength)
		return -EBADMSG;

	zetta_copy_page(spinand, req);

	return worst;
}

static int zetta_spinand_check_page(struct spinand_device *spinand,
				    const struct nand_page_io_req *req, int bitflips)
{
	if (!bitflips)
		return zetta_correct_erased(spinand, req);

	bitflips = zetta_count_bitflips(spinand, &req->pos);
	if (bitflips == -EBADMSG)
		bitflips = zetta_count_bitflips(spinand, &req->pos);
	if (bitflips >= 0)
		zetta_copy_page(spinand, req);

	return bitflips;
}

static const struct spinand_manufacturer_ops zetta_spinand_manuf_ops = {
	.init = zetta_spinand_init,
	.late_init = zetta_spinand_late_init,
	.check_page = zetta_spinand_check_page,
};

const struct spinand_manufacturer zetta_spinand_manufacturer = {
	.id = SPINAND_MFR_ZETTA,
	.name = "Zetta",
	.chips = zetta_spinand_table,
	.nchips = ARRAY_SIZE(zetta_spinand_table),
	.ops = &zetta_spinand_manuf_ops,
};
