// SPDX-License-Identifier: GPL-2.0
/*
 * Logs each LEB of a static UBI volume whose checksum is wrong. UBI's own check
 * does not say which it is, and leaves out a volume with the skip-check flag.
 */

#include <linux/module.h>
#include <linux/mtd/ubi.h>
#include <linux/slab.h>

static char *volume;
module_param(volume, charp, 0);
MODULE_PARM_DESC(volume, "The volume's device, such as /dev/ubi0_1");

static int ubi_check_lebs(struct ubi_volume_desc *desc)
{
	struct ubi_volume_info info;
	long long left;
	char *buf;

	ubi_get_volume_info(desc, &info);
	buf = kvmalloc(info.usable_leb_size, GFP_KERNEL);
	if (!buf)
		return -ENOMEM;

	left = info.used_bytes;
	for (int leb = 0; left > 0; leb++, left -= info.usable_leb_size) {
		if (ubi_leb_read(desc, leb, buf, 0, min(left, info.usable_leb_size), true))
			pr_info("ubi_check: damaged LEB %d\n", leb);
	}
	kvfree(buf);

	return 0;
}

static int __init ubi_check_init(void)
{
	struct ubi_volume_desc *desc = ubi_open_volume_path(volume, UBI_READONLY);
	int ret;

	if (IS_ERR(desc))
		return PTR_ERR(desc);

	ret = ubi_check_lebs(desc);
	ubi_close_volume(desc);

	return ret;
}
module_init(ubi_check_init);

static void __exit ubi_check_exit(void)
{
}
module_exit(ubi_check_exit);

MODULE_DESCRIPTION("Checks a static UBI volume, for rehearsals");
MODULE_LICENSE("GPL");
