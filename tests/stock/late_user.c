// SPDX-License-Identifier: GPL-2.0
/*
 * A device that is shut down after the chip and its controller. As the rebooting
 * task it writes to mtd0, as mtdpstore does, and reads that back. Then it counts
 * the warnings that the log has gained since it was last cleared.
 */

#include <linux/delay.h>
#include <linux/jiffies.h>
#include <linux/kmsg_dump.h>
#include <linux/module.h>
#include <linux/mtd/mtd.h>
#include <linux/of.h>
#include <linux/platform_device.h>

static struct mtd_info *mtd;

static int late_user_probe(struct platform_device *pdev)
{
	mtd = get_mtd_device(NULL, 0);

	return PTR_ERR_OR_ZERO(mtd);
}

static unsigned int late_user_count_warnings(void)
{
	struct kmsg_dump_iter iter;
	unsigned int count = 0;
	char line[256];
	size_t len;

	kmsg_dump_rewind(&iter);
	while (kmsg_dump_get_line(&iter, true, line, sizeof(line), &len)) {
		/* Each line starts with its level, as in "<4>". */
		if (line[1] <= '4' && line[2] == '>')
			count++;
	}

	return count;
}

static void late_user_shutdown(struct platform_device *pdev)
{
	unsigned long soon = jiffies + HZ;
	size_t len;
	u8 byte = 0;
	int ret;

	ret = mtd_write(mtd, 0, 1, &len, "*") ?: mtd_read(mtd, 0, 1, &len, &byte);
	pr_info("late_user: gets %d %s\n", ret ?: byte,
		time_is_after_jiffies(soon) ? "at once" : "after a wait");

	/* Give the chip's other users time to complain. */
	msleep(500);
	pr_info("late_user: %u warnings\n", late_user_count_warnings());
}

static const struct of_device_id late_user_ids[] = {
	{ .compatible = "test,late-user" },
	{ }
};

static struct platform_driver late_user_driver = {
	.probe = late_user_probe,
	.shutdown = late_user_shutdown,
	.driver = {
		.name = "late-user",
		.of_match_table = late_user_ids,
		.suppress_bind_attrs = true,
	},
};

/* With no exit function, the MTD device stays in use. */
static int __init late_user_init(void)
{
	return platform_driver_register(&late_user_driver);
}
module_init(late_user_init);

MODULE_DESCRIPTION("A user of MTD late in a shutdown, for tests");
MODULE_LICENSE("GPL");
