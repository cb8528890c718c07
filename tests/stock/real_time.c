// SPDX-License-Identifier: GPL-2.0
/*
 * Makes the parent of insmod a real-time task. Debian's BusyBox has no chrt.
 */

#include <linux/module.h>
#include <linux/sched.h>

static int __init real_time_init(void)
{
	sched_set_fifo(current->real_parent);

	return 0;
}
module_init(real_time_init);

static void __exit real_time_exit(void)
{
}
module_exit(real_time_exit);

MODULE_DESCRIPTION("A real-time shell, for tests");
MODULE_LICENSE("GPL");
