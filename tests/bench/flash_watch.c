// SPDX-License-Identifier: GPL-2.0
/*
 * A stopwatch that also notes what is read from MTD device 0. It sits above the
 * driver, so the pages and bytes are those that the work needs, each once.
 * Writing to the parameter "lap" starts it, and reading gives the figures.
 * With watch=0 it is only a stopwatch, and needs no MTD device.
 */

#include <linux/module.h>
#include <linux/mtd/mtd.h>
#include <linux/mutex.h>
#include <linux/sort.h>

struct watch_read {
	u32 start;
	u32 end;
};

static bool watch = true;
module_param(watch, bool, 0);
MODULE_PARM_DESC(watch, "note what is read");

static struct mtd_info *watched;
static int (*driver_read)(struct mtd_info *mtd, loff_t from,
			  struct mtd_oob_ops *ops);

/* Protects the three below. */
static DEFINE_MUTEX(watch_lock);
static struct watch_read reads[32768];
static unsigned int nreads;
static u64 start_ns;

static int watch_read_oob(struct mtd_info *mtd, loff_t from,
			  struct mtd_oob_ops *ops)
{
	mutex_lock(&watch_lock);
	if (ops->len && nreads < ARRAY_SIZE(reads))
		reads[nreads++] = (struct watch_read){ from, from + ops->len };
	mutex_unlock(&watch_lock);

	return driver_read(mtd, from, ops);
}

static int watch_start(const char *val, const struct kernel_param *kp)
{
	guard(mutex)(&watch_lock);
	nreads = 0;
	start_ns = ktime_get_ns();

	return 0;
}

static int watch_compare(const void *a, const void *b)
{
	const struct watch_read *x = a, *y = b;

	return (x->start > y->start) - (x->start < y->start);
}

static int watch_show(char *buf, const struct kernel_param *kp)
{
	u32 page, pages = 0, bytes = 0, done = 0, i;
	u64 now = ktime_get_ns();

	guard(mutex)(&watch_lock);
	if (!watch)
		return sysfs_emit(buf, "ns=%llu\n", now - start_ns);

	if (!nreads || nreads == ARRAY_SIZE(reads))
		return -ERANGE;

	page = watched->writesize;
	sort(reads, nreads, sizeof(*reads), watch_compare, NULL);
	for (i = 0; i < nreads; i++) {
		u32 start = max(reads[i].start, done), end = reads[i].end;

		if (end <= start)
			continue;

		bytes += end - start;
		pages += DIV_ROUND_UP(end, page) -
			 max(start / page, DIV_ROUND_UP(done, page));
		done = end;
	}

	return sysfs_emit(buf, "ns=%llu pages=%u bytes=%u\n", now - start_ns,
			  pages, bytes);
}

static const struct kernel_param_ops watch_ops = {
	.set = watch_start,
	.get = watch_show,
};
module_param_cb(lap, &watch_ops, NULL, 0600);
MODULE_PARM_DESC(lap, "write to start; read for the time, pages and bytes since");

static int __init flash_watch_init(void)
{
	if (!watch)
		return 0;

	watched = get_mtd_device(NULL, 0);
	if (IS_ERR(watched))
		return PTR_ERR(watched);

	driver_read = watched->_read_oob;
	watched->_read_oob = watch_read_oob;

	return 0;
}
module_init(flash_watch_init);

/* Nothing may be reading: detach UBI first. */
static void __exit flash_watch_exit(void)
{
	if (!watch)
		return;

	watched->_read_oob = driver_read;
	put_mtd_device(watched);
}
module_exit(flash_watch_exit);

MODULE_DESCRIPTION("Stopwatch that counts the flash pages needed");
MODULE_LICENSE("GPL");
