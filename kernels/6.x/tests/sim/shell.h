/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What shell.rs exports.
 */
#ifndef __SPINAND_SIM_SHELL_H
#define __SPINAND_SIM_SHELL_H

#include <linux/device.h>
#include <linux/seq_file.h>

struct sim_board;

int spinand_sim_add(struct device *dev, struct sim_board **board);
void spinand_sim_remove(struct sim_board *board);
void spinand_sim_show(struct sim_board *board, const char *name, struct seq_file *s);
int spinand_sim_command(struct sim_board *board, const char __user *text, size_t len);

#endif /* __SPINAND_SIM_SHELL_H */
