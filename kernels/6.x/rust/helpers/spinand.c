// SPDX-License-Identifier: GPL-2.0

#include <linux/delay.h>
#include <linux/hrtimer.h>
#include <linux/property.h>

void rust_helper_spinand_udelay(unsigned long us)
{
	udelay(us);
}

void rust_helper_spinand_usleep(unsigned long min, unsigned long max)
{
	usleep_range(min, max);
}

unsigned int rust_helper_spinand_timer_resolution(void)
{
	return hrtimer_resolution;
}

void rust_helper_spinand_fwnode_put(struct fwnode_handle *fwnode)
{
	fwnode_handle_put(fwnode);
}
