// SPDX-License-Identifier: GPL-2.0
/*
 * ESMT SPI NAND chips of the "A" and "KA" families. The table is generated from
 * the entries of Linux's Rust driver.
 *
 * The dual and quad I/O reads are left out: other drivers disagree on whether
 * these chips have them.
 */

#include <dm.h>
#include <log.h>
#include <spi.h>
#include <dm/device_compat.h>
#include <linux/errno.h>
#include <linux/mtd/spinand.h>
#include <linux/sizes.h>

/* GigaDevice has this byte too, and repeats it where these chips send 7Fh. */
#define SPINAND_MFR_ESMT_C8		0xc8

#define F50L2G41KA_ID			0x41
/* The size of the GigaDevice chip that it is taken for elsewhere. */
#define F50L2G41KA_HALF			SZ_128M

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

/* @node starts at @base. Nested partitions and the old binding count, as they do in Linux. */
static bool has_upper_partition(ofnode node, u64 base)
{
	ofnode table = ofnode_find_subnode(node, "partitions");
	fdt_addr_t offset;
	fdt_size_t size;
	ofnode child;

	ofnode_for_each_subnode(child, ofnode_valid(table) ? table : node) {
		offset = ofnode_get_addr_size_index_notrans(child, 0, &size);
		if (offset == FDT_ADDR_T_NONE)
			continue;

		if (base + offset >= F50L2G41KA_HALF || has_upper_partition(child, base + offset))
			return true;
	}

	return false;
}

/* Neither answer can be undone, so it takes two readings that agree. */
static int block_holds_data(struct spinand_device *spinand, loff_t block)
{
	int first, second;

	first = spinand_holds_data(spinand, block);
	if (first < 0)
		return first;

	second = spinand_holds_data(spinand, block);
	if (second < 0 || second == first)
		return second;

	return spinand_holds_data(spinand, block);
}

/* Unlike mtd_block_isbad(), this returns the error of a read. */
static int block_is_bad(struct spinand_device *spinand, loff_t block)
{
	struct nand_pos pos;

	nanddev_offs_to_pos(spinand_to_nand(spinand), block, &pos);

	return spinand_bbm_isbad(spinand, &pos);
}

/* Returns 1 if one of the last two good blocks below @end is in use, 0 if not, or an error. */
static int is_filled_to(struct spinand_device *spinand, loff_t end)
{
	u32 step = spinand_to_mtd(spinand)->erasesize;
	unsigned int good = 0;
	loff_t block;
	int ret;

	for (block = end - step; block >= 0 && good < 2; block -= step) {
		ret = block_is_bad(spinand, block);
		if (ret < 0)
			return ret;
		if (ret)
			continue;

		ret = block_holds_data(spinand, block);
		if (ret)
			return ret;

		good++;
	}

	return 0;
}

/* Returns 1 if no good block of the upper half is in use, 0 if one is, or an error. */
static int upper_half_is_empty(struct spinand_device *spinand)
{
	struct mtd_info *mtd = spinand_to_mtd(spinand);
	loff_t block;
	int ret;

	for (block = F50L2G41KA_HALF; block < mtd->size; block += mtd->erasesize) {
		/* A half that is in use has more such blocks, so one reading may pass one over. */
		ret = spinand_holds_data(spinand, block);
		if (ret > 0)
			ret = block_holds_data(spinand, block);
		if (ret < 0)
			return ret;
		if (!ret)
			continue;

		ret = block_is_bad(spinand, block);
		if (ret <= 0)
			return ret;
	}

	return 1;
}

/* Returns 1 if the data was laid out for the lower half, 0 if not, or an error. */
static int is_laid_out_for_half(struct spinand_device *spinand)
{
	struct udevice *dev = spinand->slave->dev;
	bool remapped = dev_read_bool(dev, "mediatek,nmbm") ||
			dev_read_bool(dev, "mediatek,bmt-v2") ||
			dev_read_bool(dev, "mediatek,bbt");
	int ret;

	if (!remapped && has_upper_partition(dev_ofnode(dev), 0))
		return 0;

	ret = is_filled_to(spinand, F50L2G41KA_HALF);
	if (ret <= 0)
		return ret;

	if (!remapped)
		return upper_half_is_empty(spinand);

	/* MediaTek's remapping has its tables in the last blocks that it was given. */
	ret = is_filled_to(spinand, 2 * F50L2G41KA_HALF);

	return ret < 0 ? ret : !ret;
}

/*
 * UBI formats every block that it is given, after which software that knows
 * only the lower half cannot attach it. So the chip keeps the size that its
 * data has. Linux's Rust driver has the same rule, and both must agree.
 */
static int esmt_a_spinand_late_init(struct spinand_device *spinand)
{
	struct nand_device *nand = spinand_to_nand(spinand);
	struct udevice *dev = spinand->slave->dev;
	int ret;

	if (spinand->id.data[1] != F50L2G41KA_ID || device_is_compatible(dev, "esmt,f50l2g41ka"))
		return 0;

	ret = is_laid_out_for_half(spinand);
	if (ret < 0)
		dev_err(dev, "cannot tell how much of the chip is in use (err = %d)\n", ret);
	if (ret <= 0)
		return ret;

	log_warning("%s: keeping to the first 128 MiB, where the stored data ends\n", dev->name);
	nand->memorg.eraseblocks_per_lun /= 2;
	nand->memorg.max_bad_eraseblocks_per_lun /= 2;
	nanddev_to_mtd(nand)->size = nanddev_size(nand);

	return 0;
}

static const struct spinand_manufacturer_ops esmt_a_spinand_manuf_ops = {
	.late_init = esmt_a_spinand_late_init,
};

const struct spinand_manufacturer esmt_a_spinand_manufacturer = {
	.id = SPINAND_MFR_ESMT_C8,
	.name = "ESMT",
	.chips = esmt_a_spinand_table,
	.nchips = ARRAY_SIZE(esmt_a_spinand_table),
	.ops = &esmt_a_spinand_manuf_ops,
};
