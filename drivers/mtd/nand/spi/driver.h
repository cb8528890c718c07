/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What the SPI NAND core calls for chips of a registered driver.
 */
#ifndef __SPINAND_DRIVER_INTERNAL_H
#define __SPINAND_DRIVER_INTERNAL_H

#include <linux/mtd/spinand-driver.h>

#ifdef CONFIG_MTD_SPI_NAND_DRIVERS

extern const struct attribute_group *spinand_sysfs_groups[];

void spinand_driver_prepare(struct spinand_device *spinand);
bool spinand_driver_match(struct spinand_device *spinand);
int spinand_driver_attach(struct spinand_device *spinand);
int spinand_driver_discover(struct spinand_device *spinand);
int spinand_driver_setup(struct spinand_device *spinand);
int spinand_driver_check_unlocked(struct spinand_device *spinand,
				  const struct nand_pos *pos);
void spinand_driver_wait_for_users(struct spinand_device *spinand);
int spinand_debugfs_register(struct spinand_device *spinand);

#else

#define spinand_sysfs_groups NULL

static inline void spinand_driver_prepare(struct spinand_device *spinand)
{
}

static inline bool spinand_driver_match(struct spinand_device *spinand)
{
	return false;
}

static inline int spinand_driver_attach(struct spinand_device *spinand)
{
	return 0;
}

static inline int spinand_driver_discover(struct spinand_device *spinand)
{
	return -EOPNOTSUPP;
}

static inline int spinand_driver_setup(struct spinand_device *spinand)
{
	return 0;
}

static inline int spinand_driver_check_unlocked(struct spinand_device *spinand,
						const struct nand_pos *pos)
{
	return 0;
}

static inline void spinand_driver_wait_for_users(struct spinand_device *spinand)
{
}

static inline int spinand_debugfs_register(struct spinand_device *spinand)
{
	return 0;
}

#endif /* CONFIG_MTD_SPI_NAND_DRIVERS */

#endif /* __SPINAND_DRIVER_INTERNAL_H */
