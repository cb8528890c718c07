// SPDX-License-Identifier: GPL-2.0
/*
 * A device whose suspend and resume callbacks wait for a worker that reads mtd1, as
 * one that loads firmware from a file system does. The device tree decides whether
 * the controller is awake then.
 */

#include <linux/jiffies.h>
#include <linux/module.h>
#include <linux/mtd/mtd.h>
#include <linux/of.h>
#include <linux/platform_device.h>
#include <linux/workqueue.h>

static char *node = "neighbour";
module_param(node, charp, 0);
MODULE_PARM_DESC(node, "The name of the node to bind to");

static int neighbour_result;
static char neighbour_text[8];

static void neighbour_read(struct work_struct *work)
{
	struct mtd_info *mtd = get_mtd_device(NULL, 1);
	size_t len;

	memset(neighbour_text, 0, sizeof(neighbour_text));
	neighbour_result = PTR_ERR_OR_ZERO(mtd);
	if (neighbour_result)
		return;

	neighbour_result = mtd_read(mtd, 0, sizeof(neighbour_text) - 1, &len, neighbour_text);
	put_mtd_device(mtd);
}

static DECLARE_WORK(neighbour_work, neighbour_read);

static int neighbour_callback(struct device *dev)
{
	unsigned long start = jiffies;

	schedule_work(&neighbour_work);
	flush_work(&neighbour_work);
	pr_info("neighbour: %s after %lu s\n", neighbour_result ? "error" : neighbour_text,
		(jiffies - start) / HZ);

	return 0;
}

static DEFINE_SIMPLE_DEV_PM_OPS(neighbour_pm, neighbour_callback, neighbour_callback);

static int neighbour_probe(struct platform_device *pdev)
{
	return of_node_name_eq(pdev->dev.of_node, node) ? 0 : -ENODEV;
}

static const struct of_device_id neighbour_ids[] = {
	{ .compatible = "test,neighbour" },
	{ .compatible = "test,late-user" },
	{ }
};

static struct platform_driver neighbour_driver = {
	.probe = neighbour_probe,
	.driver = {
		.name = "neighbour",
		.of_match_table = neighbour_ids,
		.pm = pm_sleep_ptr(&neighbour_pm),
	},
};
module_platform_driver(neighbour_driver);

MODULE_DESCRIPTION("Reads during a suspend and a resume, for tests");
MODULE_LICENSE("GPL");
