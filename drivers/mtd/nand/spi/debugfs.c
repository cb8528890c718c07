// SPDX-License-Identifier: GPL-2.0
/*
 * spi-nand/<device>/params in debugfs: a chip driver's state, for bug reports.
 */

#include <linux/cleanup.h>
#include <linux/debugfs.h>
#include <linux/once.h>
#include <linux/seq_file.h>

#include "driver.h"

static struct dentry *spinand_debugfs_root;

static int spinand_params_show(struct seq_file *s, void *data)
{
	struct spinand_chip *chip = s->private;

	guard(mutex)(&chip->lock);

	return chip->driver->show(&chip->spinand, s);
}
DEFINE_SHOW_ATTRIBUTE(spinand_params);

static void spinand_debugfs_create_root(void)
{
	spinand_debugfs_root = debugfs_create_dir("spi-nand", NULL);
}

static void spinand_debugfs_remove(void *dir)
{
	debugfs_remove(dir);
}

/*
 * The file outlives the core's buffers for a moment when the chip is unbound,
 * so &spinand_driver.show gets no access to the chip.
 */
int spinand_debugfs_register(struct spinand_chip *chip)
{
	struct dentry *dir;

	DO_ONCE_SLEEPABLE(spinand_debugfs_create_root);

	dir = debugfs_create_dir(dev_name(chip->dev), spinand_debugfs_root);
	debugfs_create_file("params", 0400, dir, chip, &spinand_params_fops);

	return devm_add_action_or_reset(chip->dev, spinand_debugfs_remove, dir);
}
