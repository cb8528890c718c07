// SPDX-License-Identifier: GPL-2.0
/*
 * What the device tree asks for, and the chip that is fitted cannot give.
 */

#include <linux/cleanup.h>
#include <linux/of.h>
#include <linux/once.h>

#include "driver.h"

/* Names the NVMEM cells below @np that do not lie within @size bytes. */
static void spinand_report_cells(struct spinand_chip *chip, struct device_node *np,
				 const char *area, u32 size)
{
	u32 reg[2];

	for_each_available_child_of_node_scoped(np, child) {
		if (of_property_read_u32_array(child, "reg", reg, ARRAY_SIZE(reg)))
			spinand_report_cells(chip, child, area, size);
		else if ((u64)reg[0] + reg[1] > size)
			dev_err(chip->dev, "NVMEM cell %pOF cannot be had: %s has %u bytes here\n",
				child, area, size);
	}
}

/* Without the area, the consumers of its cells are deferred for ever, and silently. */
static void spinand_check_otp_cells(struct spinand_chip *chip, const char *area,
				    int (*get_info)(struct mtd_info *, size_t,
						    size_t *, struct otp_info *))
{
	struct device_node *np __free(device_node) =
		of_get_compatible_child(chip->dev->of_node, area);
	struct otp_info info;
	size_t len;

	if (!np)
		return;

	if (!get_info || get_info(spinand_to_mtd(&chip->spinand), sizeof(info), &len, &info))
		info.length = 0;

	spinand_report_cells(chip, np, area, info.length);
}

static bool spinand_partition_asks_for_lock(struct mtd_info *mtd)
{
	for (; mtd_is_partition(mtd); mtd = mtd->parent) {
		if (of_property_present(mtd_get_of_node(mtd), "lock"))
			return true;
	}

	return false;
}

/* MTD refuses the writes to a read-only partition before any layer can see them. */
static void spinand_partition_added(struct mtd_info *mtd)
{
	struct spinand_chip *chip;

	if (!spinand_mtd_has_driver(mtd))
		return;

	chip = mtd_to_spinand_chip(mtd);
	if (!chip->features.locks_cannot_hold || !spinand_partition_asks_for_lock(mtd))
		return;

	mtd->flags &= ~MTD_WRITEABLE;
	dev_notice(chip->dev, "a lock cannot hold under block remapping, so \"%s\" is read-only\n",
		   mtd->name);
}

static void spinand_partition_removed(struct mtd_info *mtd)
{
}

static struct mtd_notifier spinand_partition_notifier = {
	.add = spinand_partition_added,
	.remove = spinand_partition_removed,
};

/* For a chip that has its MTD operations, before its MTD device is registered. */
void spinand_chip_check_of(struct spinand_chip *chip)
{
	struct mtd_info *mtd = spinand_to_mtd(&chip->spinand);

	spinand_check_otp_cells(chip, "user-otp", mtd->_get_user_prot_info);
	spinand_check_otp_cells(chip, "factory-otp", mtd->_get_fact_prot_info);

	if (chip->features.locks_cannot_hold)
		DO_ONCE_SLEEPABLE(register_mtd_user, &spinand_partition_notifier);
}
