// SPDX-License-Identifier: GPL-2.0
/*
 * A device that suspends after the chip and its controller, and then has a worker
 * sync the file systems. Like a writeback worker, that one is not frozen.
 */

#include <linux/delay.h>
#include <linux/module.h>
#include <linux/of.h>
#include <linux/platform_device.h>
#include <linux/suspend.h>
#include <linux/workqueue.h>

static void late_sync_run(struct work_struct *work)
{
	pr_info("late_sync: begins\n");
	ksys_sync_helper();
	pr_info("late_sync: ends\n");
}

static DECLARE_WORK(late_sync_work, late_sync_run);

static int late_sync_suspend(struct device *dev)
{
	schedule_work(&late_sync_work);
	/* Long enough for the driver and UBI to give up, if they try. */
	ssleep(3);
	pr_info("late_sync: suspended\n");

	return 0;
}

/* Stands for the sleep, and is longer than the driver waits for a callback. */
static int late_sync_suspend_noirq(struct device *dev)
{
	ssleep(60);

	return 0;
}

static const struct dev_pm_ops late_sync_pm = {
	SYSTEM_SLEEP_PM_OPS(late_sync_suspend, NULL)
	NOIRQ_SYSTEM_SLEEP_PM_OPS(late_sync_suspend_noirq, NULL)
};

static const struct of_device_id late_sync_ids[] = {
	{ .compatible = "test,late-user" },
	{ }
};

static struct platform_driver late_sync_driver = {
	.driver = {
		.name = "late-sync",
		.of_match_table = late_sync_ids,
		.pm = pm_sleep_ptr(&late_sync_pm),
	},
};

/* With no exit function, the work item stays. */
static int __init late_sync_init(void)
{
	return platform_driver_register(&late_sync_driver);
}
module_init(late_sync_init);

MODULE_DESCRIPTION("A sync late in a suspend, for tests");
MODULE_LICENSE("GPL");
