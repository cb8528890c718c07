// SPDX-License-Identifier: GPL-2.0
/*
 * The list of registered chip drivers, and how chips find theirs.
 */

#include <linux/async.h>
#include <linux/cleanup.h>
#include <linux/kmod.h>
#include <linux/module.h>
#include <linux/of.h>
#include <linux/property.h>
#include <linux/slab.h>
#include <linux/wait_bit.h>

#include "driver.h"

struct spinand_driver_entry {
	struct list_head node;
	const struct spinand_driver *driver;
};

/* A probe that is waiting for modprobe, and holds its device's lock. */
struct spinand_waiter {
	struct list_head node;
	struct device *dev;
};

static DEFINE_MUTEX(spinand_drivers_lock);
static LIST_HEAD(spinand_drivers);
static LIST_HEAD(spinand_waiters);

/* &spinand_device.users is negative once the chip is on its way out. */
static int spinand_get_device(struct mtd_info *mtd)
{
	if (!atomic_inc_unless_negative(&mtd_to_spinand(mtd)->users))
		return -ENODEV;

	return 0;
}

static void spinand_put_device(struct mtd_info *mtd)
{
	atomic_dec_and_wake_up(&mtd_to_spinand(mtd)->users);
}

/* Whether the chip has no users. It then gets no new ones. */
static bool spinand_shut_out_users(struct spinand_device *spinand)
{
	return atomic_cmpxchg(&spinand->users, 0, -1) <= 0;
}

/* MTD unregisters a device that is in use, and its users go on calling it. */
void spinand_driver_wait_for_users(struct spinand_device *spinand)
{
	if (spinand_shut_out_users(spinand))
		return;

	dev_warn(&spinand->spimem->spi->dev, "waiting for its last user\n");
	wait_var_event(&spinand->users, spinand_shut_out_users(spinand));
}

/* Called before a chip is identified: load a driver, if there is none yet. */
void spinand_driver_prepare(struct spinand_device *spinand)
{
	struct spinand_waiter waiter = { .dev = &spinand->spimem->spi->dev };
	struct mtd_info *mtd = spinand_to_mtd(spinand);

	mtd->_get_device = spinand_get_device;
	mtd->_put_device = spinand_put_device;

	scoped_guard(mutex, &spinand_drivers_lock) {
		if (!list_empty(&spinand_drivers))
			return;

		/* An asynchronous probe must not wait. The rescan catches up. */
		if (current_is_async()) {
			request_module_nowait("spi-nand-driver");
			return;
		}

		list_add(&waiter.node, &spinand_waiters);
	}

	request_module("spi-nand-driver");

	scoped_guard(mutex, &spinand_drivers_lock)
		list_del(&waiter.node);
}

/* On success, spinand_driver_attach() must follow. */
bool spinand_driver_match(struct spinand_device *spinand)
{
	struct spinand_driver_entry *entry;

	guard(mutex)(&spinand_drivers_lock);

	list_for_each_entry(entry, &spinand_drivers, node) {
		if (entry->driver->match(&spinand->id) &&
		    try_module_get(entry->driver->owner)) {
			spinand->driver = entry->driver;
			return true;
		}
	}

	return false;
}

static void spinand_driver_detach(void *data)
{
	struct spinand_device *spinand = data;

	spinand->driver->detach(spinand);
	module_put(spinand->driver->owner);
}

int spinand_driver_attach(struct spinand_device *spinand)
{
	int ret;

	if (!spinand->driver)
		return 0;

	ret = spinand->driver->attach(spinand);
	if (ret) {
		module_put(spinand->driver->owner);
		spinand->driver = NULL;
		return ret;
	}

	return devm_add_action_or_reset(&spinand->spimem->spi->dev,
					spinand_driver_detach, spinand);
}

/* Offer a chip that is in no table to each driver. */
int spinand_driver_discover(struct spinand_device *spinand)
{
	struct spinand_driver_entry *entry;
	int ret;

	guard(mutex)(&spinand_drivers_lock);

	list_for_each_entry(entry, &spinand_drivers, node) {
		if (!try_module_get(entry->driver->owner))
			continue;

		spinand->driver = entry->driver;
		ret = spinand_driver_attach(spinand);
		if (ret != -ENODEV)
			return ret;
	}

	return -EOPNOTSUPP;
}

