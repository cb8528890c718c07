// SPDX-License-Identifier: GPL-2.0
/*
 * The lifetime of a chip's state.
 *
 * MTD unregisters a device that is in use, and its users go on calling it. So
 * the state lasts until the last of them has left, and nobody waits for that.
 */

#include <linux/cleanup.h>
#include <linux/jiffies.h>
#include <linux/nvmem-consumer.h>
#include <linux/nvmem-provider.h>
#include <linux/once.h>
#include <linux/platform_device.h>
#include <linux/sched.h>
#include <linux/slab.h>
#include <linux/xarray.h>

#include "driver.h"

/* How long the rest of a shutdown may take before users see errors */
#define SPINAND_SHUTDOWN_HOLD	(10 * HZ)

static struct mtd_notifier spinand_mtd_notifier;

/* The numbers of all registered MTD devices. A missing one prevents a hand-over. */
static DEFINE_XARRAY(spinand_mtd_numbers);

static void spinand_chip_free(struct kref *ref)
{
	struct spinand_chip *chip = container_of(ref, struct spinand_chip, ref);

	put_device(chip->dev);
	kfree(chip->oob_ecc.regions);
	kfree(chip->oob_free.regions);
	kfree(chip);
}

static void spinand_chip_put(void *data)
{
	struct spinand_chip *chip = data;

	kref_put(&chip->ref, spinand_chip_free);
}

/* Some kernels pass the partition. */
static int spinand_get_device(struct mtd_info *mtd)
{
	struct spinand_chip *chip = mtd_to_spinand_chip(mtd_get_master(mtd));

	if (!atomic_inc_unless_negative(&chip->users))
		return -ENODEV;

	kref_get(&chip->ref);

	return 0;
}

static void spinand_put_device(struct mtd_info *mtd)
{
	struct spinand_chip *chip = mtd_to_spinand_chip(mtd);

	atomic_dec(&chip->users);
	spinand_chip_put(chip);
}

/* MTD gives out the lowest free number, so another probe would fill any gap. */
bool spinand_chip_keeps_numbers(struct spinand_chip *chip)
{
	for (int i = 0; i < chip->last_index; i++) {
		if (!xa_load(&spinand_mtd_numbers, i))
			return false;
	}

	return true;
}

/* Whether the chip has no users. It then gets no new ones. */
bool spinand_chip_shut_out_users(struct spinand_chip *chip)
{
	return atomic_cmpxchg(&chip->users, 0, -1) <= 0;
}

static void spinand_chip_unbound(struct device *dev, void *res)
{
	spinand_chip_put(*(struct spinand_chip **)res);
}

/* Returns the chip if the core is bound to @dev, whose lock must be held. */
struct spinand_chip *spinand_chip_find(struct device *dev)
{
	struct spinand_chip **res;

	res = devres_find(dev, spinand_chip_unbound, NULL, NULL);

	return res ? *res : NULL;
}

struct spinand_device *spinand_alloc(struct spi_mem *mem)
{
	struct spinand_chip *chip, **res;
	struct mtd_info *mtd;

	DO_ONCE_SLEEPABLE(register_mtd_user, &spinand_mtd_notifier);
	spinand_request_driver(&mem->spi->dev);

	res = devres_alloc(spinand_chip_unbound, sizeof(*res), GFP_KERNEL);
	chip = kzalloc_obj(*chip);
	if (!res || !chip) {
		devres_free(res);
		kfree(chip);
		return NULL;
	}

	/* The MTD device borrows the SPI device's name. */
	chip->dev = get_device(&mem->spi->dev);
	kref_init(&chip->ref);
	mutex_init(&chip->lock);
	*res = chip;
	devres_add(chip->dev, res);

	mtd = spinand_to_mtd(&chip->spinand);
	mtd->_get_device = spinand_get_device;
	mtd->_put_device = spinand_put_device;

	return &chip->spinand;
}

/* Has the driver finish what the chip is doing. The caller holds the lock. */
void spinand_chip_idle(struct spinand_chip *chip)
{
	int ret;

	if (chip->gone || !chip->driver->stop)
		return;

	ret = chip->driver->stop(&chip->spinand);
	if (ret)
		dev_warn(chip->dev, "left in an unknown state: %d\n", ret);
}

/* Called before the core frees its buffers. */
void spinand_driver_stop(struct spinand_device *spinand)
{
	struct spinand_chip *chip = spinand_to_chip(spinand);

	if (!chip->driver)
		return;

	guard(mutex)(&chip->lock);
	spinand_chip_idle(chip);
	chip->gone = true;
}

void spinand_driver_shutdown(struct spi_mem *mem)
{
	struct spinand_chip *chip = spinand_to_chip(spi_mem_get_drvdata(mem));

	if (!chip->driver)
		return;

	guard(mutex)(&chip->lock);
	spinand_chip_idle(chip);
	chip->gone = true;
	chip->rebooter = current;
	chip->hold_until = jiffies + SPINAND_SHUTDOWN_HOLD;
}

/*
 * Returns the error for an access to the array of a chip that is gone. The caller
 * holds the lock, which this may drop for a while.
 *
 * Nothing stops UBI before a reboot, and it answers any error with a backtrace.
 * So after a shutdown, callers wait for the reboot. The wait has an end, because
 * the rest of the shutdown may in turn be waiting for one of them.
 */
