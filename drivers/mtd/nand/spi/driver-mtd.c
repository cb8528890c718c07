// SPDX-License-Identifier: GPL-2.0
/*
 * The MTD operations that differ for chips of a registered driver.
 */

#include <linux/cleanup.h>

#include "driver.h"

/* UBI takes -EIO for a worn block, which a locked one is not. */
int spinand_driver_check_unlocked(struct spinand_device *spinand,
				  const struct nand_pos *pos)
{
	int ret;

	if (!spinand->driver)
		return 0;

	ret = spinand->driver->is_locked(spinand, pos->eraseblock,
					 pos->eraseblock + 1);

	return ret > 0 ? -EROFS : ret;
}

/*
 * nanddev_isbad() cannot fail, and remembers its first answer. Fill in the
 * block's status beforehand, so that an error leaves it unknown.
 */
static int spinand_driver_isbad(struct spinand_device *spinand,
				const struct nand_pos *pos)
{
	struct nand_device *nand = spinand_to_nand(spinand);
	unsigned int entry = nanddev_bbt_pos_to_entry(nand, pos);
	int ret;

	if (nanddev_bbt_get_block_status(nand, entry) ==
	    NAND_BBT_BLOCK_STATUS_UNKNOWN) {
		ret = spinand->driver->isbad(spinand, pos->eraseblock);
		if (ret < 0)
			return ret;

		nanddev_bbt_set_block_status(nand, entry,
					     ret ? NAND_BBT_BLOCK_FACTORY_BAD :
						   NAND_BBT_BLOCK_GOOD);
	}

	return nanddev_isbad(nand, pos);
}

static int spinand_driver_mtd_isbad(struct mtd_info *mtd, loff_t offs)
{
	struct spinand_device *spinand = mtd_to_spinand(mtd);
	struct nand_pos pos;

	nanddev_offs_to_pos(mtd_to_nanddev(mtd), offs, &pos);

	guard(mutex)(&spinand->lock);

	return spinand_driver_isbad(spinand, &pos);
}

static int spinand_driver_mtd_markbad(struct mtd_info *mtd, loff_t offs)
{
	struct spinand_device *spinand = mtd_to_spinand(mtd);
	struct nand_device *nand = mtd_to_nanddev(mtd);
	struct nand_pos pos;
	int ret;

	nanddev_offs_to_pos(nand, offs, &pos);

	guard(mutex)(&spinand->lock);

	ret = spinand_driver_isbad(spinand, &pos);
	if (ret)
		return min(ret, 0);

	ret = spinand_driver_check_unlocked(spinand, &pos);
	if (ret)
		return ret;

	ret = spinand->driver->markbad(spinand, pos.eraseblock);
	if (ret)
		return ret;

	mtd->ecc_stats.badblocks++;

	return nanddev_bbt_set_block_status(nand,
					    nanddev_bbt_pos_to_entry(nand, &pos),
					    NAND_BBT_BLOCK_WORN);
}

static int spinand_driver_mtd_erase(struct mtd_info *mtd,
				    struct erase_info *einfo)
{
	struct spinand_device *spinand = mtd_to_spinand(mtd);
	struct nand_device *nand = mtd_to_nanddev(mtd);
	struct nand_pos pos, last;
	int ret;

	nanddev_offs_to_pos(nand, einfo->addr, &pos);
	nanddev_offs_to_pos(nand, einfo->addr + einfo->len - 1, &last);

	guard(mutex)(&spinand->lock);

	for (; nanddev_pos_cmp(&pos, &last) <= 0;
	     nanddev_pos_next_eraseblock(nand, &pos)) {
		ret = spinand_driver_check_unlocked(spinand, &pos);
		if (!ret)
			ret = spinand_driver_isbad(spinand, &pos);
		if (ret < 0) {
			einfo->fail_addr = nanddev_pos_to_offs(nand, &pos);
			return ret;
		}
	}

	return nanddev_mtd_erase(mtd, einfo);
}

static int spinand_driver_set_lock(struct mtd_info *mtd, loff_t offs, u64 len,
				   bool lock)
{
	struct spinand_device *spinand = mtd_to_spinand(mtd);

	if (mtd_mod_by_eb(offs, mtd) || mtd_mod_by_eb(len, mtd))
		return -EINVAL;

	guard(mutex)(&spinand->lock);

	return spinand->driver->set_lock(spinand, mtd_div_by_eb(offs, mtd),
					 mtd_div_by_eb(offs + len, mtd), lock);
}

static int spinand_driver_mtd_lock(struct mtd_info *mtd, loff_t offs, u64 len)
{
	return spinand_driver_set_lock(mtd, offs, len, true);
}

static int spinand_driver_mtd_unlock(struct mtd_info *mtd, loff_t offs, u64 len)
{
	return spinand_driver_set_lock(mtd, offs, len, false);
}

static int spinand_driver_mtd_is_locked(struct mtd_info *mtd, loff_t offs,
					u64 len)
{
	struct spinand_device *spinand = mtd_to_spinand(mtd);

	guard(mutex)(&spinand->lock);

	return spinand->driver->is_locked(spinand, mtd_div_by_eb(offs, mtd),
					  mtd_div_by_eb(offs + len - 1, mtd) + 1);
}

static void spinand_driver_mtd_resume(struct mtd_info *mtd)
{
	struct spinand_device *spinand = mtd_to_spinand(mtd);
	int ret;

	guard(mutex)(&spinand->lock);

	ret = spinand->driver->resume(spinand);
	if (ret)
		dev_err(mtd->dev.parent, "failed to resume: %d\n", ret);
}

/* Called once the core has chosen the ECC engine and set its MTD operations. */
int spinand_driver_setup(struct spinand_device *spinand)
{
	struct nand_device *nand = spinand_to_nand(spinand);
	struct mtd_info *mtd = spinand_to_mtd(spinand);
	int ret;

	if (!spinand->driver)
		return 0;

	/* Most host engines leave their type out of the context. */
	spinand->driver_io = nand->ecc.user_conf.engine_type !=
			     NAND_ECC_ENGINE_TYPE_ON_HOST;

	scoped_guard(mutex, &spinand->lock)
		ret = spinand->driver->setup(spinand);
	if (ret)
		return ret;

	mtd->_block_isbad = spinand_driver_mtd_isbad;
	mtd->_block_markbad = spinand_driver_mtd_markbad;
	mtd->_erase = spinand_driver_mtd_erase;
	mtd->_resume = spinand_driver_mtd_resume;
	mtd->otp_writesize = spinand->features.otp_writesize;

	if (spinand->features.locks) {
		mtd->_lock = spinand_driver_mtd_lock;
		mtd->_unlock = spinand_driver_mtd_unlock;
		mtd->_is_locked = spinand_driver_mtd_is_locked;
	}

	return 0;
}
