// SPDX-License-Identifier: GPL-2.0
/*
 * One fault for each of the kernel's checkers, to show that its report fails a
 * test. Without the checker, none of them has any effect.
 */

#include <linux/module.h>
#include <linux/mutex.h>
#include <linux/slab.h>
#include <linux/string.h>

static char *fault = "";
module_param(fault, charp, 0);
MODULE_PARM_DESC(fault, "overflow, deadlock, sleep or leak");

static DEFINE_MUTEX(first);
static DEFINE_MUTEX(second);

static noinline u8 *allocate(void)
{
	/* Less than the slab's objects hold, so the next byte is padding. */
	u8 *bytes = kzalloc(100, GFP_KERNEL);

	OPTIMIZER_HIDE_VAR(bytes);
	return bytes;
}

static void lock_both(struct mutex *outer, struct mutex *inner)
{
	mutex_lock(outer);
	mutex_lock(inner);
	mutex_unlock(inner);
	mutex_unlock(outer);
}

static int __init canary_init(void)
{
	if (!strcmp(fault, "overflow")) {
		u8 *bytes = allocate();

		if (!bytes)
			return -ENOMEM;
		bytes[100] = 1;
		kfree(bytes);
	} else if (!strcmp(fault, "deadlock")) {
		lock_both(&first, &second);
		lock_both(&second, &first);
	} else if (!strcmp(fault, "sleep")) {
		preempt_disable();
		might_sleep();
		preempt_enable();
	} else if (!strcmp(fault, "leak")) {
		/* A stale pointer may hide one or two. */
		for (int i = 0; i < 8; i++)
			allocate();
	} else {
		return -EINVAL;
	}

	return 0;
}
module_init(canary_init);

MODULE_DESCRIPTION("Faults for the kernel's checkers to find");
MODULE_LICENSE("GPL");
