// SPDX-License-Identifier: GPL-2.0
/*
 * What the core's tables make of a chip that a driver has an entry for.
 *
 * The tables take some ESMT chips for GigaDevice's, whose ID differs only from its
 * third byte on. The facts about those have to be here, because they matter until
 * the driver's module is loaded.
 */

#include <linux/bitmap.h>
#include <linux/slab.h>
#include <linux/string.h>

#include "driver.h"

#define ESMT_F50L1G41A		0x21
#define ESMT_F50L2G41KA		0x41
#define ESMT_F50D2G41KA		0x51
#define ESMT_KA_ECC_STRENGTH	8
#define JEDEC_CONTINUATION	0x7f

static const struct spinand_info *
spinand_find_in_table(const struct spinand_id *id, enum spinand_readid_method method,
		      const struct spinand_manufacturer *table)
{
	if (table->id != id->data[0])
		return NULL;

	for (size_t i = 0; i < table->nchips; i++) {
		const struct spinand_devid *devid = &table->chips[i].devid;

		if (devid->method == method && !memcmp(id->data + 1, devid->id, devid->len))
			return &table->chips[i];
	}

	return NULL;
}

/*
 * The entry that the core would match if it went on from @method. An address byte
 * and a dummy byte get the same answer from the chips that drivers have.
 */
const struct spinand_info *
spinand_find_table_entry(const struct spinand_id *id, enum spinand_readid_method method,
			 const struct spinand_manufacturer * const *tables,
			 unsigned int ntables)
{
	const struct spinand_info *entry = NULL;

	for (; !entry && method <= SPINAND_READID_METHOD_OPCODE_DUMMY; method++) {
		for (unsigned int i = 0; !entry && i < ntables; i++)
			entry = spinand_find_in_table(id, method, tables[i]);
	}

	return entry;
}

/**
 * spinand_driver_table_entry() - The entry that the chip would have without a driver
 * @spinand: the chip
 *
 * Return: a static entry, or NULL if the core's tables do not know the ID.
 */
const struct spinand_info *spinand_driver_table_entry(struct spinand_device *spinand)
{
	return spinand_to_chip(spinand)->table_entry;
}

/* Whether a GigaDevice entry has a chip that the driver will know better. */
bool spinand_awaits_driver(struct spinand_device *spinand)
{
	const u8 *id = spinand->id.data;

	if (strcmp(spinand->manufacturer->name, "GigaDevice") || id[2] != JEDEC_CONTINUATION)
		return false;

	if (id[1] == ESMT_F50L1G41A || id[1] == ESMT_F50L2G41KA)
		return IS_ENABLED(CONFIG_MTD_SPI_NAND_RUST_ESMT);

	return id[1] == ESMT_F50D2G41KA && IS_ENABLED(CONFIG_MTD_SPI_NAND_RUST_TAKE_OVER);
}

/* Whether the page at @offs holds data, or cannot be read to find that out. */
static bool spinand_may_hold_data(struct mtd_info *mtd, loff_t offs, void *page)
{
	struct mtd_oob_ops ops = { .len = mtd->writesize, .datbuf = page };
	unsigned int bits = mtd->writesize * BITS_PER_BYTE;
	int ret;

	ret = mtd->_read_oob(mtd, offs, &ops);
	if (ret == -EBADMSG)
		return false;

	/* The entry gives -EINVAL for ESMT's code for 4 to 6 bitflips. */
	if (ret < 0 && ret != -EINVAL)
		return true;

	return bits - bitmap_weight(page, bits) > ESMT_KA_ECC_STRENGTH;
}

/* Looks at the first page of each block that the entry lacks, as the driver does. */
static bool spinand_upper_half_is_blank(struct spinand_chip *chip)
{
	struct nand_device *nand = &chip->spinand.base;
	struct mtd_info *mtd = nanddev_to_mtd(nand);
	unsigned int half = nand->memorg.eraseblocks_per_lun;
	struct mtd_ecc_stats stats = mtd->ecc_stats;
	void *page = kmalloc(mtd->writesize, GFP_KERNEL);
	bool blank = page;
	struct nand_pos pos;

	nand->memorg.eraseblocks_per_lun = 2 * half;
	for (unsigned int block = half; blank && block < 2 * half; block++) {
		loff_t offs = spinand_block_to_offs(chip, block);

		nanddev_offs_to_pos(nand, offs, &pos);
		/* One odd reading must not keep a board from its root file system. */
		blank = !spinand_may_hold_data(mtd, offs, page) ||
			!spinand_may_hold_data(mtd, offs, page) ||
			nand->ops->isbad(nand, &pos);
	}
	nand->memorg.eraseblocks_per_lun = half;
	mtd->ecc_stats = stats;
	kfree(page);

	return blank;
}

/*
 * Whether a chip that awaits its driver can run under the entry meanwhile. A board
 * that has always done so may need it to reach the module. The core has finished
 * the set-up, and has not registered the MTD device.
 */
bool spinand_table_entry_is_safe(struct spinand_chip *chip)
{
	const char *fault = NULL;

	if (chip->spinand.id.data[1] == ESMT_F50L1G41A) {
		/* Its parity begins in the marker's second byte. */
		if (spinand_is_on_die(&chip->spinand.base))
			fault = "take written blocks for bad";
	} else if (!spinand_upper_half_is_blank(chip)) {
		fault = "hide the data in its upper half";
	}

	if (fault)
		dev_err(chip->dev,
			"this ESMT chip waits for spinand_rust, since the GigaDevice entry would %s\n",
			fault);

	return !fault;
}
