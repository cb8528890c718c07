// SPDX-License-Identifier: GPL-2.0
/*
 * Workarounds for bugs in the lifetime of MTD devices, and nothing else.
 *
 * Each piece names its bug, and can go when that is fixed. Without any of them,
 * a chip comes from devm_kzalloc() and one that is gone answers -ENODEV.
 */

#include <linux/cleanup.h>
#include <linux/kref.h>
#include <linux/nvmem-consumer.h>
#include <linux/nvmem-provider.h>
#include <linux/of.h>
#include <linux/once.h>
#include <linux/platform_device.h>
#include <linux/slab.h>
#include <linux/xarray.h>

#include "driver.h"

/* A copy of one half of an OOB layout */
struct spinand_regions {
	struct mtd_oob_region *regions;
	unsigned int count;
};

/**
 * struct spinand_counted_chip - a chip that lasts as long as its users
 * @chip: the chip
 * @ref: held while the device is bound, and by each user
 * @oob_ecc: the parity bytes
 * @oob_free: the free bytes
 * @held_for_otp: the OTP providers have references. Under the MTD table's lock
 */
struct spinand_counted_chip {
	struct spinand_chip chip;
	struct kref ref;
	struct spinand_regions oob_ecc;
	struct spinand_regions oob_free;
	bool held_for_otp;
};

static struct spinand_counted_chip *to_counted(struct spinand_chip *chip)
{
	return container_of(chip, struct spinand_counted_chip, chip);
}

/*
 * Bug: mtd_device_unregister() succeeds on a device that is in use. Its users go
 * on calling it, while the driver frees the mtd_info.
 *
 * So the chip is freed when the last of them has left. Nobody waits for that.
 */

static void spinand_chip_free(struct kref *ref)
{
	struct spinand_counted_chip *counted;

	counted = container_of(ref, struct spinand_counted_chip, ref);
	put_device(counted->chip.dev);
	kfree(counted->oob_ecc.regions);
	kfree(counted->oob_free.regions);
	kfree(counted);
}

void spinand_chip_get(struct spinand_chip *chip)
{
	kref_get(&to_counted(chip)->ref);
}

void spinand_chip_put(struct spinand_chip *chip)
{
	kref_put(&to_counted(chip)->ref, spinand_chip_free);
}

static void spinand_chip_put_action(void *chip)
{
	spinand_chip_put(chip);
}

static int spinand_get_device(struct mtd_info *mtd)
{
	spinand_chip_get(mtd_to_spinand_chip(mtd));

	return 0;
}

static void spinand_put_device(struct mtd_info *mtd)
{
	spinand_chip_put(mtd_to_spinand_chip(mtd));
}

/*
 * Same bug: those users also call the OOB layout, which belongs to the chip
 * driver or the ECC engine. So they get a copy.
 */

static int spinand_get_region(const struct spinand_regions *from, int section,
			      struct mtd_oob_region *region)
{
	if (section >= from->count)
		return -ERANGE;

	*region = from->regions[section];

	return 0;
}

static int spinand_oob_ecc(struct mtd_info *mtd, int section,
			   struct mtd_oob_region *region)
{
	struct spinand_chip *chip = mtd_to_spinand_chip(mtd);

	return spinand_get_region(&to_counted(chip)->oob_ecc, section, region);
}

static int spinand_oob_free(struct mtd_info *mtd, int section,
			    struct mtd_oob_region *region)
{
	struct spinand_chip *chip = mtd_to_spinand_chip(mtd);

	return spinand_get_region(&to_counted(chip)->oob_free, section, region);
}

static const struct mtd_ooblayout_ops spinand_copied_ooblayout = {
	.ecc = spinand_oob_ecc,
	.free = spinand_oob_free,
};

static int spinand_copy_regions(struct mtd_info *mtd, struct spinand_regions *to,
				int (*get)(struct mtd_info *, int,
					   struct mtd_oob_region *))
{
	unsigned int limit = nanddev_per_page_oobsize(mtd_to_nanddev(mtd));
	struct mtd_oob_region region;

	while (to->count < limit && !get(mtd, to->count, &region))
		to->count++;

