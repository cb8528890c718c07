// SPDX-License-Identifier: GPL-2.0
/*
 * The first bytes of a page, where UBI has its headers.
 *
 * UBI checks a block's marker, and then reads the start of its first two pages.
 * The core takes three array reads for that, and moves two whole pages. Here the
 * marker and the first header share an array read, and only the headers move.
 * A page with an error, or with bitflips that have to be counted, is left to the core.
 */

#include <linux/errno.h>
#include <linux/mtd/spinand.h>

/* Returns the zero bits of the header, or a negative number if it is in doubt. */
static int read_header(struct spinand_device *spinand, loff_t offs, u8 *marker)
{
	struct nand_device *nand = spinand_to_nand(spinand);
	struct spinand_header *header = &spinand->header;
	struct nand_pos pos;
	int zeros;

	header->kept = false;
	nanddev_offs_to_pos(nand, offs, &pos);
	header->bitflips = spinand_fetch_header(spinand, &pos, marker);
	if (header->bitflips < 0)
		return header->bitflips;

	/* Some chips leave the bitflips in an erased page, and report none. */
	zeros = spinand_count_zeros(header->bytes, sizeof(header->bytes));
	if (zeros && zeros <= spinand_max_page_bitflips(spinand))
		return -EBADMSG;

	header->offs = offs;
	header->kept = true;

	return zeros;
}

/**
 * spinand_header_proves_good() - Look at the start of a block, and keep it for the next read
 * @spinand: the spinand device
 * @pos: a position in the block
 *
 * ECC may cover the marker, but has not changed it if it reports no bitflip.
 *
 * Return: true if the first page has data without a bitflip, and a clean marker.
 * Otherwise the markers still have to be checked.
 */
bool spinand_header_proves_good(struct spinand_device *spinand,
				const struct nand_pos *pos)
{
	struct nand_pos first = *pos;
	u8 marker[2] = { };
	loff_t offs;

	first.page = 0;
	offs = nanddev_pos_to_offs(spinand_to_nand(spinand), &first);

	return read_header(spinand, offs, marker) > 0 && !spinand->header.bitflips &&
	       !spinand_count_zeros(marker, spinand_bbm_len(spinand));
}

static bool is_header_read(struct mtd_info *mtd, loff_t from, const struct mtd_oob_ops *ops)
{
	return ops->mode != MTD_OPS_RAW && ops->datbuf && !ops->ooblen &&
	       ops->len == sizeof(mtd_to_spinand(mtd)->header.bytes) &&
	       !mtd_mod_by_ws(from, mtd) && from < mtd->size;
}

static int header_read_oob(struct mtd_info *mtd, loff_t from, struct mtd_oob_ops *ops)
{
	struct spinand_device *spinand = mtd_to_spinand(mtd);
	struct spinand_header *header = &spinand->header;

	if (!is_header_read(mtd, from, ops))
		return header->core_read(mtd, from, ops);

	if ((!header->kept || header->offs != from) && read_header(spinand, from, NULL) < 0)
		return header->core_read(mtd, from, ops);

	/* Whoever reads it again wants to see the flash. */
	header->kept = false;
	if (header->bitflips && spinand->manufacturer->ops->check_page)
		return header->core_read(mtd, from, ops);

	memcpy(ops->datbuf, header->bytes, ops->len);
	ops->retlen = ops->len;
	mtd->ecc_stats.corrected += header->bitflips;

	return header->bitflips;
}

static int header_write_oob(struct mtd_info *mtd, loff_t to, struct mtd_oob_ops *ops)
{
	struct spinand_header *header = &mtd_to_spinand(mtd)->header;

	header->kept = false;

	return header->core_write(mtd, to, ops);
}

static int header_erase(struct mtd_info *mtd, struct erase_info *instr)
{
	struct spinand_header *header = &mtd_to_spinand(mtd)->header;
	int ret = header->core_erase(mtd, instr);

	/* The erase itself checks the marker first. */
	header->kept = false;

	return ret;
}

/**
 * spinand_header_init() - Put the short way for headers before the MTD's operations
 * @spinand: the spinand device, whose entry must have a get_status()
 */
void spinand_header_init(struct spinand_device *spinand)
{
	struct spinand_header *header = &spinand->header;
	struct mtd_info *mtd = spinand_to_mtd(spinand);

	header->core_read = mtd->_read_oob;
	header->core_write = mtd->_write_oob;
	header->core_erase = mtd->_erase;
	mtd->_read_oob = header_read_oob;
	mtd->_write_oob = header_write_oob;
	mtd->_erase = header_erase;
	mtd->quick_scan = true;
}
