// SPDX-License-Identifier: GPL-2.0
/*
 * The list of registered chip drivers, and how chips find theirs.
 */

#include <linux/async.h>
#include <linux/cleanup.h>
#include <linux/kmod.h>
#include <linux/module.h>
#include <linux/once.h>
#include <linux/slab.h>
#include <linux/xarray.h>

#include "driver.h"

struct spinand_driver_entry {
	struct list_head node;
	const struct spinand_driver *driver;
	struct module *owner;
	/* A device that is on its way back to a built-in table */
	struct device *skip;
};

/* A probe that is waiting for modprobe, and holds its device's lock. */
struct spinand_waiter {
	struct list_head node;
	struct device *dev;
};

static DEFINE_MUTEX(spinand_drivers_lock);
static LIST_HEAD(spinand_drivers);
static LIST_HEAD(spinand_waiters);

/* The devices whose last probe failed for want of a driver, indexed by their address */
static DEFINE_XARRAY(spinand_unknown);

/* Loads a driver, if there is none yet. */
static void spinand_request_driver(struct device *dev)
{
	struct spinand_waiter waiter = { .dev = dev };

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

struct spinand_device *spinand_alloc(struct spi_mem *mem)
{
	struct spinand_chip *chip;

	spinand_request_driver(&mem->spi->dev);

	chip = spinand_chip_alloc(&mem->spi->dev);
	if (!chip)
		return NULL;

	mutex_init(&chip->lock);
	spinand_handover_watch(chip);

	return &chip->spinand;
}

bool spinand_has_driver(struct spinand_device *spinand)
{
	return spinand_to_chip(spinand)->driver;
}

/* Returns SPINAND_DRIVER_BUFFER_SIZE bytes that are fit for DMA. */
u8 *spinand_driver_buffer(struct spinand_device *spinand)
{
	return spinand_to_chip(spinand)->buffer;
}

static void spinand_driver_detach(void *data)
{
	struct spinand_chip *chip = data;

	chip->driver->detach(&chip->spinand);
	kfree(chip->buffer);
	module_put(chip->owner);
}

/* Returns -ENODEV if the driver does not want the chip. */
static int spinand_offer(struct spinand_chip *chip,
			 const struct spinand_driver_entry *entry)
{
	int ret;

	if (entry->driver == chip->declined_by || READ_ONCE(entry->skip) == chip->dev)
		return -ENODEV;

	if (!try_module_get(entry->owner))
		return -ENODEV;

	chip->buffer = kzalloc(SPINAND_DRIVER_BUFFER_SIZE, GFP_KERNEL);
	ret = chip->buffer ? entry->driver->attach(&chip->spinand, chip->id_method) : -ENOMEM;
	if (ret) {
		kfree(chip->buffer);
		module_put(entry->owner);
		return ret;
	}

	chip->driver = entry->driver;
	chip->owner = entry->owner;
	spinand_refine_read_op(&chip->spinand);

	return devm_add_action_or_reset(chip->dev, spinand_driver_detach, chip);
}

/* Whether a driver claims the chip. spinand_driver_error() tells how it fared. */
bool spinand_driver_match(struct spinand_device *spinand,
			  enum spinand_readid_method method,
			  const struct spinand_manufacturer * const *tables,
			  unsigned int ntables)
{
	struct spinand_chip *chip = spinand_to_chip(spinand);
	struct spinand_driver_entry *entry;
	int ret;

	chip->id_method = method;
	chip->table_entry = spinand_find_table_entry(&spinand->id, method, tables, ntables);

	guard(mutex)(&spinand_drivers_lock);

	list_for_each_entry(entry, &spinand_drivers, node) {
		if (!entry->driver->match(&spinand->id, method))
			continue;

		ret = spinand_offer(chip, entry);
		if (ret != -ENODEV) {
			chip->attach_error = ret;
			return true;
		}

		chip->declined_by = entry->driver;
	}

	return false;
}

int spinand_driver_error(struct spinand_device *spinand)
{
	return spinand_to_chip(spinand)->attach_error;
}

static int spinand_bus_event(struct notifier_block *nb, unsigned long event,
			     void *dev)
{
	if (event == BUS_NOTIFY_BIND_DRIVER || event == BUS_NOTIFY_REMOVED_DEVICE)
		xa_erase(&spinand_unknown, (unsigned long)dev);

	return NOTIFY_DONE;
}

static struct notifier_block spinand_bus_notifier = {
	.notifier_call = spinand_bus_event,
};

/* Has the chip probed again when a driver registers. Returns the error for this probe. */
static int spinand_wait_for_driver(struct spinand_chip *chip)
{
	DO_ONCE_SLEEPABLE(bus_register_notifier, &spi_bus_type, &spinand_bus_notifier);

	return xa_insert(&spinand_unknown, (unsigned long)chip->dev, chip->dev,
			 GFP_KERNEL) ?: -EOPNOTSUPP;
}

/* Offer a chip that is in no table to each driver. */
int spinand_driver_discover(struct spinand_device *spinand)
{
	struct spinand_chip *chip = spinand_to_chip(spinand);
	struct spinand_driver_entry *entry;
	int ret;

	scoped_guard(mutex, &spinand_drivers_lock) {
		list_for_each_entry(entry, &spinand_drivers, node) {
			ret = spinand_offer(chip, entry);
			if (ret != -ENODEV)
				return ret;
		}
	}

	return spinand_wait_for_driver(chip);
}

/*
 * For a chip that has a driver or awaits one, once the core has chosen the ECC
 * engine and set its MTD operations.
 */
int spinand_driver_setup(struct spinand_device *spinand,
			 const struct spinand_core_ops *core)
{
	struct spinand_chip *chip = spinand_to_chip(spinand);
	int ret;

	chip->core = core;
	if (chip->driver)
		return spinand_chip_setup(chip);

	ret = core->create_dirmaps(spinand);
	if (ret || spinand_table_entry_is_safe(chip))
		return ret;

	return spinand_wait_for_driver(chip);
}

/* Whether the core has @dev, or is probing it. */
static bool spinand_is_bound(struct device *dev)
{
	return !strcmp(dev_driver_string(dev), "spi-nand");
}

/*
 * Whether @dev is a chip whose lock can be taken. One that is waiting for a
 * module has no driver yet, and finds it by itself.
 */
static bool spinand_is_candidate(struct device *dev)
{
	struct spinand_waiter *waiter;

	/* Vendors' kernels add compatibles, so go by what the core has probed. */
	if (!spinand_is_bound(dev) && !xa_load(&spinand_unknown, (unsigned long)dev))
		return false;

	guard(mutex)(&spinand_drivers_lock);

	list_for_each_entry(waiter, &spinand_waiters, node) {
		if (waiter->dev == dev)
			return false;
	}

	return true;
}

/* Returns the chip if the core is bound to @dev, whose lock must be held. */
static struct spinand_chip *spinand_bound_chip(struct device *dev)
{
	if (!spinand_is_bound(dev))
		return NULL;

	return dev_to_spinand_chip(dev);
}

static bool spinand_is_unknown(struct device *dev)
{
	/* Wait for a probe that is under way. */
	guard(device)(dev);

	return xa_load(&spinand_unknown, (unsigned long)dev);
}

/* Whether a built-in table has a chip that @driver should have, and can. */
static bool spinand_claim(struct device *dev, const struct spinand_driver *driver)
{
	struct spinand_chip *chip;

	guard(device)(dev);

	chip = spinand_bound_chip(dev);
	if (!chip || chip->driver)
		return false;

	if (!driver->match(&chip->spinand.id, chip->id_method))
		return false;

	return spinand_handover_begin(chip);
}

static bool spinand_probe_again(struct device *dev)
{
	return device_attach(dev) > 0;
}

static void spinand_hand_over(struct device *dev, struct spinand_driver_entry *entry)
{
	device_release_driver(dev);
	if (spinand_probe_again(dev))
		return;

	dev_warn(dev, "the hand-over failed, so it goes back to its table\n");
	WRITE_ONCE(entry->skip, dev);
	spinand_probe_again(dev);
	WRITE_ONCE(entry->skip, NULL);
}

static int spinand_rescan(struct device *dev, void *data)
{
	struct spinand_driver_entry *entry = data;

	if (!spinand_is_candidate(dev))
		return 0;

	if (spinand_is_unknown(dev))
		spinand_probe_again(dev);
	else if (spinand_claim(dev, entry->driver))
		spinand_hand_over(dev, entry);

	return 0;
}

/**
 * spinand_register_driver() - Register a chip driver
 * @driver: the driver
 * @owner: module that stays loaded while a chip uses the driver
 *
 * Chips that were unknown so far are probed again. So are those that @driver
 * matches and a built-in table has claimed, if they are not in use and their MTD
 * devices would come back with the same names and numbers.
 *
 * Return: 0 on success, a negative error code otherwise.
 */
int spinand_register_driver(const struct spinand_driver *driver,
			    struct module *owner)
{
	struct spinand_driver_entry *entry = kzalloc_obj(*entry);

	if (!entry)
		return -ENOMEM;

	entry->driver = driver;
	entry->owner = owner;
	scoped_guard(mutex, &spinand_drivers_lock)
		list_add_tail(&entry->node, &spinand_drivers);

	bus_for_each_dev(&spi_bus_type, NULL, entry, spinand_rescan);

	return 0;
}
EXPORT_SYMBOL_GPL(spinand_register_driver);

static int spinand_release(struct device *dev, void *driver)
{
	struct spinand_chip *chip;

	if (!spinand_is_candidate(dev))
		return 0;

	scoped_guard(device, dev) {
		chip = spinand_bound_chip(dev);
		if (!chip || chip->driver != driver)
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
