// SPDX-License-Identifier: GPL-2.0
/*
 * The ECC status and the OOB layout of entries made with SPINAND_CHIP().
 */

#include <linux/bitops.h>
#include <linux/errno.h>
#include <linux/mtd/spinand.h>

/* Gets one of the runs, without the bytes of the bad block marker. */
static int get_run(struct spinand_device *spinand,
		   const struct spinand_oob_runs *runs, int section,
		   struct mtd_oob_region *region)
{
	unsigned int start = runs->offset + section * runs->stride;

	if (section >= runs->count)
		return -ERANGE;

	region->offset = max(start, spinand_bbm_len(spinand));
	region->length = start + runs->length - region->offset;

	return 0;
}

static int spinand_map_ooblayout_ecc(struct mtd_info *mtd, int section,
				     struct mtd_oob_region *region)
{
	struct spinand_device *spinand = mtd_to_spinand(mtd);

	return get_run(spinand, &spinand->eccinfo.map->parity, section, region);
}

static int spinand_map_ooblayout_free(struct mtd_info *mtd, int section,
				      struct mtd_oob_region *region)
{
	struct spinand_device *spinand = mtd_to_spinand(mtd);

	return get_run(spinand, &spinand->eccinfo.map->spare, section, region);
}

const struct mtd_ooblayout_ops spinand_map_ooblayout = {
	.ecc = spinand_map_ooblayout_ecc,
	.rfree = spinand_map_ooblayout_free,
};

int spinand_map_ecc_get_status(struct spinand_device *spinand, u8 status)
{
	const struct spinand_ecc_map *map = spinand->eccinfo.map;

	return map->bitflips[(status & map->status_mask) >> __ffs(map->status_mask)];
}
