/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What the support for chip drivers needs of the core of Linux 6.12.y.
 */
#ifndef __SPINAND_DRIVER_COMPAT_H
#define __SPINAND_DRIVER_COMPAT_H

#include <linux/bitops.h>
#include <linux/slab.h>

#define spinand_cache_templates(spinand)	(&(spinand)->op_templates)

/*
 * The core takes the first read that the controller supports, even if it has to
 * slow the clock for it. A later one that is as wide and does not is faster.
 */
static inline void spinand_refine_read_op(struct spinand_device *spinand)
{
	const struct spinand_op_variants *reads =
		spinand->manufacturer->chips->op_variants.read_cache;
	const struct spi_mem_op *first = spinand->op_templates.read_cache;
	struct nand_device *nand = spinand_to_nand(spinand);
	struct spi_mem *mem = spinand->spimem;

	if (!first->max_freq || first->max_freq >= mem->spi->max_speed_hz)
		return;

	for (const struct spi_mem_op *read = first; read < reads->ops + reads->nops; read++) {
		struct spi_mem_op op = *read;

		op.data.nbytes = nanddev_page_size(nand) + nanddev_per_page_oobsize(nand);
		if (!op.max_freq && op.data.buswidth == first->data.buswidth &&
		    !spi_mem_adjust_op_size(mem, &op) && spi_mem_supports_op(mem, &op)) {
			spinand->op_templates.read_cache = read;
			return;
		}
	}
}

#ifndef kzalloc_obj
#define kzalloc_obj(object)	kzalloc(sizeof(object), GFP_KERNEL)
#endif

#endif /* __SPINAND_DRIVER_COMPAT_H */
