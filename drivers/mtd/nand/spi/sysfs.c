// SPDX-License-Identifier: GPL-2.0
/*
 * See Documentation/ABI/testing/sysfs-bus-spi-devices-spi-nand.
 */

#include <linux/capability.h>
#include <linux/sysfs.h>

#include "driver.h"

static ssize_t manufacturer_show(struct device *dev,
				 struct device_attribute *attr, char *buf)
{
	const struct spinand_chip *chip = dev_to_spinand_chip(dev);

	return sysfs_emit(buf, "%s\n", chip->spinand.manufacturer->name);
}
static DEVICE_ATTR_RO(manufacturer);

static ssize_t partname_show(struct device *dev, struct device_attribute *attr,
			     char *buf)
{
	const struct spinand_chip *chip = dev_to_spinand_chip(dev);
	const struct spinand_manufacturer *vendor = chip->spinand.manufacturer;

	/* The core does not keep the entry that it matched. */
	for (size_t i = 0; i < vendor->nchips; i++) {
		const struct spinand_devid *id = &vendor->chips[i].devid;

		if (chip->driver ||
		    (id->method == chip->id_method &&
		     !memcmp(chip->spinand.id.data + 1, id->id, id->len)))
			return sysfs_emit(buf, "%s\n", vendor->chips[i].model);
	}

	return -ENODATA;
}
static DEVICE_ATTR_RO(partname);

static ssize_t jedec_id_show(struct device *dev, struct device_attribute *attr,
			     char *buf)
{
	struct spinand_id *id = &dev_to_spinand_chip(dev)->spinand.id;

	return sysfs_emit(buf, "%*phN\n", id->len, id->data);
}
static DEVICE_ATTR_RO(jedec_id);

static ssize_t unique_id_show(struct device *dev, struct device_attribute *attr,
			      char *buf)
{
	struct spinand_features *features = &dev_to_spinand_chip(dev)->features;

	return sysfs_emit(buf, "%*phN\n", (int)sizeof(features->unique_id),
			  features->unique_id);
}
static DEVICE_ATTR_RO(unique_id);

static const char * const spinand_freeze_names[] = {
	[SPINAND_FREEZE_NONE] = "none",
	[SPINAND_FREEZE_WP] = "wp",
	[SPINAND_FREEZE_POWER_CYCLE] = "power-cycle",
};

static ssize_t lock_freeze_show(struct device *dev,
				struct device_attribute *attr, char *buf)
{
	struct spinand_chip *chip = dev_to_spinand_chip(dev);
	int how;

	how = spinand_chip_call(chip, frozen);
	if (how < 0)
		return how;

	return sysfs_emit(buf, "%s\n", spinand_freeze_names[how]);
}

static ssize_t lock_freeze_store(struct device *dev,
				 struct device_attribute *attr,
				 const char *buf, size_t count)
{
	struct spinand_chip *chip = dev_to_spinand_chip(dev);
	int how, ret;

	if (!capable(CAP_SYS_ADMIN))
		return -EPERM;

	how = sysfs_match_string(spinand_freeze_names, buf);
	if (how < 0)
		return how;

	ret = spinand_chip_call(chip, freeze, how);

	return ret ?: count;
}
static DEVICE_ATTR_RW(lock_freeze);

/* sscanf() is lenient and wraps around; the confirmation is exact. */
static bool spinand_parse_lock_range(const char *buf, unsigned int *first,
				     unsigned int *last)
{
	char sentence[48];

	if (sscanf(buf, "lock blocks %u-%u", first, last) != 2)
		return false;

	if (*first > *last || *last == UINT_MAX)
		return false;

	snprintf(sentence, sizeof(sentence), "lock blocks %u-%u forever", *first, *last);

	return sysfs_streq(buf, sentence);
}

static ssize_t permanent_lock_store(struct device *dev,
				    struct device_attribute *attr,
				    const char *buf, size_t count)
{
	struct spinand_chip *chip = dev_to_spinand_chip(dev);
	unsigned int first, last;
	int ret;

	if (!capable(CAP_SYS_ADMIN))
		return -EPERM;

	if (spinand_parse_lock_range(buf, &first, &last)) {
		ret = spinand_chip_call(chip, lock_forever, first, last + 1);
	} else if (sysfs_streq(buf, "disable forever")) {
		ret = spinand_chip_call(chip, disable_lock_forever);
	} else {
		dev_err(dev, "permanent_lock takes \"lock blocks FIRST-LAST forever\" or \"disable forever\"\n");
		return -EINVAL;
	}

	return ret ?: count;
}
static DEVICE_ATTR_WO(permanent_lock);

static struct attribute *spinand_attrs[] = {
	&dev_attr_manufacturer.attr,
	&dev_attr_partname.attr,
	&dev_attr_jedec_id.attr,
	&dev_attr_unique_id.attr,
	&dev_attr_lock_freeze.attr,
	&dev_attr_permanent_lock.attr,
	NULL
};

static umode_t spinand_attr_is_visible(struct kobject *kobj,
				       struct attribute *attr, int n)
{
	struct spinand_chip *chip = dev_to_spinand_chip(kobj_to_dev(kobj));
	struct spinand_features *has = &chip->features;
	bool visible = true;

	if (attr == &dev_attr_unique_id.attr)
		visible = has->has_unique_id;
	else if (attr == &dev_attr_lock_freeze.attr)
		visible = has->locks;
	else if (attr == &dev_attr_permanent_lock.attr)
		visible = has->permanent_locks;

	return visible ? attr->mode : 0;
}

static const struct attribute_group spinand_sysfs_group = {
	.name = "spi-nand",
	.is_visible = spinand_attr_is_visible,
	.attrs = spinand_attrs,
};

const struct attribute_group *spinand_sysfs_groups[] = {
	&spinand_sysfs_group,
	&spinand_health_group,
	NULL
};
