// SPDX-License-Identifier: GPL-2.0
/*
 * Reads and writes that a chip driver carries out, a page at a time. The ECC
 * engines, OOB modes and statistics are as for any other chip. The caller holds
 * the chip's lock.
 */

#include <linux/moduleparam.h>
#include <linux/string.h>

#include "driver.h"

/* How often a request's pages in one block are written, if each time one is torn */
#define SPINAND_WRITE_TRIES	3

#ifdef CONFIG_MTD_SPI_NAND_RUST_CACHE_PAGES
static unsigned int cache_pages = CONFIG_MTD_SPI_NAND_RUST_CACHE_PAGES;
#else
static unsigned int cache_pages;
#endif
module_param(cache_pages, uint, 0644);
MODULE_PARM_DESC(cache_pages, "pages of a chip that its driver may keep in RAM, from the next probe");

/* The number of pages that the user lets a driver keep in RAM for each chip. */
unsigned int spinand_driver_cache_pages(void)
{
	return READ_ONCE(cache_pages);
}

/* Such an engine works outside the driver, on the bytes of a raw access. So does none. */
static bool spinand_has_soft_ecc(struct spinand_chip *chip)
{
	return !spinand_is_on_die(&chip->spinand.base) && !spinand_has_host_ecc(chip);
}

/* Fills in @xfer, and lets a software engine widen the request. */
static int spinand_prepare(struct spinand_chip *chip, struct nand_io_iter *iter,
			   struct spinand_page_xfer *xfer)
{
	struct nand_device *nand = spinand_to_nand(&chip->spinand);
	struct nand_page_io_req *req = &iter->req;

	if (!nanddev_to_mtd(nand)->ooblayout)
		req->mode = MTD_OPS_RAW;

	chip->auto_oob = req->mode == MTD_OPS_AUTO_OOB;
	*xfer = (struct spinand_page_xfer) {
		.row = nanddev_pos_to_row(nand, &req->pos),
		.following = DIV_ROUND_UP(iter->dataleft - req->datalen,
					  nanddev_page_size(nand)),
		.ecc = req->mode != MTD_OPS_RAW && !spinand_has_soft_ecc(chip),
	};

	if (spinand_has_soft_ecc(chip))
		return nand_ecc_prepare_io_req(nand, req);

	if (!xfer->ecc && spinand_is_on_die(nand) && !chip->features.raw_access)
		return -EOPNOTSUPP;

	return 0;
}

/**
 * struct spinand_tally - what the driver has reported of a request so far
 * @failed: uncorrectable pages
 * @corrected: bitflips that are new
 * @counted: bitflips that the device's total has from earlier requests
 */
struct spinand_tally {
	u32 failed;
	u32 corrected;
	u32 counted;
};

/* Returns the most bitflips in a step, or a negative error code. */
static int spinand_read_one(struct spinand_chip *chip, struct nand_io_iter *iter,
			    struct spinand_tally *tally, bool repeatable)
{
	struct spinand_device *spinand = &chip->spinand;
	struct nand_device *nand = spinand_to_nand(spinand);
	struct mtd_info *mtd = spinand_to_mtd(spinand);
	struct nand_page_io_req *req = &iter->req;
	unsigned int page_size = nanddev_page_size(nand);
	const u8 *oob = chip->buffer + page_size;
	struct spinand_page_xfer xfer;
	int ret;

	ret = spinand_prepare(chip, iter, &xfer);
	if (ret)
		return ret;

	xfer.repeatable = repeatable;
	xfer.column = req->datalen ? req->dataoffs : page_size;
	xfer.len = req->datalen;
	if (req->ooblen)
		xfer.len = page_size + nanddev_per_page_oobsize(nand) - xfer.column;

	ret = chip->driver->read_page(spinand, &xfer);
	if (ret < 0 && ret != -EBADMSG)
		return ret;

	if (req->datalen)
		memcpy(req->databuf.in, chip->buffer + req->dataoffs, req->datalen);

	if (req->ooblen && req->mode == MTD_OPS_AUTO_OOB)
		mtd_ooblayout_get_databytes(mtd, req->oobbuf.in, oob, req->ooboffs, req->ooblen);
	else if (req->ooblen)
		memcpy(req->oobbuf.in, oob + req->ooboffs, req->ooblen);

	if (spinand_has_soft_ecc(chip))
		return nand_ecc_finish_io_req(nand, req);

	if (ret == -EBADMSG) {
		tally->failed++;
	} else {
		tally->corrected += xfer.new_flips;
		tally->counted += xfer.new_flips ? 0 : ret;
	}

	return ret;
}

/* Takes note of the bitflips, or the error, that a read from @block has given. */
static void spinand_note_read(struct spinand_chip *chip, unsigned int block, int ret)
{
	if (ret == -EBADMSG)
		__set_bit(block, chip->unreadable);
	else if (ret > 0)
		chip->max_bitflips = umax(chip->max_bitflips, ret);
}

static int spinand_read_pages(struct spinand_chip *chip, loff_t from,
			      struct mtd_oob_ops *ops, bool repeatable)
{
	struct nand_device *nand = spinand_to_nand(&chip->spinand);
	struct mtd_info *mtd = nanddev_to_mtd(nand);
	struct mtd_ecc_stats before = mtd->ecc_stats;
	struct spinand_tally tally = {};
	struct nand_io_iter iter;
	bool ecc_failed = false;
	int max_bitflips = 0;
	int ret = 0;

