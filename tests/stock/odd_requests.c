// SPDX-License-Identifier: GPL-2.0
/*
 * Sends seeded requests at and around the edges of an MTD device, and lists the
 * answers in the debugfs file odd-requests. Two drivers must give the same list.
 */

#include <linux/debugfs.h>
#include <linux/jhash.h>
#include <linux/module.h>
#include <linux/mtd/mtd.h>
#include <linux/mtd/partitions.h>
#include <linux/prandom.h>
#include <linux/vmalloc.h>

#define REQUESTS	1600
#define LIST_SIZE	(REQUESTS * 128)
/* Room for the longest request's data, and for its OOB bytes */
#define BUFFER_SIZE	SZ_16K

static int dev;
module_param(dev, int, 0);
MODULE_PARM_DESC(dev, "The MTD device's number");

static unsigned int seed;
module_param(seed, uint, 0);
MODULE_PARM_DESC(seed, "Chooses the requests; 0 for those that lie past the end");

static struct rnd_state rnd;
static struct debugfs_blob_wrapper list;
static struct dentry *file;
static u8 data[BUFFER_SIZE], oob[BUFFER_SIZE];

#define note(...) \
	(list.size += scnprintf(list.data + list.size, LIST_SIZE - list.size, __VA_ARGS__))

#define pick(...) ({							\
	const s64 choices[] = { __VA_ARGS__ };				\
									\
	choices[prandom_u32_state(&rnd) % ARRAY_SIZE(choices)];		\
})

static loff_t pick_offset(struct mtd_info *mtd)
{
	s64 page = mtd->writesize, block = mtd->erasesize, size = mtd->size;
	s64 edge = pick(0, 5 * page, block, 2 * block, size - block, size);

	return edge + pick(0, 0, 0, 0, -1, 1, -page, page, -2 * page, 2 * page, 1 - page);
}

static void read_or_write(struct mtd_info *mtd, bool write)
{
	s64 page = mtd->writesize, all = mtd->oobsize, free = mtd->oobavail;
	loff_t offs = pick_offset(mtd);
	struct mtd_req_stats stats = {};
	struct mtd_oob_ops ops = { .stats = &stats };
	int ret;

	ops.mode = pick(MTD_OPS_PLACE_OOB, MTD_OPS_AUTO_OOB, MTD_OPS_RAW);
	ops.len = pick(0, 0, 0, 1, page - 1, page, page, page + 1, 2 * page);
	ops.ooboffs = pick(0, 0, 0, 1, 2, free - 1, free, all - 1, all);
	ops.ooblen = pick(0, 0, 1, 2, free, free + 1, all, all + 1, 2 * all);
	ops.datbuf = pick(0, 1, 1, 1) ? data : NULL;
	ops.oobbuf = pick(0, 1, 1, 1) ? oob : NULL;
	prandom_bytes_state(&rnd, data, 3 * page);
	prandom_bytes_state(&rnd, oob, 3 * all);

	/* The C entries let such a write spoil a page, and our chips refuse it. */
	if (write && ops.len && offs > 0)
		offs &= ~(page - 1);

	note("%s %lld mode %u len %zu oob %u+%zu: ", write ? "write" : "read", offs,
	     ops.mode, ops.len, ops.ooboffs, ops.ooblen);
	ret = write ? mtd_write_oob(mtd, offs, &ops) : mtd_read_oob(mtd, offs, &ops);
	note("%d, %zu %08x, %zu %08x, %u failed\n", ret,
	     ops.retlen, jhash(data, 3 * page, 0), ops.oobretlen, jhash(oob, 3 * all, 0),
	     stats.uncorrectable_errors);
}

static void odd_erase(struct mtd_info *mtd)
{
	struct erase_info einfo = { .addr = pick_offset(mtd) };
	int ret;

	einfo.len = pick(0, 1, mtd->writesize, mtd->erasesize, mtd->erasesize + 1);
	ret = mtd_erase(mtd, &einfo);
	note("erase %llu len %llu: %d at %lld\n", einfo.addr, einfo.len, ret, einfo.fail_addr);
}

static void check_marker(struct mtd_info *mtd, loff_t offs)
{
	note("isbad %lld: %d\n", offs, mtd_block_isbad(mtd, offs));
}

static void send_odd_requests(struct mtd_info *mtd)
{
	prandom_seed_state(&rnd, seed);

	/* The writes put noise where markers go, which the drivers judge by different rules. */
	for (loff_t offs = 0; offs < mtd->size; offs += mtd->erasesize)
		mtd_block_isbad(mtd, offs);

	for (int i = 0; i < REQUESTS; i++) {
		int kind = prandom_u32_state(&rnd) % 16;

		if (kind < 11)
			read_or_write(mtd, kind < 4);
		else if (kind < 15)
			odd_erase(mtd);
		else
			check_marker(mtd, pick_offset(mtd));
	}
}

static int read_oob_of_partial_page(struct mtd_info *master, struct mtd_oob_ops *ops)
{
	struct mtd_info *part;
	int ret, index;

	ret = mtd_add_partition(master, "partial", 0, master->writesize + 100);
	if (ret)
		return 0;

	part = get_mtd_device_nm("partial");
	if (IS_ERR(part))
		return 0;

	ret = mtd_read_oob(part, master->writesize, ops);
	index = part->index;
	put_mtd_device(part);

	return mtd_del_partition(master, index) ? 0 : ret;
}

/* Once through MTD, and then straight to the chip's driver, as a remapping layer would. */
static void go_past_the_end(struct mtd_info *mtd)
{
	struct mtd_info *master = mtd_get_master(mtd);
	struct mtd_oob_ops ops = { .ooboffs = 1, .ooblen = 2, .oobbuf = oob };
	struct erase_info einfo = { .addr = master->size, .len = master->erasesize };

	note("mtd_write_oob %d\n", mtd_write_oob(mtd, mtd->size, &ops));
	note("mtd_read_oob %d\n", mtd_read_oob(mtd, mtd->size, &ops));
	note("partial page %d\n", read_oob_of_partial_page(master, &ops));
	note("write %d\n", master->_write_oob(master, master->size, &ops));
	note("read %d\n", master->_read_oob(master, master->size, &ops));
	ops.ooblen = master->oobsize;
	note("long write %d\n", master->_write_oob(master, master->size - 1, &ops));
	note("erase %d\n", master->_erase(master, &einfo));
	note("isbad %d\n", master->_block_isbad(master, master->size));
	note("markbad %d\n", master->_block_markbad(master, master->size));
	note("lock %d\n", master->_lock(master, master->size, master->erasesize));
}

static int __init odd_requests_init(void)
{
	struct mtd_info *mtd = get_mtd_device(NULL, dev);

	if (IS_ERR(mtd))
		return PTR_ERR(mtd);

	list.data = vmalloc(LIST_SIZE);
	if (list.data && seed)
		send_odd_requests(mtd);
	else if (list.data)
		go_past_the_end(mtd);

	put_mtd_device(mtd);
	if (!list.data)
		return -ENOMEM;

	file = debugfs_create_blob("odd-requests", 0400, NULL, &list);

	return 0;
}
module_init(odd_requests_init);

static void __exit odd_requests_exit(void)
{
	debugfs_remove(file);
	vfree(list.data);
}
module_exit(odd_requests_exit);

MODULE_DESCRIPTION("Odd requests to an MTD device, for tests");
MODULE_LICENSE("GPL");
