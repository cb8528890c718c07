// SPDX-License-Identifier: GPL-2.0
/*
 * See Documentation/ABI/testing/sysfs-bus-spi-devices-spi-nand.
 */

#include <linux/capability.h>
#include <linux/cleanup.h>
#include <linux/sysfs.h>

#include "driver.h"

static struct spinand_device *dev_to_spinand(struct device *dev)
{
	return spi_mem_get_drvdata(dev_get_drvdata(dev));
}

static ssize_t manufacturer_show(struct device *dev,
				 struct device_attribute *attr, char *buf)
{
	return sysfs_emit(buf, "%s\n", dev_to_spinand(dev)->manufacturer->name);
}
static DEVICE_ATTR_RO(manufacturer);

static ssize_t partname_show(struct device *dev, struct device_attribute *attr,
			     char *buf)
{
	return sysfs_emit(buf, "%s\n", dev_to_spinand(dev)->model);
}
static DEVICE_ATTR_RO(partname);

static ssize_t jedec_id_show(struct device *dev, struct device_attribute *attr,
			     char *buf)
{
	struct spinand_id *id = &dev_to_spinand(dev)->id;

	return sysfs_emit(buf, "%*phN\n", id->len, id->data);
}
static DEVICE_ATTR_RO(jedec_id);

static ssize_t unique_id_show(struct device *dev, struct device_attribute *attr,
			      char *buf)
{
	struct spinand_features *features = &dev_to_spinand(dev)->features;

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
	struct spinand_device *spinand = dev_to_spinand(dev);
	int how;

	guard(mutex)(&spinand->lock);

	how = spinand->driver->frozen(spinand);
	if (how < 0)
		return how;

	return sysfs_emit(buf, "%s\n", spinand_freeze_names[how]);
}

static ssize_t lock_freeze_store(struct device *dev,
				 struct device_attribute *attr,
				 const char *buf, size_t count)
{
	struct spinand_device *spinand = dev_to_spinand(dev);
	int how;

	if (!capable(CAP_SYS_ADMIN))
		return -EPERM;

	how = sysfs_match_string(spinand_freeze_names, buf);
	if (how < 0)
		return how;

	guard(mutex)(&spinand->lock);

	return spinand->driver->freeze(spinand, how) ?: count;
}
static DEVICE_ATTR_RW(lock_freeze);

static ssize_t permanent_lock_store(struct device *dev,
				    struct device_attribute *attr,
				    const char *buf, size_t count)
{
	struct spinand_device *spinand = dev_to_spinand(dev);
	unsigned int first, last;
	char sentence[48];

	if (!capable(CAP_SYS_ADMIN))
		return -EPERM;

	guard(mutex)(&spinand->lock);

	if (sysfs_streq(buf, "disable forever"))
		return spinand->driver->disable_lock_forever(spinand) ?: count;

	/* sscanf() is lenient and wraps around; the confirmation is exact. */
	if (sscanf(buf, "lock blocks %u-%u", &first, &last) == 2 &&
	    first <= last && last < UINT_MAX) {
		snprintf(sentence, sizeof(sentence),
			 "lock blocks %u-%u forever", first, last);
		if (sysfs_streq(buf, sentence))
			return spinand->driver->lock_forever(spinand, first,
							     last + 1) ?: count;
	}

	dev_err(dev, "permanent_lock takes \"lock blocks FIRST-LAST forever\" or \"disable forever\"\n");

	return -EINVAL;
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
	struct spinand_device *spinand = dev_to_spinand(kobj_to_dev(kobj));
	struct spinand_features *has = &spinand->features;

	if ((attr == &dev_attr_unique_id.attr && !has->has_unique_id) ||
	    (attr == &dev_attr_lock_freeze.attr && !has->locks) ||
	    (attr == &dev_attr_permanent_lock.attr && !has->permanent_locks))
		return 0;

	return attr->mode;
}

static const struct attribute_group spinand_sysfs_group = {
	.name = "spi-nand",
	.is_visible = spinand_attr_is_visible,
	.attrs = spinand_attrs,
};

const struct attribute_group *spinand_sysfs_groups[] = {
	&spinand_sysfs_group,
	NULL
};
