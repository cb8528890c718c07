// SPDX-License-Identifier: GPL-2.0
/*
 * The simulator's platform driver and debugfs files. shell.rs does the work.
 */

#include <linux/debugfs.h>
#include <linux/mod_devicetable.h>
#include <linux/platform_device.h>
#include <linux/seq_file.h>

#include "shell.h"

static struct dentry *sim_root;

static int sim_show(struct seq_file *s, void *unused)
{
	spinand_sim_show(s->private, file_dentry(s->file)->d_name.name, s);

	return 0;
}

static ssize_t sim_write(struct file *file, const char __user *text, size_t len,
			 loff_t *pos)
{
	return spinand_sim_command(file_inode(file)->i_private, text, len) ?: len;
}
DEFINE_SHOW_STORE_ATTRIBUTE(sim);

static int sim_probe(struct platform_device *pdev)
{
	struct sim_board *board;
	struct dentry *dir;
	int ret;

	ret = spinand_sim_add(&pdev->dev, &board);
	if (ret)
		return ret;

	platform_set_drvdata(pdev, board);
	dir = debugfs_create_dir(dev_name(&pdev->dev), sim_root);
	debugfs_create_file("control", 0600, dir, board, &sim_fops);
	debugfs_create_file("stats", 0400, dir, board, &sim_fops);
	debugfs_create_file("trace", 0400, dir, board, &sim_fops);

	return 0;
}

static void sim_remove(struct platform_device *pdev)
{
	debugfs_lookup_and_remove(dev_name(&pdev->dev), sim_root);
	spinand_sim_remove(platform_get_drvdata(pdev));
}

static const struct of_device_id sim_ids[] = {
	{ .compatible = "test,spinand-sim" },
	{ }
};

static struct platform_driver sim_driver = {
	.probe = sim_probe,
	.remove = sim_remove,
	.driver = {
		.name = "spinand-sim",
		.of_match_table = sim_ids,
	},
};

static int __init sim_init(void)
{
	sim_root = debugfs_create_dir("spinand-sim", NULL);

	return platform_driver_register(&sim_driver);
}
device_initcall(sim_init);