	nanddev_io_for_each_page(nand, NAND_PAGE_READ, from, ops, &iter) {
		u32 failed = mtd->ecc_stats.failed;

		ret = spinand_read_one(chip, &iter, &tally, repeatable);
		spinand_note_read(chip, iter.req.pos.eraseblock,
				  spinand_ecc_result(mtd, failed, ret));
		/* The caller gets the rest in spite of an uncorrectable page. */
		if (ret == -EBADMSG)
			ecc_failed = true;
		else if (ret < 0)
			break;

		max_bitflips = max(max_bitflips, ret);
		ops->retlen += iter.req.datalen;
		ops->oobretlen += iter.req.ooblen;
		cond_resched();
	}

	/* MTD reads the totals without our lock, so they get only what is final. */
	if (ret == -EAGAIN)
		return ret;

	mtd->ecc_stats.failed += tally.failed;
	mtd->ecc_stats.corrected += tally.corrected;

	if (ops->stats) {
		ops->stats->uncorrectable_errors +=
			mtd->ecc_stats.failed - before.failed;
		ops->stats->corrected_bitflips +=
			mtd->ecc_stats.corrected - before.corrected + tally.counted;
	}

	if (ret < 0)
		return ret;

	if (ecc_failed)
		return -EBADMSG;

	return spinand_ecc_result(mtd, before.failed, max_bitflips);
}

int spinand_io_read(struct spinand_chip *chip, loff_t from, struct mtd_oob_ops *ops)
{
	const struct mtd_oob_ops before = *ops;
	int ret;

	ret = spinand_read_pages(chip, from, ops, true);
	if (ret != -EAGAIN)
		return ret;

	*ops = before;

	return spinand_read_pages(chip, from, ops, false);
}

static int spinand_write_one(struct spinand_chip *chip, struct nand_io_iter *iter,
			     bool first_in_block)
{
	struct spinand_device *spinand = &chip->spinand;
	struct nand_device *nand = spinand_to_nand(spinand);
	struct mtd_info *mtd = spinand_to_mtd(spinand);
	struct nand_page_io_req *req = &iter->req;
	u8 *oob = chip->buffer + nanddev_page_size(nand);
	struct spinand_page_xfer xfer;
	int ret;

	ret = spinand_prepare(chip, iter, &xfer);
	if (ret)
		return ret;

	xfer.first_in_block = first_in_block;
	memset(chip->buffer, 0xff, nanddev_page_size(nand) + nanddev_per_page_oobsize(nand));

	if (req->datalen)
		memcpy(chip->buffer + req->dataoffs, req->databuf.out, req->datalen);

	if (req->ooblen && req->mode == MTD_OPS_AUTO_OOB)
		mtd_ooblayout_set_databytes(mtd, req->oobbuf.out, oob, req->ooboffs, req->ooblen);
	else if (req->ooblen)
		memcpy(oob + req->ooboffs, req->oobbuf.out, req->ooblen);

	ret = chip->driver->write_page(spinand, &xfer);
	if (ret || !spinand_has_soft_ecc(chip))
		return ret;

	return nand_ecc_finish_io_req(nand, req);
}

/* Writes from @iter to the end of its block, or of the request. */
static int spinand_write_block(struct spinand_chip *chip, struct nand_io_iter *iter,
			       struct mtd_oob_ops *ops)
{
	struct nand_device *nand = spinand_to_nand(&chip->spinand);
	bool first = true;
	int ret;

	do {
		ret = spinand_write_one(chip, iter, first);
		if (ret)
			return ret;

		ops->retlen += iter->req.datalen;
		ops->oobretlen += iter->req.ooblen;
		first = false;
		nanddev_io_iter_next_page(nand, iter);
		cond_resched();
	} while (!nanddev_io_iter_end(nand, iter) && iter->req.pos.page);

	return 0;
}

/* The same, and again after an erase if the driver asks for that. */
static int spinand_finish_block(struct spinand_chip *chip, struct nand_io_iter *iter,
				struct mtd_oob_ops *ops)
{
	const struct nand_io_iter first_page = *iter;
	const struct mtd_oob_ops before = *ops;
	int ret;

	for (int try = 1; ; try++) {
		ret = spinand_write_block(chip, iter, ops);
		if (ret != -EAGAIN)
			return ret;

		*iter = first_page;
		*ops = before;
		if (try == SPINAND_WRITE_TRIES ||
		    chip->driver->erase(&chip->spinand, iter->req.pos.eraseblock))
			return -EIO;
	}
}

int spinand_io_write(struct spinand_chip *chip, loff_t to, struct mtd_oob_ops *ops)
{
	struct nand_device *nand = spinand_to_nand(&chip->spinand);
	struct nand_io_iter iter;
	int ret = 0;

	nanddev_io_page_iter_init(nand, NAND_PAGE_WRITE, to, ops, &iter);
	while (!ret && !nanddev_io_iter_end(nand, &iter))
		ret = spinand_finish_block(chip, &iter, ops);

	return ret;
}
