// SPDX-License-Identifier: GPL-2.0
/*
 * What a chip driver can ask of the core from its hooks.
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

/* The read, load and random load that the core has chosen; NULL until it has. */
void spinand_driver_cache_ops(struct spinand_device *spinand,
			      const struct spi_mem_op *ops[3])
{
	ops[0] = spinand_cache_templates(spinand)->read_cache;
	ops[1] = spinand_cache_templates(spinand)->write_cache;
	ops[2] = spinand_cache_templates(spinand)->update_cache;
}

/* Overrules that choice in &spinand_driver.setup. @op must last until detach. */
void spinand_driver_set_read_op(struct spinand_device *spinand,
				const struct spi_mem_op *op)
{
	spinand_cache_templates(spinand)->read_cache = op;
}

/* Likewise for the load and the random load. */
void spinand_driver_set_load_ops(struct spinand_device *spinand,
				 const struct spi_mem_op *load,
				 const struct spi_mem_op *update)
{
	spinand_cache_templates(spinand)->write_cache = load;
	spinand_cache_templates(spinand)->update_cache = update;
}

/**
 * spinand_driver_is_page_engine() - Whether the controller moves whole pages
 * @spinand: the chip
 *
 * No capability says so. Controllers that take part in ECC do, but for those
 * that are known to send any operation as it is.
 *
 * Return: true if a shorter transfer would fail or gain nothing.
 */
bool spinand_driver_is_page_engine(struct spinand_device *spinand)
{
	static const char * const general[] = { "mxic-spi", "aml_sfc" };
	struct spi_controller *ctlr = spinand->spimem->spi->controller;

	return spi_mem_controller_is_capable(ctlr, ecc) &&
	       match_string(general, ARRAY_SIZE(general),
			    dev_driver_string(ctlr->dev.parent)) < 0;
}

/**
 * spinand_driver_can_poll() - Whether the controller polls a status by itself
 * @spinand: the chip
 *
 * Return: true if spi_mem_poll_status() offers it the job.
 */
bool spinand_driver_can_poll(struct spinand_device *spinand)
{
	struct spi_device *spi = spinand->spimem->spi;
	const struct spi_controller_mem_ops *ops = spi->controller->mem_ops;

	return ops && ops->poll_status && !spi_get_csgpiod(spi, 0);
}

/* Has &spinand_driver.timer called after @ms milliseconds, unless that is due. */
void spinand_driver_start_timer(struct spinand_device *spinand, unsigned int ms)
{
	schedule_delayed_work(&spinand_to_chip(spinand)->timer, msecs_to_jiffies(ms));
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
