/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What the SPI NAND core calls so that registered drivers can take a chip.
 */
#ifndef __LINUX_MTD_SPINAND_HOOKS_H
#define __LINUX_MTD_SPINAND_HOOKS_H

#include <linux/mtd/spinand.h>

/**
 * struct spinand_core_ops - what a registered driver borrows from the core
 * @create_dirmaps: make the direct mappings for the chosen commands
 * @read_from_cache: fetch a page through them
 * @write_to_cache: load a page through them
 * @program: send PROGRAM EXECUTE
 */
struct spinand_core_ops {
	int (*create_dirmaps)(struct spinand_device *spinand);
	int (*read_from_cache)(struct spinand_device *spinand,
			       const struct nand_page_io_req *req);
	int (*write_to_cache)(struct spinand_device *spinand,
			      const struct nand_page_io_req *req);
	int (*program)(struct spinand_device *spinand,
		       const struct nand_page_io_req *req);
};

#ifdef CONFIG_MTD_SPI_NAND_DRIVERS

extern const struct attribute_group *spinand_sysfs_groups[];
extern const struct dev_pm_ops spinand_pm_ops;
#define spinand_driver_pm pm_sleep_ptr(&spinand_pm_ops)

struct spinand_device *spinand_alloc(struct spi_mem *mem);
bool spinand_has_driver(struct spinand_device *spinand);
bool spinand_awaits_driver(struct spinand_device *spinand);
bool spinand_driver_match(struct spinand_device *spinand,
			  enum spinand_readid_method method,
			  const struct spinand_manufacturer * const *tables,
			  unsigned int ntables);
int spinand_driver_error(struct spinand_device *spinand);
int spinand_driver_discover(struct spinand_device *spinand);
int spinand_driver_setup(struct spinand_device *spinand,
			 const struct spinand_core_ops *core);
void spinand_driver_stop(struct spinand_device *spinand);
void spinand_driver_shutdown(struct spi_mem *mem);

#else

#define spinand_sysfs_groups NULL
#define spinand_driver_pm NULL
#define spinand_driver_shutdown NULL

static inline struct spinand_device *spinand_alloc(struct spi_mem *mem)
{
	return devm_kzalloc(&mem->spi->dev, sizeof(struct spinand_device),
			    GFP_KERNEL);
}

static inline bool spinand_has_driver(struct spinand_device *spinand)
{
	return false;
}

static inline bool spinand_awaits_driver(struct spinand_device *spinand)
{
	return false;
}

static inline bool spinand_driver_match(struct spinand_device *spinand,
					enum spinand_readid_method method,
					const struct spinand_manufacturer * const *tables,
					unsigned int ntables)
{
	return false;
}

static inline int spinand_driver_error(struct spinand_device *spinand)
{
	return 0;
}

static inline int spinand_driver_discover(struct spinand_device *spinand)
{
	return -EOPNOTSUPP;
}

static inline int
spinand_driver_setup(struct spinand_device *spinand,
		     const struct spinand_core_ops *core)
{
	return 0;
}

static inline void spinand_driver_stop(struct spinand_device *spinand)
{
}

#endif /* CONFIG_MTD_SPI_NAND_DRIVERS */

#endif /* __LINUX_MTD_SPINAND_HOOKS_H */
