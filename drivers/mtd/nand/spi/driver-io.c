// SPDX-License-Identifier: GPL-2.0
/*
 * Reads and writes that a chip driver carries out, a page at a time. The ECC
 * engines, OOB modes and statistics are as for any other chip. The caller holds
 * the chip's lock.
 */

#include <linux/moduleparam.h>
#include <linux/string.h>

#include "driver.h"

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

/*
 * UBI takes -EIO for a worn block, which a locked one is not. If a mishap has left
 * every block locked, the driver first resets the chip and restores its locks.
 */
int spinand_chip_check_unlocked(struct spinand_chip *chip, unsigned int block)
{
	int ret;

	if (chip->driver->restore_locks)
		chip->driver->restore_locks(&chip->spinand);

	if (!chip->driver->is_locked)
		return 0;

	ret = chip->driver->is_locked(&chip->spinand, block, block + 1);

	return ret > 0 ? -EROFS : ret;
}

void spinand_note_read_start(struct spinand_chip *chip, const struct mtd_oob_ops *ops,
			     struct spinand_read_start *start)
{
	start->ops = *ops;
	start->ecc_stats = spinand_to_mtd(&chip->spinand)->ecc_stats;
	if (ops->stats)
		start->req_stats = *ops->stats;
}

/* Takes back what a read has reported, so that it can be repeated. */
void spinand_rewind_read(struct spinand_chip *chip, struct mtd_oob_ops *ops,
			 const struct spinand_read_start *start)
{
	*ops = start->ops;
	spinand_to_mtd(&chip->spinand)->ecc_stats = start->ecc_stats;
	if (ops->stats)
		*ops->stats = start->req_stats;
}

/* Fills in @xfer, and lets an ECC engine widen the request. */
static int spinand_prepare(struct spinand_chip *chip, struct nand_io_iter *iter,
			   struct spinand_page_xfer *xfer)
{
	struct nand_device *nand = spinand_to_nand(&chip->spinand);
	struct nand_page_io_req *req = &iter->req;

	if (!nanddev_to_mtd(nand)->ooblayout)
		req->mode = MTD_OPS_RAW;

	*xfer = (struct spinand_page_xfer) {
		.row = nanddev_pos_to_row(nand, &req->pos),
		.following = DIV_ROUND_UP(iter->dataleft - req->datalen,
					  nanddev_page_size(nand)),
		.ecc = req->mode != MTD_OPS_RAW && spinand_is_on_die(nand),
	};

	/* The core's on-die engine would write the configuration register. */
	if (!spinand_is_on_die(nand))
		return nand_ecc_prepare_io_req(nand, req);

	if (!xfer->ecc && !chip->features.raw_access)
		return -EOPNOTSUPP;

	return 0;
}

/* Returns the most bitflips in a step, or a negative error code. */
static int spinand_read_one(struct spinand_chip *chip, struct nand_io_iter *iter,
			    struct mtd_req_stats *stats, bool repeatable)
{
	struct spinand_device *spinand = &chip->spinand;
	struct nand_device *nand = spinand_to_nand(spinand);
	struct mtd_info *mtd = spinand_to_mtd(spinand);
	struct nand_page_io_req *req = &iter->req;
	unsigned int page_size = nanddev_page_size(nand);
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
	if (ret)
		return ret;

	if (req->datalen)
		memcpy(req->databuf.in, spinand->databuf + req->dataoffs,
		       req->datalen);

	if (req->ooblen && req->mode == MTD_OPS_AUTO_OOB)
		mtd_ooblayout_get_databytes(mtd, req->oobbuf.in, spinand->oobbuf,
					    req->ooboffs, req->ooblen);
	else if (req->ooblen)
		memcpy(req->oobbuf.in, spinand->oobbuf + req->ooboffs,
		       req->ooblen);

	if (!spinand_is_on_die(nand))
		return nand_ecc_finish_io_req(nand, req);

	if (!xfer.ecc)
		return 0;

	ret = chip->driver->ecc_status(spinand, xfer.status);
	if (ret == -EBADMSG)
		mtd->ecc_stats.failed++;
	else if (ret > 0 && !xfer.counted)
		mtd->ecc_stats.corrected += ret;
	else if (ret > 0 && stats)
		/* The device's total has these already, the request's does not. */
		stats->corrected_bitflips += ret;

