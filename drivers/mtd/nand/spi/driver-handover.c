// SPDX-License-Identifier: GPL-2.0
/*
 * Whether a chip of the core's tables can be probed again, for a driver that has
 * come late, without anybody noticing.
 */

#include <linux/of.h>
#include <linux/once.h>
#include <linux/xarray.h>

#include "driver.h"

/* The numbers of all registered MTD devices */
static DEFINE_XARRAY(spinand_mtd_numbers);

static int spinand_add_user(struct mtd_info *mtd)
{
	struct spinand_chip *chip = mtd_to_spinand_chip(mtd);

	if (!atomic_inc_unless_negative(&chip->users))
		return -ENODEV;

	spinand_chip_get(chip);

	return 0;
}

static void spinand_remove_user(struct mtd_info *mtd)
{
	struct spinand_chip *chip = mtd_to_spinand_chip(mtd);

	atomic_dec(&chip->users);
	spinand_chip_put(chip);
}

/* Called with the MTD table locked, when @mtd comes or goes. */
static void spinand_note_change(struct mtd_info *mtd)
{
	struct mtd_info *master = mtd_get_master(mtd);
	struct spinand_chip *chip;

	if (master->_get_device != spinand_add_user)
		return;

	chip = mtd_to_spinand_chip(mtd);
	chip->last_index = max(chip->last_index, mtd->index);
	if (mtd_is_partition(mtd) && mtd->parent != master)
		chip->nested = true;

	/* Another probe would undo a user's change, so that is a use for good. */
	if (device_is_bound(chip->dev))
		atomic_inc_unless_negative(&chip->users);
}

/* Without the memory, the number looks free. That only prevents a hand-over. */
static void spinand_number_taken(struct mtd_info *mtd)
{
	xa_store(&spinand_mtd_numbers, mtd->index, mtd, GFP_KERNEL);
	spinand_note_change(mtd);
}

static void spinand_number_freed(struct mtd_info *mtd)
{
	xa_erase(&spinand_mtd_numbers, mtd->index);
	spinand_note_change(mtd);
}

static struct mtd_notifier spinand_handover_notifier = {
	.add = spinand_number_taken,
	.remove = spinand_number_freed,
};

/* Follows a new chip's users and partitions, unless a driver then takes it. */
void spinand_handover_watch(struct spinand_chip *chip)
{
	struct mtd_info *mtd = spinand_to_mtd(&chip->spinand);

	DO_ONCE_SLEEPABLE(register_mtd_user, &spinand_handover_notifier);

	mtd->_get_device = spinand_add_user;
	mtd->_put_device = spinand_remove_user;
}

/* MTD gives out the lowest free number, so another probe would fill any gap. */
static bool spinand_keeps_numbers(struct spinand_chip *chip)
{
	for (int i = 0; i < chip->last_index; i++) {
		if (!xa_load(&spinand_mtd_numbers, i))
			return false;
	}

	return true;
}

static bool spinand_is_partition_table(struct device_node *np)
{
	return of_node_name_eq(np, "partitions") &&
	       of_property_match_string(np, "compatible", "fixed-partitions") == 0;
}

/*
 * Whether the nodes below @np are fixed partitions and no more. NVMEM consumers
 * and concatenations use a partition without being counted. A compatible can
 * choose a parser that reads the flash. It also gets a platform device, which
 * MTD never removes, and which keeps its parent's name and number taken.
 */
static bool spinand_has_plain_nodes(struct device_node *np)
{
	for_each_child_of_node_scoped(np, child) {
		if (child->phandle || of_property_present(child, "part-concat-next"))
			return false;

		if (of_property_present(child, "compatible") &&
		    !spinand_is_partition_table(child))
			return false;

		if (!spinand_has_plain_nodes(child))
			return false;
	}

	return true;
}

/*
 * Whether a partition parser that the first probe could not load may find something
 * in the second. That of the command line takes its table from a module parameter,
 * which cannot be seen from here.
 */
static bool spinand_may_gain_partitions(struct spinand_chip *chip)
{
	if (IS_MODULE(CONFIG_MTD_CMDLINE_PARTS))
		return true;

	return IS_MODULE(CONFIG_MTD_OF_PARTS) && of_get_child_count(chip->dev->of_node) &&
	       !mtd_has_partitions(spinand_to_mtd(&chip->spinand));
}

/*
 * Whether the chip can be handed over. If so, it gets no new users, and the caller
 * has to unbind it. The caller holds the device's lock.
 */
bool spinand_handover_begin(struct spinand_chip *chip)
{
	const char *obstacle;

	if (chip->nested || !spinand_has_plain_nodes(chip->dev->of_node))
		obstacle = "has more than plain partitions";
	else if (spinand_may_gain_partitions(chip))
		obstacle = "may get other partitions";
	else if (!spinand_keeps_numbers(chip))
		obstacle = "would get other MTD numbers";
	else if (atomic_cmpxchg(&chip->users, 0, -1) > 0)
		obstacle = "repartitioned or in use";
	else
		return true;

	dev_warn(chip->dev, "%s, so it stays with the %s table until it is bound again\n",
		 obstacle, chip->spinand.manufacturer->name);

	return false;
}
