// SPDX-License-Identifier: GPL-2.0
/*
 * The counts by which a chip's health is judged.
 * See Documentation/ABI/testing/sysfs-bus-spi-devices-spi-nand.
 */

#include <linux/cleanup.h>
#include <linux/sysfs.h>

#include "driver.h"

/* Shows a member of struct spinand_health */
#define SPINAND_HEALTH_SHOW(name)						\
static ssize_t name##_show(struct device *dev, struct device_attribute *attr,	\
			   char *buf)						\
{										\
	struct spinand_health counts;						\
	int ret = spinand_chip_call(dev_to_spinand_chip(dev), health, &counts);	\
										\
	return ret ?: sysfs_emit(buf, "%u\n", counts.name);			\
}

SPINAND_HEALTH_SHOW(resets)
static DEVICE_ATTR_RO(resets);
SPINAND_HEALTH_SHOW(misreads)
static DEVICE_ATTR_RO(misreads);
SPINAND_HEALTH_SHOW(retries)
static DEVICE_ATTR_RO(retries);
SPINAND_HEALTH_SHOW(given_up)
static DEVICE_ATTR_RO(given_up);
SPINAND_HEALTH_SHOW(failed_programs)
static DEVICE_ATTR_RO(failed_programs);
SPINAND_HEALTH_SHOW(failed_erases)
static DEVICE_ATTR_RO(failed_erases);
SPINAND_HEALTH_SHOW(hidden_busy)
static DEVICE_ATTR_RO(hidden_busy);
SPINAND_HEALTH_SHOW(stepped_down)
static DEVICE_ATTR_RO(stepped_down);

static ssize_t bad_blocks_show(struct device *dev, struct device_attribute *attr,
			       char *buf)
{
	struct spinand_chip *chip = dev_to_spinand_chip(dev);
	unsigned int block, count = 0;
	int ret;

	for (block = 0; block < nanddev_neraseblocks(&chip->spinand.base); block++) {
		ret = spinand_chip_block_isbad(chip, block);
		if (ret < 0)
			return ret;

		count += ret;
	}

	return sysfs_emit(buf, "%u\n", count);
}
static DEVICE_ATTR_RO(bad_blocks);

static ssize_t max_bad_blocks_show(struct device *dev,
				   struct device_attribute *attr, char *buf)
{
	struct nand_device *nand = &dev_to_spinand_chip(dev)->spinand.base;

	return sysfs_emit(buf, "%u\n", nand->memorg.max_bad_eraseblocks_per_lun);
}
static DEVICE_ATTR_RO(max_bad_blocks);

/* A dump reads bad blocks too, whose pages mean nothing. */
static ssize_t unreadable_blocks_show(struct device *dev,
				      struct device_attribute *attr, char *buf)
{
	struct spinand_chip *chip = dev_to_spinand_chip(dev);
	unsigned int block, count = 0;
	int ret;

	for_each_set_bit(block, chip->unreadable, nanddev_neraseblocks(&chip->spinand.base)) {
		ret = spinand_chip_block_isbad(chip, block);
		if (ret < 0)
			return ret;

		count += !ret;
	}

	return sysfs_emit(buf, "%u\n", count);
}
static DEVICE_ATTR_RO(unreadable_blocks);

static ssize_t max_bitflips_show(struct device *dev, struct device_attribute *attr,
				 char *buf)
{
	struct spinand_chip *chip = dev_to_spinand_chip(dev);

	guard(mutex)(&chip->lock);

	return sysfs_emit(buf, "%u\n", chip->max_bitflips);
}
static DEVICE_ATTR_RO(max_bitflips);

static ssize_t ecc_strength_show(struct device *dev, struct device_attribute *attr,
				 char *buf)
{
	struct mtd_info *mtd = spinand_to_mtd(&dev_to_spinand_chip(dev)->spinand);

	return sysfs_emit(buf, "%u\n", mtd->ecc_strength);
}
static DEVICE_ATTR_RO(ecc_strength);

static ssize_t read_only_show(struct device *dev, struct device_attribute *attr,
			      char *buf)
{
	struct mtd_info *mtd = spinand_to_mtd(&dev_to_spinand_chip(dev)->spinand);

	return sysfs_emit(buf, "%u\n", !(mtd->flags & MTD_WRITEABLE));
}
static DEVICE_ATTR_RO(read_only);

static struct attribute *spinand_health_attrs[] = {
	&dev_attr_bad_blocks.attr,
	&dev_attr_max_bad_blocks.attr,
	&dev_attr_unreadable_blocks.attr,
	&dev_attr_max_bitflips.attr,
	&dev_attr_ecc_strength.attr,
	&dev_attr_failed_programs.attr,
	&dev_attr_failed_erases.attr,
	&dev_attr_resets.attr,
	&dev_attr_misreads.attr,
	&dev_attr_retries.attr,
	&dev_attr_given_up.attr,
	&dev_attr_hidden_busy.attr,
	&dev_attr_stepped_down.attr,
	&dev_attr_read_only.attr,
	NULL
};

static bool spinand_health_group_visible(struct kobject *kobj)
{
	return dev_to_spinand_chip(kobj_to_dev(kobj))->driver;
}

DEFINE_SIMPLE_SYSFS_GROUP_VISIBLE(spinand_health);

const struct attribute_group spinand_health_group = {
	.name = "spi-nand-health",
	.is_visible = SYSFS_GROUP_VISIBLE(spinand_health),
	.attrs = spinand_health_attrs,
};
