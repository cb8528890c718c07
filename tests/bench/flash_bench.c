// SPDX-License-Identifier: GPL-2.0
/*
 * Times one kind of work on MTD device 0 and checks the data. It runs in the
 * kernel so that no system call is in the figure, and knows of no driver.
 */

#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/module.h>
#include <linux/mtd/mtd.h>
#include <linux/prandom.h>
#include <linux/vmalloc.h>

/* Good blocks on the simulated chip, on both planes. */
#define FIRST_BLOCK	100
#define BLOCKS		4
#define SCATTERED_READS	512

static char *work = "";
module_param(work, charp, 0);
MODULE_PARM_DESC(work, "write, read, scattered or pieces; all but write need a write first");

struct bench {
	struct mtd_info *mtd;
	size_t size;
	u8 *expected;
	u8 *buf;
	u64 ns;
	unsigned int pages;
	size_t bytes;
};

static loff_t bench_offset(struct bench *b, size_t at)
{
	return (loff_t)FIRST_BLOCK * b->mtd->erasesize + at;
}

/* Moves @total bytes from @at, @len at a time. */
static int bench_run(struct bench *b, bool write, size_t at, size_t total,
		     size_t len)
{
	u64 start = ktime_get_ns();
	size_t i, done;
	int ret = 0;

	for (i = at; i < at + total && !ret; i += len) {
		if (write)
			ret = mtd_write(b->mtd, bench_offset(b, i), len, &done,
					b->expected + i);
		else
			ret = mtd_read(b->mtd, bench_offset(b, i), len, &done,
				       b->buf + i);
	}

	b->ns += ktime_get_ns() - start;
	b->pages += DIV_ROUND_UP(total, b->mtd->writesize);
	b->bytes += total;

	if (!ret && !write && memcmp(b->buf + at, b->expected + at, total))
		return -EILSEQ;

	return ret;
}

static int bench_work(struct bench *b)
{
	unsigned int page = b->mtd->writesize, pages = b->size / page, i;
	int ret = 0;

	if (!strcmp(work, "write") || !strcmp(work, "read"))
		return bench_run(b, !strcmp(work, "write"), 0, b->size,
				 b->mtd->erasesize);

	if (!strcmp(work, "pieces"))
		return bench_run(b, false, 0, b->mtd->erasesize, 256);

	if (strcmp(work, "scattered"))
		return -EINVAL;

	/* Never the same page twice in a row, and at any alignment. */
	for (i = 0; i < SCATTERED_READS && !ret; i++)
		ret = bench_run(b, false,
				i * 37 % pages * page + i * 211 % (page - 64),
				64, 64);

	return ret;
}

static int __init flash_bench_init(void)
{
	struct bench b = { .mtd = get_mtd_device(NULL, 0) };
	struct rnd_state random;
	int ret = -ENOMEM;

	if (IS_ERR(b.mtd))
		return PTR_ERR(b.mtd);

	b.size = BLOCKS * b.mtd->erasesize;
	b.expected = vmalloc(b.size);
	b.buf = vzalloc(b.size);
	if (b.expected && b.buf) {
		prandom_seed_state(&random, 1);
		prandom_bytes_state(&random, b.expected, b.size);
		ret = bench_work(&b);
	}

	if (!ret)
		pr_info("ns %llu pages %u bytes %zu\n", b.ns, b.pages, b.bytes);

	vfree(b.buf);
	vfree(b.expected);
	put_mtd_device(b.mtd);

	return ret;
}
module_init(flash_bench_init);

static void __exit flash_bench_exit(void)
{
}
module_exit(flash_bench_exit);

MODULE_DESCRIPTION("MTD benchmark with verified data");
MODULE_LICENSE("GPL");
