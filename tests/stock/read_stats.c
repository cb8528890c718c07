// SPDX-License-Identifier: GPL-2.0
/*
 * Reads the start of an MTD device in four pieces, as MEMREAD would, and logs the
 * corrected bitflips of each request. mtd-utils has no tool that shows them.
 */

#include <linux/module.h>
#include <linux/mtd/mtd.h>

static int dev;
module_param(dev, int, 0);
MODULE_PARM_DESC(dev, "The MTD device's number");

static int __init read_stats_init(void)
{
	struct mtd_info *mtd = get_mtd_device(NULL, dev);
	int ret = 0;
	u8 data[64];

	if (IS_ERR(mtd))
		return PTR_ERR(mtd);

	for (int i = 0; i < 4 && !ret; i++) {
		struct mtd_req_stats stats = {};
		struct mtd_oob_ops ops = {
			.len = sizeof(data),
			.datbuf = data,
			.stats = &stats,
		};

		ret = mtd_read_oob(mtd, i * sizeof(data), &ops);
		if (mtd_is_bitflip(ret))
			ret = 0;

		pr_info("request corrected %u\n", stats.corrected_bitflips);
	}

	put_mtd_device(mtd);

	return ret;
}
module_init(read_stats_init);

MODULE_DESCRIPTION("The statistics of single reads, for tests");
MODULE_LICENSE("GPL");
