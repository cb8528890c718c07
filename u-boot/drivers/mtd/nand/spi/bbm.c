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

/* The number of bits that are clear in a buffer. */
unsigned int spinand_count_zeros(const u8 *buf, size_t len)
{
	unsigned int zeros = 0;

	while (len--)
		zeros += 8 - generic_hweight8(*buf++);

	return zeros;
}

/* Counts the zero bits in the first @len OOB bytes of the page at @offs. */
static int marker_zeros(struct mtd_info *mtd, loff_t offs, size_t len)
{
	u8 marker[SPINAND_BBM_MAX_LEN] = { };
	struct mtd_oob_ops ops = {
		.mode = marker_mode(mtd_to_spinand(mtd)),
		.oobbuf = marker,
		.ooblen = len,
	};
	int ret;

	/* A marked page may well be uncorrectable. */
	ret = mtd_read_oob(mtd, offs, &ops);
	if (ret && !mtd_is_bitflip_or_eccerr(ret))
		return ret;

	return spinand_count_zeros(marker, len);
}

static int has_later_marker(struct mtd_info *mtd, loff_t block)
{
	u32 flags = mtd_to_spinand(mtd)->flags;
	int least = flags & SPINAND_BBM_IN_DOUBT ? 4 : 1;
	int zeros = 0;

	if (flags & SPINAND_BBM_SECONDPAGE)
		zeros = marker_zeros(mtd, block + mtd->writesize, 1);

	if (zeros >= 0 && zeros < least && (flags & SPINAND_BBM_LASTPAGE))
		zeros = marker_zeros(mtd, block + mtd->erasesize - mtd->writesize, 1);

	return zeros < 0 ? zeros : zeros >= least;
}

/**
 * spinand_holds_data() - Tell whether a page has good parity and is not erased
 * @spinand: the spinand device
 * @offs: where the page starts
 *
 * Return: 1 if so, 0 if not, or a negative error code.
 */
int spinand_holds_data(struct spinand_device *spinand, loff_t offs)
{
	const struct spinand_manufacturer_ops *ops = spinand->manufacturer->ops;
	struct nand_device *nand = spinand_to_nand(spinand);
	struct nand_page_io_req req = { };
	unsigned int zeros;
	int ret;

	nanddev_offs_to_pos(nand, offs, &req.pos);
	ret = spinand_fetch_page(spinand, &req.pos, true);
	zeros = spinand_count_zeros(spinand->databuf, nanddev_page_size(nand));
	if (ret > 0 && ops->check_page)
		ret = ops->check_page(spinand, &req, ret);
	if (ret < 0)
		return ret == -EBADMSG ? 0 : ret;

	/* Some chips leave the bitflips in an erased page. */
	return zeros > nand->eccreq.strength;
}

/*
 * No factory bad block has data in its first page. So in a block that does,
 * a single zero bit in that page's marker is a bitflip, and a marker on a later
 * page is noise from a power cut.
 */
static int is_marked(struct mtd_info *mtd, loff_t block)
{
	struct spinand_device *spinand = mtd_to_spinand(mtd);
	int ret;

	ret = marker_zeros(mtd, block, spinand_bbm_len(spinand));
	if (ret > 1)
		return 1;

	if (!ret)
		ret = has_later_marker(mtd, block);
	if (ret <= 0)
		return ret;

	ret = spinand_holds_data(spinand, block);

	return ret < 0 ? ret : !ret;
}

/**
 * spinand_bbm_isbad() - Check the markers of a block
 * @spinand: the spinand device
 * @pos: a position in the block
 *
 * Return: 1 if two readings in a row show that the block is bad, 0 if one shows
 * that it is good, or a negative error code, which the core takes for bad.
 */
int spinand_bbm_isbad(struct spinand_device *spinand,
		      const struct nand_pos *pos)
{
	struct mtd_info *mtd = spinand_to_mtd(spinand);
	loff_t block = block_start(spinand, pos);

	if (!is_marked(mtd, block))
		return 0;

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
