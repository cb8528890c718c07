// SPDX-License-Identifier: GPL-2.0
/*
 * The MTD device of a registered driver's chip, and its set-up.
 */

#include <linux/bitmap.h>
#include <linux/cleanup.h>
#include <linux/jffs2.h>
#include <linux/unaligned.h>

#include "driver.h"

/* JFFS2 repeats an erase after -EAGAIN without end. So many take some seconds. */
#define SPINAND_MAX_ERASES_PUT_OFF	32

/*
 * Whether the chip can take a request for these bytes of its array. MTD's own
 * checks are not enough: layers such as MediaTek's remapping go round them, and a
 * row past the end would wrap to the first block. The caller holds the chip's lock.
 */
static int spinand_chip_admit(struct spinand_chip *chip, loff_t offs, u64 len)
{
	u64 size = nanddev_size(&chip->spinand.base);

	if (offs < 0 || offs > size || len > size - offs)
		return -EINVAL;

	return chip->gone ? -ENODEV : 0;
}

/* The same for a read or a write, whose OOB bytes may span more pages than its data. */
static int spinand_chip_admit_io(struct spinand_chip *chip, loff_t offs,
				 struct mtd_oob_ops *ops)
{
	unsigned int per_page = mtd_oobavail(spinand_to_mtd(&chip->spinand), ops);
	unsigned int page_size = nanddev_page_size(&chip->spinand.base);
	u64 len = ops->len;
	u64 pages;

	if (ops->ooblen) {
		if (ops->ooboffs >= per_page || ops->ooblen > U32_MAX)
			return -EINVAL;

		pages = DIV_ROUND_UP_ULL((u64)ops->ooboffs + ops->ooblen, per_page);
		len = max(len, (pages - 1) * page_size + 1);
	}

	return spinand_chip_admit(chip, offs, len);
}

static int spinand_chip_read(struct mtd_info *mtd, loff_t from, struct mtd_oob_ops *ops)
{
	struct spinand_chip *chip = mtd_to_spinand_chip(mtd);
	int ret;

	guard(spinand_request)(chip);
	ret = spinand_chip_admit_io(chip, from, ops);
	if (ret)
		return ret;

	return spinand_io_read(chip, from, ops);
}

/* For a request that has to be refused before the driver gets any of it. */
static int spinand_chip_check_unlocked(struct spinand_chip *chip, unsigned int block)
{
	int ret = chip->driver->is_locked(&chip->spinand, block, block + 1);

	return ret > 0 ? -EROFS : ret;
}

/* Whether a write has nothing but JFFS2's cleanmarker, as "flash_erase -j" makes it. */
static bool spinand_is_cleanmarker(struct spinand_chip *chip, loff_t to,
				   const struct mtd_oob_ops *ops)
{
	const u16 *words = (const u16 *)ops->oobbuf;

	if (ops->len || ops->mode == MTD_OPS_RAW || ops->ooblen < 4 || ops->ooblen > 8)
		return false;

	return to == spinand_block_to_offs(chip, spinand_offs_to_block(chip, to)) &&
	       get_unaligned(&words[0]) == JFFS2_MAGIC_BITMASK &&
	       get_unaligned(&words[1]) == JFFS2_NODETYPE_CLEANMARKER;
}

static int spinand_chip_write(struct mtd_info *mtd, loff_t to, struct mtd_oob_ops *ops)
{
	struct spinand_chip *chip = mtd_to_spinand_chip(mtd);
	int ret;

	guard(spinand_request)(chip);
	ret = spinand_chip_admit_io(chip, to, ops);
	if (ret)
		return ret;

	/* Such a write continues another, which has programmed the page and its parity. */
	if (ops->len && !IS_ALIGNED(to, nanddev_page_size(&chip->spinand.base))) {
		dev_err_ratelimited(chip->dev,
				    "the write at %#llx does not begin a page; use nandwrite\n",
				    to);
		return -EINVAL;
	}

	/* It would spoil the data that the page gets later. JFFS2 does without it. */
	if (chip->features.oob_needs_data && spinand_is_cleanmarker(chip, to, ops)) {
		ret = spinand_chip_check_unlocked(chip, spinand_offs_to_block(chip, to));
		ops->oobretlen = ret ? 0 : ops->ooblen;
		return ret;
	}

	return spinand_io_write(chip, to, ops);
}