int spinand_chip_refuse(struct spinand_chip *chip)
{
	unsigned long until = chip->hold_until;

	if (!chip->rebooter || chip->rebooter == current)
		return -ENODEV;

	mutex_unlock(&chip->lock);
	while (time_is_after_jiffies(until))
		schedule_timeout_idle(HZ / 10);
	mutex_lock(&chip->lock);

	return -ENODEV;
}

/*
 * An NVMEM provider stays registered for as long as it has consumers, and goes
 * on reading from its MTD device without counting as a user. A hold makes it one.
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
	return nvmem ? device_find_child_by_name(parent, nvmem_dev_name(nvmem)) :
		       NULL;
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

/*
 * MTD wipes a master's device although it has children, such as UBI's. And it
 * never removes the platform devices that it makes for nodes below a partition,
 * which would keep that in the MTD table after its master is freed.
 */
static int spinand_find_stray(struct device *child, void *found)
{
	if (mtd_is_partition(dev_get_drvdata(child->parent)) && !dev_is_platform(child))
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

/* Returns the chip that @mtd is on, or NULL if that is another kind of flash. */
static struct spinand_chip *spinand_chip_of(struct mtd_info *mtd)
{
	struct mtd_info *master = mtd_get_master(mtd);

	if (master->_get_device != spinand_get_device)
		return NULL;

	return mtd_to_spinand_chip(master);
}

/* Another probe would undo a user's change, so that counts as a use for good. */
static void spinand_partitions_changed(struct spinand_chip *chip)
{
	if (device_is_bound(chip->dev))
		atomic_inc_unless_negative(&chip->users);
}

/* Called with the MTD table locked. */
static void spinand_mtd_removed(struct mtd_info *mtd)
{
	struct spinand_chip *chip = spinand_chip_of(mtd);

	xa_erase(&spinand_mtd_numbers, mtd->index);
	if (!chip)
		return;

	spinand_partitions_changed(chip);
	if (!chip->driver)
		return;

	spinand_hold_for_nvmem(mtd);
	spinand_disown_children(mtd);
}

/* The OTP providers read from the master, which need not be registered. */
static void spinand_hold_for_otp(struct spinand_chip *chip,
				 struct nvmem_device *nvmem)
{
	struct device *provider __free(put_device) =
		spinand_nvmem_dev(chip->dev, nvmem);

	if (!provider)
		return;

	kref_get(&chip->ref);
	if (devm_add_action(provider, spinand_chip_put, chip))
		dev_warn(chip->dev, "no memory, so its state will not be freed\n");
}

/* Called with the MTD table locked, first when the OTP providers exist. */
static void spinand_mtd_added(struct mtd_info *mtd)
{
	struct mtd_info *master = mtd_get_master(mtd);
	struct spinand_chip *chip = spinand_chip_of(mtd);

	xa_store(&spinand_mtd_numbers, mtd->index, mtd, GFP_KERNEL);
	if (!chip)
		return;

	spinand_partitions_changed(chip);
	chip->last_index = max(chip->last_index, mtd->index);
	if (mtd_is_partition(mtd) && mtd->parent != master)
		chip->nested = true;

	if (!chip->driver || chip->held_for_otp)
		return;

	chip->held_for_otp = true;
	spinand_hold_for_otp(chip, master->otp_user_nvmem);
	spinand_hold_for_otp(chip, master->otp_factory_nvmem);
}

static struct mtd_notifier spinand_mtd_notifier = {
	.add = spinand_mtd_added,
	.remove = spinand_mtd_removed,
};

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
	return spinand_get_region(&mtd_to_spinand_chip(mtd)->oob_ecc, section,
				  region);
}

static int spinand_oob_free(struct mtd_info *mtd, int section,
			    struct mtd_oob_region *region)
{
	return spinand_get_region(&mtd_to_spinand_chip(mtd)->oob_free, section,
				  region);
}

static const struct mtd_ooblayout_ops spinand_copied_ooblayout = {
	.ecc = spinand_oob_ecc,
	.free = spinand_oob_free,
};

static int spinand_copy_regions(struct mtd_info *mtd, struct spinand_regions *to,
				int (*get)(struct mtd_info *, int,
					   struct mtd_oob_region *))
{
	struct mtd_oob_region region;
	unsigned int count = 0;

	while (count < mtd->oobsize && !get(mtd, count, &region))
		count++;

	to->regions = kcalloc(count, sizeof(region), GFP_KERNEL);
	if (!to->regions)
		return -ENOMEM;

	for (to->count = 0; to->count < count; to->count++)
		get(mtd, to->count, &to->regions[to->count]);

	return 0;
}

/* Makes what users can reach without the chip's lock last as long as they do. */
int spinand_chip_outlive_device(struct spinand_chip *chip)
{
	struct mtd_info *mtd = spinand_to_mtd(&chip->spinand);
	int ret;

	/* The layout belongs to the driver or the ECC engine, which go first. */
	if (!mtd->ooblayout)
		return 0;

	ret = spinand_copy_regions(mtd, &chip->oob_ecc, mtd_ooblayout_ecc) ?:
	      spinand_copy_regions(mtd, &chip->oob_free, mtd_ooblayout_free);
	if (!ret)
		mtd_set_ooblayout(mtd, &spinand_copied_ooblayout);

	return ret;
}
