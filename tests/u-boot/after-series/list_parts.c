// SPDX-License-Identifier: GPL-2.0
/*
 * The command list_parts prints U-Boot's entries for our parts, in the form in
 * which tests/check/src/table.rs prints the Linux driver's.
 */

#include <command.h>
#include <stdio.h>
#include <linux/mtd/spinand.h>

static void print_oob(struct mtd_info *mtd)
{
	struct mtd_oob_region region;
	int i;

	printf(" free");
	for (i = 0; !mtd_ooblayout_free(mtd, i, &region); i++)
		printf(" %u+%u", region.offset, region.length);

	printf(" parity");
	for (i = 0; !mtd_ooblayout_ecc(mtd, i, &region); i++)
		printf(" %u+%u", region.offset, region.length);
}

/* The bitflips that each value of status bits 6 to 4 stands for. */
static void print_ecc_codes(struct spinand_device *spinand,
			    const struct spinand_info *info)
{
	int code, flips;

	printf(" codes");
	for (code = 0; code < 8; code++) {
		flips = info->eccinfo.get_status(spinand, code << 4);
		if (flips < 0)
			printf(" failed");
		else
			printf(" %d", flips);
	}
}

static void print_part(u8 manufacturer, const struct spinand_info *info)
{
	const struct nand_memory_organization *memorg = &info->memorg;
	struct spinand_device spinand = {
		.base.eccreq = info->eccreq,
		.eccinfo = info->eccinfo,
		.flags = info->flags,
	};
	struct mtd_info mtd = {
		.priv = &spinand.base,
		.writesize = memorg->pagesize,
		.oobsize = memorg->oobsize,
		.ooblayout = info->eccinfo.ooblayout,
	};
	int i;

	printf("part %02x", manufacturer);
	for (i = 0; i < info->devid.len; i++)
		printf(" %02x", info->devid.id[i]);
	printf(" page %u+%u pages %u blocks %u bad %u planes %u",
	       memorg->pagesize, memorg->oobsize, memorg->pages_per_eraseblock,
	       memorg->eraseblocks_per_lun, memorg->max_bad_eraseblocks_per_lun,
	       memorg->planes_per_lun);
	printf(" qe %d", !!(info->flags & SPINAND_HAS_QE_BIT));
	printf(" markers %d%d%d of %u", !!(info->flags & SPINAND_BBM_FIRSTPAGE),
	       !!(info->flags & SPINAND_BBM_SECONDPAGE),
	       !!(info->flags & SPINAND_BBM_LASTPAGE), spinand_bbm_len(&spinand));
	printf(" ecc %u/%u", info->eccreq.strength, info->eccreq.step_size);
	print_ecc_codes(&spinand, info);
	print_oob(&mtd);
	printf("\n");
}

/* Prints the entries that have all of @flags. */
static void print_parts(const struct spinand_manufacturer *vendor, u32 flags)
{
	size_t i;

	for (i = 0; i < vendor->nchips; i++)
		if ((vendor->chips[i].flags & flags) == flags)
			print_part(vendor->id, &vendor->chips[i]);
}

static int do_list_parts(struct cmd_tbl *cmdtp, int flag, int argc,
			 char *const argv[])
{
	print_parts(&esmt_a_spinand_manufacturer, 0);
	print_parts(&etron_spinand_manufacturer, 0);
	print_parts(&etron_01_spinand_manufacturer, 0);
	print_parts(&micron_spinand_manufacturer, SPINAND_BBM_FIRSTPAGE);
	print_parts(&zetta_spinand_manufacturer, 0);

	return CMD_RET_SUCCESS;
}

U_BOOT_CMD(list_parts, 1, 0, do_list_parts, "list the Etron, ESMT and Zetta SPI NAND chips", "");