/*
 * Whether @dev is a chip whose lock can be taken. One that is waiting for a
 * module has no driver yet, and finds it by itself.
 */
static bool spinand_is_candidate(struct device *dev)
{
	struct spinand_waiter *waiter;

	if (!device_is_compatible(dev, "spi-nand") &&
	    strcmp(to_spi_device(dev)->modalias, "spi-nand"))
		return false;

	guard(mutex)(&spinand_drivers_lock);

	list_for_each_entry(waiter, &spinand_waiters, node) {
		if (waiter->dev == dev)
			return false;
	}

	return true;
}

/* Returns the chip if the core is bound to @dev, whose lock must be held. */
static struct spinand_device *spinand_if_bound(struct device *dev)
{
	if (!dev->driver || dev->driver->dev_groups != spinand_sysfs_groups)
		return NULL;

	return spi_mem_get_drvdata(dev_get_drvdata(dev));
}

/* NVMEM consumers use an MTD device without counting as its users. */
static bool spinand_may_provide_cells(struct device_node *np)
{
	for_each_child_of_node_scoped(np, child) {
		if (child->phandle || spinand_may_provide_cells(child))
			return true;
	}

	return false;
}

/* Whether a built-in table has a chip that @driver should have, and can. */
static bool spinand_hand_over(struct device *dev,
			      const struct spinand_driver *driver)
{
	struct spinand_device *spinand;

	guard(device)(dev);

	spinand = spinand_if_bound(dev);
	if (!spinand || spinand->driver || !driver->match(&spinand->id))
		return false;

	if (!spinand_may_provide_cells(dev->of_node) &&
	    spinand_shut_out_users(spinand))
		return true;

	dev_warn(dev, "in use, so it stays with the %s table until it is bound again\n",
		 spinand->manufacturer->name);

	return false;
}

static int spinand_rescan(struct device *dev, void *driver)
{
	int ret;

	if (!spinand_is_candidate(dev))
		return 0;

	if (spinand_hand_over(dev, driver))
		device_release_driver(dev);

	ret = device_attach(dev);
	if (ret < 0)
		dev_dbg(dev, "not attached: %d\n", ret);

	return 0;
}

/**
 * spinand_register_driver() - Register a chip driver
 * @driver: the driver
 *
 * Chips that were unknown so far are probed again. So are those that @driver
 * matches and a built-in table has claimed, unless they are in use.
 *
 * Return: 0 on success, a negative error code otherwise.
 */
int spinand_register_driver(const struct spinand_driver *driver)
{
	struct spinand_driver_entry *entry = kzalloc_obj(*entry);

	if (!entry)
		return -ENOMEM;

	entry->driver = driver;
	scoped_guard(mutex, &spinand_drivers_lock)
		list_add_tail(&entry->node, &spinand_drivers);

	bus_for_each_dev(&spi_bus_type, NULL, (void *)driver, spinand_rescan);

	return 0;
}
EXPORT_SYMBOL_GPL(spinand_register_driver);

static int spinand_release(struct device *dev, void *driver)
{
	struct spinand_device *spinand;

	if (!spinand_is_candidate(dev))
		return 0;

	scoped_guard(device, dev) {
		spinand = spinand_if_bound(dev);
		if (!spinand || spinand->driver != driver)
			return 0;
	}

	device_release_driver(dev);

	return 0;
}

/**
 * spinand_unregister_driver() - Unregister a chip driver
 * @driver: the driver
 *
 * Its chips are unbound. They keep its module from being unloaded, but not from
 * being freed if its initialisation fails.
 */
void spinand_unregister_driver(const struct spinand_driver *driver)
{
	struct spinand_driver_entry *entry;

	scoped_guard(mutex, &spinand_drivers_lock) {
		list_for_each_entry(entry, &spinand_drivers, node) {
			if (entry->driver == driver) {
				list_del(&entry->node);
				kfree(entry);
				break;
			}
		}
	}

	bus_for_each_dev(&spi_bus_type, NULL, (void *)driver, spinand_release);
}
EXPORT_SYMBOL_GPL(spinand_unregister_driver);
