// SPDX-License-Identifier: GPL-2.0
/*
 * A stand-in for MediaTek's block remapping. It hides the last blocks of a whole
 * chip and the OOB beyond 64 bytes, and replaces a block whose write or erase
 * fails with a hidden one. A request must stay within a block.
 */

#include <linux/module.h>
#include <linux/mtd/mtd.h>

#define MAX_SPARES	128
#define OOB_SIZE	64

static unsigned int hidden = 16;
module_param(hidden, uint, 0);
MODULE_PARM_DESC(hidden, "How many blocks to hide");

static struct mtd_info *remapped;
/* Its size and operations without this module */
static struct mtd_info below;

static unsigned int replaced[MAX_SPARES];
static unsigned int spares_used;
module_param(spares_used, uint, 0444);
MODULE_PARM_DESC(spares_used, "How many blocks have been replaced");

static loff_t remap_translate(loff_t offs)
{
	for (int i = spares_used - 1; i >= 0; i--) {
		if (replaced[i] == mtd_div_by_eb(offs, remapped))
			return remapped->size + i * remapped->erasesize +
			       mtd_mod_by_eb(offs, remapped);
	}

	return offs;
}

/* Whether there was a spare for the block. */
static bool remap_replace(loff_t offs)
{
	if (spares_used == min(hidden, MAX_SPARES))
		return false;

	replaced[spares_used++] = mtd_div_by_eb(offs, remapped);

	return true;
}

static int remap_read(struct mtd_info *mtd, loff_t from, struct mtd_oob_ops *ops)
{
	return below._read_oob(mtd, remap_translate(from), ops);
}

static int remap_write(struct mtd_info *mtd, loff_t to, struct mtd_oob_ops *ops)
{
	int ret;

	do
		ret = below._write_oob(mtd, remap_translate(to), ops);
	while (ret && remap_replace(to));

	return ret;
}

static int remap_erase(struct mtd_info *mtd, struct erase_info *instr)
{
	struct erase_info block = { .len = mtd->erasesize };
	int ret;

	do {
		block.addr = remap_translate(instr->addr);
		ret = below._erase(mtd, &block);
	} while (ret && remap_replace(instr->addr));

	return ret;
}

static int remap_isbad(struct mtd_info *mtd, loff_t offs)
{
	int ret;

	do
		ret = below._block_isbad(mtd, remap_translate(offs));
	while (ret && remap_replace(offs));

	return ret;
}

static int __init remap_init(void)
{
	remapped = get_mtd_device(NULL, 0);
	if (IS_ERR(remapped))
		return PTR_ERR(remapped);

	below = *remapped;
	remapped->size -= hidden * remapped->erasesize;
	remapped->oobsize = OOB_SIZE;
	remapped->_read_oob = remap_read;
	remapped->_write_oob = remap_write;
	remapped->_erase = remap_erase;
	remapped->_block_isbad = remap_isbad;

	return 0;
}
module_init(remap_init);

static void __exit remap_exit(void)
{
	remapped->size = below.size;
	remapped->oobsize = below.oobsize;
	remapped->_read_oob = below._read_oob;
	remapped->_write_oob = below._write_oob;
	remapped->_erase = below._erase;
	remapped->_block_isbad = below._block_isbad;
	put_mtd_device(remapped);
}
module_exit(remap_exit);

MODULE_DESCRIPTION("Block remapping over an MTD device, for tests");
MODULE_LICENSE("GPL");
