// SPDX-License-Identifier: GPL-2.0
/*
 * What a chip driver can learn of the controller, and the commands chosen for it.
 */

#include <linux/string.h>

#include "driver.h"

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

/* Makes the direct mappings for those commands, once, in &spinand_driver.setup. */
int spinand_driver_create_dirmaps(struct spinand_device *spinand)
{
	const struct spi_mem_op *update = spinand_cache_templates(spinand)->update_cache;
	struct spinand_chip *chip = spinand_to_chip(spinand);
	int ret;

	/* The core maps the random load. The driver wants the plain one for its own use. */
	if (!spinand_has_host_ecc(chip))
		spinand_cache_templates(spinand)->update_cache =
			spinand_cache_templates(spinand)->write_cache;

	ret = chip->core->create_dirmaps(spinand);
	spinand_cache_templates(spinand)->update_cache = update;
	if (ret) {
		spinand->dirmaps = NULL;
		dev_err_probe(chip->dev, ret, "no direct mappings\n");
	}

	return ret;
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
