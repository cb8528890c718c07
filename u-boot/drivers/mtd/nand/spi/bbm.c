// SPDX-License-Identifier: GPL-2.0
/*
 * Bad block markers, for chips with SPINAND_BBM_* flags.
 *
 * These are the rules of Linux's Rust driver for the same chips. UBI loses the
 * data of a block that only one of the two takes for bad.
 */

#include <linux/bitops.h>
#include <linux/errno.h>
#include <linux/mtd/spinand.h>

#define SPINAND_BBM_MAX_LEN	2

/**
 * spinand_bbm_len() - Get the length of the marker on a block's first page
 * @spinand: the spinand device
 *
 * Return: the number of bytes, from the start of the OOB area.
 */
unsigned int spinand_bbm_len(struct spinand_device *spinand)
{
	return spinand->flags & SPINAND_BBM_ONE_BYTE ? 1 : SPINAND_BBM_MAX_LEN;
}

static unsigned int marker_mode(struct spinand_device *spinand)
{
	return spinand->flags & SPINAND_ECC_ALWAYS_ON ? MTD_OPS_PLACE_OOB : MTD_OPS_RAW;
}

static loff_t block_start(struct spinand_device *spinand,
			  const struct nand_pos *pos)
{
	struct nand_pos first = *pos;

	first.page = 0;

	return nanddev_pos_to_offs(spinand_to_nand(spinand), &first);
}

static unsigned int count_zero_bits(const u8 *buf, size_t len)
{
	unsigned int zeros = 0;

	while (len--)
		zeros += 8 - generic_hweight8(*buf++);

	return zeros;
}

/* Counts the zero bits in the first @len OOB bytes of the page at @offs. */
static unsigned int marker_zeros(struct mtd_info *mtd, loff_t offs, size_t len)
{
	/* A marker that cannot be read counts as set. */
	u8 marker[SPINAND_BBM_MAX_LEN] = { };
	struct mtd_oob_ops ops = {
		.mode = marker_mode(mtd_to_spinand(mtd)),
		.oobbuf = marker,
		.ooblen = len,
	};

	/* A marked page may well be uncorrectable. */
	mtd_read_oob(mtd, offs, &ops);

	return count_zero_bits(marker, len);
}

static bool has_later_marker(struct mtd_info *mtd, loff_t block)
{
	u32 flags = mtd_to_spinand(mtd)->flags;

	if ((flags & SPINAND_BBM_SECONDPAGE) &&
	    marker_zeros(mtd, block + mtd->writesize, 1))
		return true;

	return (flags & SPINAND_BBM_LASTPAGE) &&
	       marker_zeros(mtd, block + mtd->erasesize - mtd->writesize, 1);
}

/* Tells whether the page at @offs has good parity and is not erased. */
static bool holds_data(struct mtd_info *mtd, loff_t offs)
{
	unsigned int column, zeros = 0;
	u8 piece[128];
	size_t retlen;
	int ret;

	for (column = 0; column < mtd->writesize; column += sizeof(piece)) {
		ret = mtd_read(mtd, offs + column, sizeof(piece), &retlen, piece);
		if (ret && !mtd_is_bitflip(ret))
			return false;

		/* Some chips leave the bitflips in an erased page. */
		zeros += count_zero_bits(piece, sizeof(piece));
		if (zeros > mtd_to_nanddev(mtd)->eccreq.strength)
			return true;
	}

	return false;
}

/*
 * No factory bad block has data in its first page. So in a block that does,
 * a single zero bit in that page's marker is a bitflip, and a marker on a later
 * page is noise from a power cut.
 */
static bool is_marked(struct mtd_info *mtd, loff_t block)
{
	unsigned int len = spinand_bbm_len(mtd_to_spinand(mtd));
	unsigned int zeros = marker_zeros(mtd, block, len);

	if (zeros > 1)
		return true;

	if (!zeros && !has_later_marker(mtd, block))
		return false;

	return !holds_data(mtd, block);
}

/**
 * spinand_bbm_isbad() - Check the markers of a block
 * @spinand: the spinand device
 * @pos: a position in the block
 *
 * Return: true if two readings in a row show that the block is bad.
 */
bool spinand_bbm_isbad(struct spinand_device *spinand,
		       const struct nand_pos *pos)
{
	struct mtd_info *mtd = spinand_to_mtd(spinand);
	loff_t block = block_start(spinand, pos);

	if (!is_marked(mtd, block))
		return false;

	return is_marked(mtd, block);
}

/**
 * spinand_bbm_markbad() - Write the marker on the first page of a block
 * @spinand: the spinand device
 * @pos: a position in the block
 *
 * Return: 0 on success, a negative error code otherwise.
 */
int spinand_bbm_markbad(struct spinand_device *spinand,
			const struct nand_pos *pos)
{
	u8 marker[SPINAND_BBM_MAX_LEN] = { };
	struct mtd_oob_ops ops = {
		.mode = marker_mode(spinand),
		.oobbuf = marker,
		.ooblen = spinand_bbm_len(spinand),
	};

	return mtd_write_oob(spinand_to_mtd(spinand), block_start(spinand, pos), &ops);
}
