// SPDX-License-Identifier: GPL-2.0
/*
 * The accesses that stay with the core, because a host ECC engine depends on its
 * command sequences. The caller holds the chip's lock.
 */

#include <linux/bitops.h>
#include <linux/minmax.h>
#include <linux/string.h>

#include "driver.h"

/* How often a request is tried on a chip that is being disturbed */
#define SPINAND_CORE_IO_TRIES	3

static int spinand_before_core_io(struct spinand_chip *chip)
{
	const struct spinand_driver *driver = chip->driver;

	return driver->before_core_io ? driver->before_core_io(&chip->spinand) : 0;
}

/* Whether the core has stopped halfway, and neither judged the data nor the request. */
static bool spinand_is_mishap(int ret)
{
	return ret < 0 && ret != -EBADMSG && ret != -EINVAL && ret != -EOPNOTSUPP;
}

/*
 * Takes the core's result, and returns the request's. -EAGAIN means that the chip
 * was disturbed, and is in order again.
 */
static int spinand_after_core_io(struct spinand_chip *chip, bool wrote, int ret)
{
	const struct spinand_driver *driver = chip->driver;

	/* The core gives -EIO for a worn block and for a failed transfer alike. */
	if (spinand_is_mishap(ret) && driver->core_io_failed)
		ret = driver->core_io_failed(&chip->spinand) > 0 && wrote ? -EIO : -EAGAIN;

	if (!driver->after_core_io)
		return ret;

	return driver->after_core_io(&chip->spinand, wrote) ?: ret;
}

/* Not every engine clears what the last access left in the OOB buffer. */
static int spinand_core_write(struct spinand_chip *chip, loff_t to,
			      struct mtd_oob_ops *ops)
{
	struct nand_device *nand = spinand_to_nand(&chip->spinand);

	memset(chip->spinand.oobbuf, 0xff, nanddev_per_page_oobsize(nand));

	return chip->core_write(nanddev_to_mtd(nand), to, ops);
}

/* Whether the driver has served a read of part of one page from its memory. */
static bool spinand_read_cached(struct spinand_chip *chip, loff_t from,
				struct mtd_oob_ops *ops)
{
	struct nand_device *nand = spinand_to_nand(&chip->spinand);
	struct spinand_page_xfer xfer = { .len = ops->len, .ecc = true };
	struct nand_pos pos;

	if (!chip->driver->read_cached || ops->ooblen || ops->mode == MTD_OPS_RAW)
		return false;

	xfer.column = nanddev_offs_to_pos(nand, from, &pos);
	xfer.row = nanddev_pos_to_row(nand, &pos);
	if (!ops->len || ops->len > nanddev_page_size(nand) - xfer.column)
		return false;

	if (chip->driver->read_cached(&chip->spinand, &xfer) <= 0)
		return false;

	memcpy(ops->datbuf, chip->spinand.databuf + xfer.column, ops->len);
	ops->retlen = ops->len;

	return true;
}

int spinand_host_read(struct spinand_chip *chip, loff_t from,
		      struct mtd_oob_ops *ops)
{
	struct mtd_info *mtd = spinand_to_mtd(&chip->spinand);
	const struct mtd_ecc_stats totals = mtd->ecc_stats;
	const struct mtd_oob_ops before = *ops;
	int ret;

	if (spinand_read_cached(chip, from, ops))
		return 0;

	for (int try = 0; try < SPINAND_CORE_IO_TRIES; try++) {
		ret = spinand_before_core_io(chip);
		if (!ret) {
			ret = chip->core_read(mtd, from, ops);
			ret = spinand_ecc_result(mtd, totals.failed, ret);
			ret = spinand_after_core_io(chip, false, ret);
		}
		if (ret != -EAGAIN) {
			/* The core does not say which block of several it was. */
			spinand_chip_note_read(chip, spinand_offs_to_block(chip, from), ret);
			return ret;
		}

		/* An engine counts straight into the totals. */
		mtd->ecc_stats = totals;
		*ops = before;
		if (ops->stats)
			*ops->stats = (struct mtd_req_stats) {};
	}

	return -EIO;
}

/* The driver cannot erase here: spi-qpic-snand drops WRITE ENABLE, which it checks. */
int spinand_host_erase(struct spinand_chip *chip, unsigned int block)
{
	struct nand_device *nand = spinand_to_nand(&chip->spinand);
	struct nand_pos pos;
	int ret = -EAGAIN;

	nanddev_offs_to_pos(nand, spinand_block_to_offs(chip, block), &pos);

	for (int try = 0; try < SPINAND_CORE_IO_TRIES && ret == -EAGAIN; try++) {
		if (spinand_before_core_io(chip))
			break;

		scoped_guard(mutex, &chip->spinand.lock)
			ret = nand->ops->erase(nand, &pos);

		ret = spinand_after_core_io(chip, true, ret);
	}

	__assign_bit(block, chip->empty, !ret);

	return ret;
}

