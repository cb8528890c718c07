// SPDX-License-Identifier: GPL-2.0
/*
 * Requests during a suspend or a shutdown, and the chip's lock that they wait for.
 *
 * Neither stops every user of MTD. Writeback workers are not frozen, UBI runs until
 * the reboot, and other drivers read files in their callbacks. A request is served
 * whenever that is safe, and leaves the chip at rest again.
 */

#include <linux/cleanup.h>
#include <linux/jiffies.h>
#include <linux/pm.h>
#include <linux/wait.h>

#include "driver.h"

/*
 * How long requests are held, in one suspend or shutdown. The task that would end
 * the wait may in turn be waiting for one of them. The sleep itself does not count.
 */
#define SPINAND_HOLD_LIMIT	(10 * HZ)
#define SPINAND_HOLD_POLL	(HZ / 100)

static DECLARE_WAIT_QUEUE_HEAD(spinand_woken);

/* The device whose callbacks switch the controller off and on */
static struct device *spinand_host(struct spinand_chip *chip)
{
	return to_spi_device(chip->dev)->controller->dev.parent;
}

/* Has the driver finish what the chip is doing. */
static void spinand_chip_idle(struct spinand_chip *chip)
{
	int ret;

	if (chip->gone)
		return;

	ret = chip->driver->stop(&chip->spinand);
	if (ret)
		dev_warn(chip->dev, "left in an unknown state: %d\n", ret);
}

static void spinand_chip_wake(struct spinand_chip *chip)
{
	int ret;

	chip->suspender = NULL;
	ret = chip->driver->resume(&chip->spinand);
	if (ret)
		dev_err(chip->dev, "failed to resume: %d\n", ret);
}

/*
 * Whether the controller of a suspended chip works. The MTD device is registered
 * long after it, so other devices' callbacks run between theirs.
 */
static bool spinand_host_is_awake(struct spinand_chip *chip)
{
	struct device *host = spinand_host(chip);
	bool has_resumed;

	/* The PM core holds this lock around the callbacks. */
	if (!device_trylock(host))
		return false;

	/* The PM core clears is_suspended some time before the resume callback. */
	if (host->power.is_suspended)
		WRITE_ONCE(chip->host_has_slept, true);

	has_resumed = !host->power.is_prepared;
	if (!has_resumed && !READ_ONCE(chip->host_has_slept)) {
		/* Its suspend is still to come, and waits for this request. */
		chip->holds_host = true;
		return true;
	}

	device_unlock(host);
	if (has_resumed)
		spinand_chip_wake(chip);

	return has_resumed;
}

static bool spinand_chip_must_wait(struct spinand_chip *chip)
{
	/* After a shutdown the controller may go at any time, and UBI takes no error well. */
	const struct task_struct *ender = chip->rebooter;
	unsigned long until;

	if (chip->suspender && !spinand_host_is_awake(chip))
		ender = chip->suspender;

	if (!ender || ender == current)
		return false;

	/* Pairs with spinand_resume_noirq(). */
	if (smp_load_acquire(&chip->asleep))
		return true;

	until = READ_ONCE(chip->hold_until) ?: (jiffies + SPINAND_HOLD_LIMIT) | 1;
	WRITE_ONCE(chip->hold_until, until);

	return time_is_after_jiffies(until);
}

/* Takes the chip's lock for a request. The chip may turn out to be gone. */
void spinand_chip_enter(struct spinand_chip *chip)
{
	cond_resched();
	mutex_lock(&chip->lock);
	while (spinand_chip_must_wait(chip)) {
		mutex_unlock(&chip->lock);
		schedule_timeout_idle(SPINAND_HOLD_POLL);
		wait_event_idle(spinand_woken, !READ_ONCE(chip->asleep));
		mutex_lock(&chip->lock);
	}
}

void spinand_chip_leave(struct spinand_chip *chip)
{
	if (chip->suspender || chip->rebooter)
		spinand_chip_idle(chip);

	if (chip->holds_host) {
		chip->holds_host = false;
		device_unlock(spinand_host(chip));
	}

	mutex_unlock(&chip->lock);
}

/* A chip that does not follow is no reason to keep the system awake. */
int spinand_chip_suspend(struct mtd_info *mtd)
{
	struct spinand_chip *chip = mtd_to_spinand_chip(mtd);

	guard(mutex)(&chip->lock);
	spinand_chip_idle(chip);
	chip->suspender = chip->gone ? NULL : current;
	chip->host_has_slept = false;

	return 0;
}

void spinand_chip_resume(struct mtd_info *mtd)
{
	struct spinand_chip *chip = mtd_to_spinand_chip(mtd);

	guard(mutex)(&chip->lock);
	chip->hold_until = 0;
	if (chip->suspender)
		spinand_chip_wake(chip);
}

/*
 * Jiffies may go on during the sleep. With interrupts off, no callback can be waiting
 * for a request, so this wait needs no limit. These two must not wait for the lock.
 */
static int spinand_suspend_noirq(struct device *dev)
{
	struct spinand_chip *chip = dev_to_spinand_chip(dev);

	WRITE_ONCE(chip->host_has_slept, true);
	WRITE_ONCE(chip->asleep, true);

	return 0;
}

static int spinand_resume_noirq(struct device *dev)
{
	struct spinand_chip *chip = dev_to_spinand_chip(dev);

	WRITE_ONCE(chip->hold_until, 0);
	/* A waiter that sees this must not go by the old limit. */
	smp_store_release(&chip->asleep, false);
	wake_up_all(&spinand_woken);

	return 0;
}

DEFINE_NOIRQ_DEV_PM_OPS(spinand_pm_ops, spinand_suspend_noirq, spinand_resume_noirq);

/* Called before the core frees its buffers. */
void spinand_driver_stop(struct spinand_device *spinand)
{
	struct spinand_chip *chip = spinand_to_chip(spinand);

	spinand_chip_note_unbind(chip);
	if (!chip->driver)
		return;

	guard(mutex)(&chip->lock);
	spinand_chip_idle(chip);
	chip->gone = true;
	chip->suspender = NULL;
}

/* The task that shuts down is still served, for the sake of mtdpstore and the like. */
void spinand_driver_shutdown(struct spi_mem *mem)
{
	struct spinand_chip *chip = spinand_to_chip(spi_mem_get_drvdata(mem));

	if (!chip->driver)
		return;

	guard(mutex)(&chip->lock);
	spinand_chip_idle(chip);
	chip->rebooter = current;
}