	to->regions = kcalloc(to->count, sizeof(region), GFP_KERNEL);
	if (!to->regions)
		return -ENOMEM;

	for (unsigned int i = 0; i < to->count; i++)
		get(mtd, i, &to->regions[i]);

	return 0;
}

static int spinand_copy_ooblayout(struct spinand_chip *chip)
{
	struct mtd_info *mtd = spinand_to_mtd(&chip->spinand);
	int ret;

	if (!mtd->ooblayout)
		return 0;

	ret = spinand_copy_regions(mtd, &to_counted(chip)->oob_ecc, mtd_ooblayout_ecc);
	if (ret)
		return ret;

	ret = spinand_copy_regions(mtd, &to_counted(chip)->oob_free, mtd_ooblayout_free);
	if (ret)
		return ret;

	mtd_set_ooblayout(mtd, &spinand_copied_ooblayout);

	return 0;
}

/*
 * Bug: an NVMEM provider stays registered for as long as it has consumers, and
 * goes on reading from its MTD device without counting as a user.
 *
 * So it is made one, until its own device goes.
 */

struct spinand_nvmem_hold {
	struct mtd_info *mtd;
	/* One for the provider, and one while the MTD table is locked */
	refcount_t count;
};

static void spinand_nvmem_released(void *data)
{
	struct spinand_nvmem_hold *hold = data;

	if (refcount_dec_and_test(&hold->count)) {
		put_mtd_device(hold->mtd);
		kfree(hold);
	}
}

static struct device *spinand_nvmem_dev(struct device *parent,
					struct nvmem_device *nvmem)
{
	if (!nvmem)
		return NULL;

	return device_find_child_by_name(parent, nvmem_dev_name(nvmem));
}

/* If there is no memory to note when the provider goes, @mtd stays for good. */
static void spinand_hold_for_nvmem(struct mtd_info *mtd)
{
	struct device *provider __free(put_device) =
		spinand_nvmem_dev(&mtd->dev, mtd->nvmem);
	struct spinand_nvmem_hold *hold;

	if (!provider || __get_mtd_device(mtd))
		return;

	hold = kzalloc_obj(*hold);
	if (!hold)
		return;

	hold->mtd = mtd;
	refcount_set(&hold->count, 2);
	if (device_move(provider, NULL, DPM_ORDER_NONE) ||
	    devm_add_action(provider, spinand_nvmem_released, hold)) {
		kfree(hold);
		return;
	}

	nvmem_unregister(mtd->nvmem);
	mtd->nvmem = NULL;

	if (refcount_dec_and_test(&hold->count)) {
		__put_mtd_device(mtd);
		kfree(hold);
	}
}

/* The OTP providers read from the master, which need not be registered. */
static void spinand_hold_for_otp(struct spinand_chip *chip,
				 struct nvmem_device *nvmem)
{
	struct device *provider __free(put_device) =
		spinand_nvmem_dev(chip->dev, nvmem);

	if (!provider)
		return;

	spinand_chip_get(chip);
	if (devm_add_action(provider, spinand_chip_put_action, chip))
		dev_warn(chip->dev, "no memory, so its state will not be freed\n");
}

/*
 * Bug: mtd_device_release() wipes a master's device although it has children,
 * such as UBI's.
 *
 * Bug: nothing removes the platform devices that MTD makes for the nodes below a
 * partition. They keep the partition in the MTD table after its master is freed.
 *
 * So those children lose their parent first.
 */

static int spinand_find_stray(struct device *child, void *found)
{
	struct mtd_info *parent = dev_get_drvdata(child->parent);

	if (mtd_is_partition(parent) && !dev_is_platform(child))
		return 0;

	*(struct device **)found = get_device(child);

	return 1;
}

static void spinand_disown_children(struct mtd_info *mtd)
{
	struct device *child;
	int ret = 0;

	while (!ret && device_for_each_child(&mtd->dev, &child, spinand_find_stray)) {
		ret = device_move(child, NULL, DPM_ORDER_NONE);
		put_device(child);
	}
}

/*
 * Bug: a partition that is part of a concatenation is not removed with its master,
 * and the concatenation goes on using it without counting as a user.
 *
 * Bug: if the partition is made again, it is stored past the end of that
 * concatenation's subdev[].
 *
 * So such a chip is never freed, and is not set up a second time.
 */