int spinand_host_write(struct spinand_chip *chip, loff_t to,
		       struct mtd_oob_ops *ops)
{
	struct nand_device *nand = spinand_to_nand(&chip->spinand);
	unsigned int block = spinand_offs_to_block(chip, to);
	bool may_erase = block < nanddev_neraseblocks(nand) && test_bit(block, chip->empty);
	struct nand_io_iter iter;
	int ret;

	nanddev_io_for_each_page(nand, NAND_PAGE_WRITE, to, ops, &iter) {
		ret = spinand_chip_check_unlocked(chip, iter.req.pos.eraseblock);
		if (ret)
			return ret;

		may_erase &= iter.req.pos.eraseblock == block;
	}

	for (int try = 1; !spinand_before_core_io(chip); try++) {
		nanddev_io_for_each_page(nand, NAND_PAGE_WRITE, to, ops, &iter)
			__clear_bit(iter.req.pos.eraseblock, chip->empty);

		ret = spinand_core_write(chip, to, ops);
		ret = spinand_after_core_io(chip, true, ret);
		if (ret != -EAGAIN)
			return ret;

		/*
		 * A page may be torn, which only an erase mends. That is safe in a
		 * block that was empty, and UBI retires one whose first write fails.
		 */
		if (try == SPINAND_CORE_IO_TRIES || !may_erase || spinand_host_erase(chip, block))
			break;

		ops->retlen = 0;
		ops->oobretlen = 0;
	}

	/* After -EIO, UBI moves the data. Any other error makes it read-only. */
	return -EIO;
}

static bool spinand_oob_byte_is_free(struct mtd_info *mtd, unsigned int byte)
{
	struct mtd_oob_region region;

	for (int section = 0; !mtd_ooblayout_free(mtd, section, &region); section++) {
		if (in_range(byte, region.offset, region.length))
			return true;
	}

	return false;
}

/**
 * spinand_driver_host_marker() - Access a marker where the host engine keeps it
 * @spinand: the chip, which has its direct mappings
 * @row: the page
 * @marker: its first two OOB bytes. The second reads as 0xff if the engine's
 *	    layout gives it to users
 * @write: write and not read
 *
 * This uses &spinand_device.databuf, and calls no hook of the driver.
 *
 * Return: 0 on success, a negative error code otherwise.
 */
int spinand_driver_host_marker(struct spinand_device *spinand, unsigned int row,
			       u8 marker[2], bool write)
{
	struct spinand_chip *chip = spinand_to_chip(spinand);
	struct nand_device *nand = spinand_to_nand(spinand);
	loff_t offs = (loff_t)row * nanddev_page_size(nand);
	struct mtd_oob_ops ops = {
		.mode = MTD_OPS_RAW,
		.ooblen = 2,
		.oobbuf = marker,
	};
	int ret;

	if (!spinand_has_host_ecc(chip) || offs >= nanddev_size(nand))
		return -EINVAL;

	if (write) {
		__clear_bit(spinand_offs_to_block(chip, offs), chip->empty);
		return spinand_core_write(chip, offs, &ops);
	}

	ret = chip->core_read(spinand_to_mtd(spinand), offs, &ops);
	if (spinand_oob_byte_is_free(spinand_to_mtd(spinand), 1))
		marker[1] = 0xff;

	return min(ret, 0);
}

/**
 * spinand_driver_engine_read() - Read a page's data through the ECC engine
 * @spinand: the chip, which has its direct mappings and does not use on-die ECC
 * @row: the page
 *
 * The data goes to the start of &spinand_device.databuf. This calls no hook of
 * the driver, and leaves the ECC statistics as they are.
 *
 * Return: the most bitflips in a step, -EBADMSG, or another negative error code.
 */
int spinand_driver_engine_read(struct spinand_device *spinand, unsigned int row)
{
	struct nand_device *nand = spinand_to_nand(spinand);
	struct mtd_info *mtd = spinand_to_mtd(spinand);
	loff_t offs = (loff_t)row * nanddev_page_size(nand);
	struct mtd_ecc_stats stats = mtd->ecc_stats;
	struct mtd_oob_ops ops = {
		.mode = MTD_OPS_PLACE_OOB,
		.len = nanddev_page_size(nand),
		/* The buffer holds a block. The core uses one page and its OOB. */
		.datbuf = spinand->databuf + 2 * nanddev_page_size(nand),
	};
	int ret;

	if (spinand_is_on_die(nand) || offs >= nanddev_size(nand))
		return -EINVAL;

	ret = spinand_to_chip(spinand)->core_read(mtd, offs, &ops);
	ret = spinand_ecc_result(mtd, stats.failed, ret);
	mtd->ecc_stats = stats;
	memcpy(spinand->databuf, ops.datbuf, ops.len);

	return ret;
}