	return ret;
}

static int spinand_read_pages(struct spinand_chip *chip, loff_t from,
			      struct mtd_oob_ops *ops, bool repeatable)
{
	struct nand_device *nand = spinand_to_nand(&chip->spinand);
	struct mtd_info *mtd = nanddev_to_mtd(nand);
	struct mtd_ecc_stats before = mtd->ecc_stats;
	struct nand_io_iter iter;
	bool ecc_failed = false;
	int max_bitflips = 0;
	int ret = 0;

	nanddev_io_for_each_page(nand, NAND_PAGE_READ, from, ops, &iter) {
		u32 failed = mtd->ecc_stats.failed;

		ret = spinand_read_one(chip, &iter, ops->stats, repeatable);
		spinand_chip_note_read(chip, iter.req.pos.eraseblock,
				       spinand_ecc_result(mtd, failed, ret));
		/* The caller gets the rest in spite of an uncorrectable page. */
		if (ret == -EBADMSG)
			ecc_failed = true;
		else if (ret < 0)
			break;

		max_bitflips = max(max_bitflips, ret);
		ops->retlen += iter.req.datalen;
		ops->oobretlen += iter.req.ooblen;
	}

	if (ops->stats) {
		ops->stats->uncorrectable_errors +=
			mtd->ecc_stats.failed - before.failed;
		ops->stats->corrected_bitflips +=
			mtd->ecc_stats.corrected - before.corrected;
	}

	if (ret < 0)
		return ret;

	if (ecc_failed)
		return -EBADMSG;

	return spinand_ecc_result(mtd, before.failed, max_bitflips);
}

int spinand_io_read(struct spinand_chip *chip, loff_t from, struct mtd_oob_ops *ops)
{
	struct spinand_read_start start;
	int ret;

	spinand_note_read_start(chip, ops, &start);
	ret = spinand_read_pages(chip, from, ops, true);
	if (ret != -EAGAIN)
		return ret;

	spinand_rewind_read(chip, ops, &start);

	return spinand_read_pages(chip, from, ops, false);
}

static int spinand_write_one(struct spinand_chip *chip, struct nand_io_iter *iter)
{
	struct spinand_device *spinand = &chip->spinand;
	struct nand_device *nand = spinand_to_nand(spinand);
	struct mtd_info *mtd = spinand_to_mtd(spinand);
	struct nand_page_io_req *req = &iter->req;
	struct spinand_page_xfer xfer;
	int ret;

	ret = spinand_chip_check_unlocked(chip, req->pos.eraseblock);
	if (ret)
		return ret;

	ret = spinand_prepare(chip, iter, &xfer);
	if (ret)
		return ret;

	memset(spinand->databuf, 0xff,
	       nanddev_page_size(nand) + nanddev_per_page_oobsize(nand));

	if (req->datalen)
		memcpy(spinand->databuf + req->dataoffs, req->databuf.out,
		       req->datalen);

	if (req->ooblen && req->mode == MTD_OPS_AUTO_OOB)
		mtd_ooblayout_set_databytes(mtd, req->oobbuf.out, spinand->oobbuf,
					    req->ooboffs, req->ooblen);
	else if (req->ooblen)
		memcpy(spinand->oobbuf + req->ooboffs, req->oobbuf.out,
		       req->ooblen);

	ret = chip->driver->write_page(spinand, &xfer);
	if (ret || spinand_is_on_die(nand))
		return ret;

	return nand_ecc_finish_io_req(nand, req);
}

int spinand_io_write(struct spinand_chip *chip, loff_t to, struct mtd_oob_ops *ops)
{
	struct nand_device *nand = spinand_to_nand(&chip->spinand);
	struct nand_io_iter iter;
	int ret;

	nanddev_io_for_each_page(nand, NAND_PAGE_WRITE, to, ops, &iter) {
		ret = spinand_write_one(chip, &iter);
		if (ret)
			return ret;

		ops->retlen += iter.req.datalen;
		ops->oobretlen += iter.req.ooblen;
	}

	return 0;
}
