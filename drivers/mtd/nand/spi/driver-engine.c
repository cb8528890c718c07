// SPDX-License-Identifier: GPL-2.0
/*
 * Moves a page between the driver's buffer and the chip's cache register, through
 * an ECC engine that is not the chip's own. A pipelined engine depends on how the
 * core does that. The driver sends the commands around it, and does the waiting.
 */

#include <linux/minmax.h>
#include <linux/string.h>

#include "driver.h"

/*
 * The bytes are in their places whatever the user's mode. But Amlogic's engine stores
 * other OOB bytes in MTD_OPS_AUTO_OOB, and so has to be told.
 */
static int spinand_engine_prepare(struct spinand_chip *chip, struct nand_page_io_req *req)
{
	int mode = req->mode, ret;

	if (chip->auto_oob && mode != MTD_OPS_RAW)
		req->mode = MTD_OPS_AUTO_OOB;

	ret = nand_ecc_prepare_io_req(&chip->spinand.base, req);
	req->mode = mode;

	return ret;
}

/* A request for the page's data, its OOB area, or both. */
static struct nand_page_io_req
spinand_engine_req(struct spinand_chip *chip, enum nand_page_io_req_type type,
		   const struct spinand_page_xfer *xfer, u8 *page)
{
	struct nand_device *nand = spinand_to_nand(&chip->spinand);
	unsigned int page_size = nanddev_page_size(nand);
	struct nand_page_io_req req = {
		.type = type,
		.mode = xfer->ecc ? MTD_OPS_PLACE_OOB : MTD_OPS_RAW,
		.databuf.in = page,
		.oobbuf.in = page + page_size,
	};

	nanddev_offs_to_pos(nand, (loff_t)xfer->row * page_size, &req.pos);
	if (xfer->column < page_size)
		req.datalen = page_size;
	if (xfer->column + xfer->len > page_size)
		req.ooblen = nanddev_per_page_oobsize(nand);

	return req;
}

/**
 * spinand_driver_engine_read() - Fetch the page that is in the cache register
 * @spinand: the chip, which has its direct mappings and does not use on-die ECC
 * @xfer: the row, the columns wanted, and whether to correct. Gets @new_flips
 * @page: room for a page with its OOB area, fit for DMA
 *
 * This leaves the ECC statistics as they are, since the driver may read again.
 *
 * Return: the most bitflips in a step, -EBADMSG, or another negative error code.
 */
int spinand_driver_engine_read(struct spinand_device *spinand,
			       struct spinand_page_xfer *xfer, u8 *page)
{
	struct spinand_chip *chip = spinand_to_chip(spinand);
	struct nand_page_io_req req = spinand_engine_req(chip, NAND_PAGE_READ, xfer, page);
	struct mtd_info *mtd = spinand_to_mtd(spinand);
	u32 corrected = mtd->ecc_stats.corrected;
	u32 failed = mtd->ecc_stats.failed;
	int ret, flips;

	ret = spinand_engine_prepare(chip, &req);
	if (ret)
		return ret;

	ret = chip->core->read_from_cache(spinand, &req);

	/* Also after an error, since Macronix's engine holds a lock until then. */
	flips = nand_ecc_finish_io_req(&spinand->base, &req);
	flips = spinand_ecc_result(mtd, failed, flips);
	xfer->new_flips = mtd->ecc_stats.corrected - corrected;
	mtd->ecc_stats.corrected = corrected;
	mtd->ecc_stats.failed = failed;

	return ret ?: flips;
}

/**
 * spinand_driver_engine_program() - Load a page, and send PROGRAM EXECUTE
 * @spinand: the chip, which has its direct mappings and does not use on-die ECC
 * @xfer: the row, the columns to write, and whether to add parity
 * @page: the page with its OOB area, fit for DMA. An engine may put parity there
 *
 * Return: 0 once the command is sent, a negative error code otherwise.
 */
int spinand_driver_engine_program(struct spinand_device *spinand,
				  const struct spinand_page_xfer *xfer, u8 *page)
{
	struct spinand_chip *chip = spinand_to_chip(spinand);
	struct nand_page_io_req req = spinand_engine_req(chip, NAND_PAGE_WRITE, xfer, page);
	int ret, finished;

	ret = spinand_engine_prepare(chip, &req);
	if (ret)
		return ret;

	/* Qualcomm's controller moves the data only at the second of these. */
	ret = chip->core->write_to_cache(spinand, &req);
	if (!ret)
		ret = chip->core->program(spinand, &req);

	finished = nand_ecc_finish_io_req(&spinand->base, &req);

	return ret ?: min(finished, 0);
}

static bool spinand_layout_has(struct mtd_info *mtd, unsigned int byte,
			       int (*get)(struct mtd_info *, int, struct mtd_oob_region *))
{
	struct mtd_oob_region region;

	for (int section = 0; !get(mtd, section, &region); section++) {
		if (in_range(byte, region.offset, region.length))
			return true;
	}

	return false;
}

/**
 * spinand_driver_marker_len() - The bytes of the bad block marker in an engine's layout
 * @spinand: the chip
 *
 * MediaTek's engine gives the second OOB byte to users. Qualcomm's keeps it for
 * itself, and may show a copy of the first there.
 *
 * Return: 1 or 2.
 */
unsigned int spinand_driver_marker_len(struct spinand_device *spinand)
{
	struct mtd_info *mtd = spinand_to_mtd(spinand);

	if (spinand_layout_has(mtd, 1, mtd_ooblayout_free) ||
	    spinand_layout_has(mtd, 1, mtd_ooblayout_ecc))
		return 1;

	return 2;
}