/* Unlike nanddev_isbad() this can fail, and then remembers nothing. */
static int spinand_block_isbad(struct spinand_chip *chip, unsigned int block)
{
	struct nand_device *nand = spinand_to_nand(&chip->spinand);
	int ret;

	if (mtd_check_expert_analysis_mode())
		return 0;

	ret = nanddev_bbt_get_block_status(nand, block);
	if (ret != NAND_BBT_BLOCK_STATUS_UNKNOWN)
		return ret < 0 ? ret : ret != NAND_BBT_BLOCK_GOOD;

	ret = chip->driver->isbad(&chip->spinand, block);
	if (ret >= 0)
		nanddev_bbt_set_block_status(nand, block, ret ? NAND_BBT_BLOCK_FACTORY_BAD :
								NAND_BBT_BLOCK_GOOD);

	return ret;
}

/* The same for a caller that does not hold the chip's lock. */
int spinand_chip_block_isbad(struct spinand_chip *chip, unsigned int block)
{
	int ret;

	guard(spinand_request)(chip);
	ret = spinand_chip_admit(chip, spinand_block_to_offs(chip, block), 1);
	if (ret)
		return ret;

	return spinand_block_isbad(chip, block);
}

static int spinand_chip_isbad(struct mtd_info *mtd, loff_t offs)
{
	struct spinand_chip *chip = mtd_to_spinand_chip(mtd);

	if (offs < 0 || offs >= nanddev_size(&chip->spinand.base))
		return -EINVAL;

	return spinand_chip_block_isbad(chip, spinand_offs_to_block(chip, offs));
}

static int spinand_chip_markbad(struct mtd_info *mtd, loff_t offs)
{
	struct spinand_chip *chip = mtd_to_spinand_chip(mtd);
	unsigned int block = spinand_offs_to_block(chip, offs);
	int ret;

	guard(spinand_request)(chip);
	ret = spinand_chip_admit(chip, offs, 1);
	if (ret)
		return ret;

	if (spinand_block_isbad(chip, block) > 0)
		return 0;

	ret = chip->driver->markbad(&chip->spinand, block);
	if (ret == -EROFS)
		return ret;

	/* An error would make UBI go read-only over a block that it has left. */
	if (ret)
		dev_warn(chip->dev,
			 "block %u takes no marker (%d), and is known as bad only until the next probe\n",
			 block, ret);

	nanddev_bbt_set_block_status(&chip->spinand.base, block, NAND_BBT_BLOCK_WORN);
	mtd->ecc_stats.badblocks++;

	return 0;
}

/* After -EIO, UBI retires the block. After -EAGAIN, it tries again. */
static int spinand_erase_block(struct spinand_chip *chip, unsigned int block)
{
	int ret;

	ret = spinand_block_isbad(chip, block);
	if (ret < 0)
		return -EAGAIN;

	if (ret) {
		dev_warn(chip->dev, "attempt to erase the bad block at %#llx\n",
			 spinand_block_to_offs(chip, block));
		return -EIO;
	}

	return chip->driver->erase(&chip->spinand, block);
}

/* The error for an erase whose block is not to blame, and so gets no fail_addr. */
static int spinand_put_off_erase(struct spinand_chip *chip)
{
	if (chip->erases_put_off == SPINAND_MAX_ERASES_PUT_OFF)
		return -ENXIO;

	chip->erases_put_off++;

	return -EAGAIN;
}

static int spinand_chip_erase(struct mtd_info *mtd, struct erase_info *einfo)
{
	struct spinand_chip *chip = mtd_to_spinand_chip(mtd);
	unsigned int first = spinand_offs_to_block(chip, einfo->addr);
	unsigned int last = spinand_offs_to_block(chip, einfo->addr + einfo->len - 1);
	unsigned int block;
	int ret;

	if (!einfo->len)
		return 0;

	guard(spinand_request)(chip);
	ret = spinand_chip_admit(chip, einfo->addr, einfo->len);
	if (ret)
		return ret;

	/* A request with a locked block erases nothing. */
	for (block = first; block <= last; block++) {
		ret = spinand_chip_check_unlocked(chip, block);
		if (ret)
			goto fail;
	}

	for (block = first; block <= last; block++) {
		ret = spinand_erase_block(chip, block);
		if (ret == -EAGAIN)
			return spinand_put_off_erase(chip);

		chip->erases_put_off = 0;
		if (ret)
			goto fail;

		__clear_bit(block, chip->unreadable);
	}

	return 0;

fail:
	einfo->fail_addr = spinand_block_to_offs(chip, block);

	return ret;
}

