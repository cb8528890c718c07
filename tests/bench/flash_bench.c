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
#define PAGES		256

static char *work = "";
module_param(work, charp, 0);
MODULE_PARM_DESC(work, "write, page-write; then read, page-read, random, scattered or pieces");

struct bench {
	struct mtd_info *mtd;
	struct rnd_state random;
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

/* Reads @len bytes of each page, at any alignment, in random order. */
static int bench_shuffled(struct bench *b, size_t len)
{
	size_t page = b->mtd->writesize, column;
	u16 order[PAGES];
	int i, pick, ret = 0;

	for (i = 0; i < PAGES; i++)
		order[i] = i;

	for (i = PAGES; i > 0 && !ret; i--) {
		pick = prandom_u32_state(&b->random) % i;
		column = prandom_u32_state(&b->random) % (page - len + 1);
		ret = bench_run(b, false, order[pick] * page + column, len, len);
		order[pick] = order[i - 1];
	}

	return ret;
}

static int bench_work(struct bench *b)
{
	size_t page = b->mtd->writesize, block = b->mtd->erasesize;

	if (!strcmp(work, "write"))
		return bench_run(b, true, 0, b->size, block);
	if (!strcmp(work, "page-write"))
		return bench_run(b, true, 0, b->size, page);
	if (!strcmp(work, "read"))
		return bench_run(b, false, 0, b->size, block);
	if (!strcmp(work, "page-read"))
		return bench_run(b, false, 0, b->size, page);
	if (!strcmp(work, "pieces"))
		return bench_run(b, false, 0, block, 256);
	if (!strcmp(work, "random"))
		return bench_shuffled(b, page);
	if (!strcmp(work, "scattered"))
		return bench_shuffled(b, 64);

	return -EINVAL;
}

static int __init flash_bench_init(void)
{
	struct bench b = { .mtd = get_mtd_device(NULL, 0) };
	int ret = -ENOMEM;

	if (IS_ERR(b.mtd))
		return PTR_ERR(b.mtd);

	b.size = PAGES * b.mtd->writesize;
	b.expected = vmalloc(b.size);
	b.buf = vzalloc(b.size);
	if (b.expected && b.buf) {
		prandom_seed_state(&b.random, 1);
		prandom_bytes_state(&b.random, b.expected, b.size);
		ret = bench_work(&b);
	}

	if (!ret)
		pr_info("ns=%llu pages=%u bytes=%zu\n", b.ns, b.pages, b.bytes);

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