#define SPINAND_CONCAT_PROPERTY	"part-concat-next"

/* The nodes of such chips that have been unbound, indexed by their address */
static DEFINE_XARRAY(spinand_unbound_members);

/* Whether @np, or a node below it, is @member. */
static bool spinand_node_contains(struct device_node *np, struct device_node *member)
{
	while (member && member != np)
		member = member->parent;

	return member;
}

static bool spinand_is_concatenated(struct spinand_chip *chip)
{
	struct device_node *first, *np = chip->dev->of_node;
	struct of_phandle_iterator next;
	bool found = false;
	int err;

	if (!IS_ENABLED(CONFIG_MTD_VIRT_CONCAT))
		return false;

	for_each_node_with_property(first, SPINAND_CONCAT_PROPERTY) {
		found |= spinand_node_contains(np, first);
		of_for_each_phandle(&next, err, first, SPINAND_CONCAT_PROPERTY, NULL, 0)
			found |= spinand_node_contains(np, next.node);
	}

	return found;
}

/* For any chip that is unbound, or whose probe fails. */
void spinand_chip_note_unbind(struct spinand_chip *chip)
{
	if (!spinand_is_concatenated(chip))
		return;

	spinand_chip_get(chip);
	if (device_is_bound(chip->dev))
		xa_store(&spinand_unbound_members, (unsigned long)chip->dev->of_node, chip,
			 GFP_KERNEL | __GFP_NOFAIL);
}

static int spinand_check_first_bind(struct spinand_chip *chip)
{
	if (!xa_load(&spinand_unbound_members, (unsigned long)chip->dev->of_node))
		return 0;

	return dev_err_probe(chip->dev, -EBUSY,
			     "a concatenation still has its old partitions; reboot to bind it again\n");
}

/* The rest puts the pieces in place. */

bool spinand_mtd_has_driver(struct mtd_info *mtd)
{
	return mtd_get_master(mtd)->_get_device == spinand_get_device;
}

/* Called with the MTD table locked, first when the OTP providers exist. */
static void spinand_mtd_added(struct mtd_info *mtd)
{
	struct mtd_info *master = mtd_get_master(mtd);
	struct spinand_chip *chip;

	if (!spinand_mtd_has_driver(mtd))
		return;

	chip = mtd_to_spinand_chip(mtd);
	if (to_counted(chip)->held_for_otp)
		return;

	to_counted(chip)->held_for_otp = true;
	spinand_hold_for_otp(chip, master->otp_user_nvmem);
	spinand_hold_for_otp(chip, master->otp_factory_nvmem);
}

/* Called with the MTD table locked. */
static void spinand_mtd_removed(struct mtd_info *mtd)
{
	if (!spinand_mtd_has_driver(mtd))
		return;

	spinand_hold_for_nvmem(mtd);
	spinand_disown_children(mtd);
}

static struct mtd_notifier spinand_workaround_notifier = {
	.add = spinand_mtd_added,
	.remove = spinand_mtd_removed,
};

/* Returns a zeroed chip, which lasts at least until @dev is unbound. */
struct spinand_chip *spinand_chip_alloc(struct device *dev)
{
	struct spinand_counted_chip *counted = kzalloc_obj(*counted);

	if (!counted)
		return NULL;

	DO_ONCE_SLEEPABLE(register_mtd_user, &spinand_workaround_notifier);

	/* The MTD device borrows the SPI device's name. */
	counted->chip.dev = get_device(dev);
	kref_init(&counted->ref);
	if (devm_add_action_or_reset(dev, spinand_chip_put_action, &counted->chip))
		return NULL;

	return &counted->chip;
}

/* For a chip that has a driver, before its MTD device is registered. */
int spinand_chip_apply_workarounds(struct spinand_chip *chip)
{
	struct mtd_info *mtd = spinand_to_mtd(&chip->spinand);
	int ret;

	ret = spinand_check_first_bind(chip);
	if (ret)
		return ret;

	mtd->_get_device = spinand_get_device;
	mtd->_put_device = spinand_put_device;

	return spinand_copy_ooblayout(chip);
}