static int spinand_chip_set_lock(struct mtd_info *mtd, loff_t offs, u64 len,
				 bool lock)
{
	struct spinand_chip *chip = mtd_to_spinand_chip(mtd);
	unsigned int first = spinand_offs_to_block(chip, offs);
	unsigned int end = spinand_offs_to_block(chip, offs + len);

	if (spinand_block_to_offs(chip, first) != offs ||
	    spinand_block_to_offs(chip, end) != offs + len ||
	    first > end || end > nanddev_neraseblocks(&chip->spinand.base))
		return -EINVAL;

	return spinand_chip_call(chip, set_lock, first, end, lock);
}

static int spinand_chip_lock(struct mtd_info *mtd, loff_t offs, u64 len)
{
	return spinand_chip_set_lock(mtd, offs, len, true);
}

static int spinand_chip_unlock(struct mtd_info *mtd, loff_t offs, u64 len)
{
	return spinand_chip_set_lock(mtd, offs, len, false);
}

static int spinand_chip_is_locked(struct mtd_info *mtd, loff_t offs, u64 len)
{
	struct spinand_chip *chip = mtd_to_spinand_chip(mtd);
	unsigned int first = spinand_offs_to_block(chip, offs);
	unsigned int last = spinand_offs_to_block(chip, offs + len - 1);

	return spinand_chip_call(chip, is_locked, first, last + 1);
}

static void spinand_chip_set_ops(struct spinand_chip *chip)
{
	struct mtd_info *mtd = spinand_to_mtd(&chip->spinand);

	mtd->_read_oob = spinand_chip_read;
	mtd->_write_oob = spinand_chip_write;
	mtd->_erase = spinand_chip_erase;
	mtd->_block_isbad = spinand_chip_isbad;
	mtd->_block_markbad = spinand_chip_markbad;
	mtd->_suspend = spinand_chip_suspend;
	mtd->_resume = spinand_chip_resume;
	/* Nothing reserves a block, and the core's table does not outlive the chip. */
	mtd->_block_isreserved = NULL;

	if (chip->features.locks) {
		mtd->_lock = spinand_chip_lock;
		mtd->_unlock = spinand_chip_unlock;
		mtd->_is_locked = spinand_chip_is_locked;
	}

	spinand_chip_set_otp_ops(chip);
}

static void spinand_chip_describe(struct spinand_chip *chip)
{
	struct nand_memory_organization *memorg = &chip->spinand.base.memorg;
	struct mtd_info *mtd = spinand_to_mtd(&chip->spinand);

	mtd->lazy_bb_count = chip->features.lazy_bb_count;
	mtd->oob_needs_data = chip->features.oob_needs_data;
	mtd->max_bad_per1024 = DIV_ROUND_UP(memorg->max_bad_eraseblocks_per_lun * 1024,
					    memorg->eraseblocks_per_lun);
	if (chip->features.bitflip_threshold)
		mtd->bitflip_threshold = chip->features.bitflip_threshold;
}

/**
 * spinand_driver_limit_blocks() - Offer only the first blocks of the chip
 * @spinand: the chip, in &spinand_driver.setup
 * @blocks: how many. Nothing changes unless that is fewer than now, and not 0
 */
void spinand_driver_limit_blocks(struct spinand_device *spinand, unsigned int blocks)
{
	struct nand_memory_organization *memorg = &spinand->base.memorg;

	if (!blocks || blocks >= memorg->eraseblocks_per_lun)
		return;

	memorg->max_bad_eraseblocks_per_lun =
		DIV_ROUND_UP(memorg->max_bad_eraseblocks_per_lun * blocks,
			     memorg->eraseblocks_per_lun);
	memorg->eraseblocks_per_lun = blocks;
	spinand_to_mtd(spinand)->size = nanddev_size(&spinand->base);
}

/**
 * spinand_driver_set_read_only() - Have MTD refuse every write, erase and mark
 * @spinand: the chip, in &spinand_driver.setup
 */
void spinand_driver_set_read_only(struct spinand_device *spinand)
{
	spinand_to_mtd(spinand)->flags &= ~MTD_WRITEABLE;
}

int spinand_chip_setup(struct spinand_chip *chip)
{
	struct spinand_device *spinand = &chip->spinand;
	int ret;

	chip->unreadable = devm_bitmap_zalloc(chip->dev, nanddev_neraseblocks(&spinand->base),
					      GFP_KERNEL);
	if (!chip->unreadable)
		return -ENOMEM;

	ret = spinand_chip_apply_workarounds(chip);
	if (ret)
		return ret;

	scoped_guard(mutex, &chip->lock)
		ret = chip->driver->setup(spinand, &chip->features);
	if (ret)
		return ret;

	spinand_chip_describe(chip);
	spinand_chip_set_ops(chip);
	spinand_chip_check_of(chip);

	return spinand_debugfs_register(chip);
}
