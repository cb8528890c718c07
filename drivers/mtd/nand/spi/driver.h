/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What is kept beside each SPI NAND device for the sake of chip drivers.
 *
 * Each file calls only those above it:
 *
 * driver-workarounds.c	answers to bugs in the lifetime of MTD devices
 * driver-power.c	requests during a suspend or a shutdown
 * driver-controller.c	the controller, and the commands chosen for it
 * driver-tables.c	what the core's tables make of a driver's chip
 * driver-engine.c	transfers through a host or software ECC engine
 * driver-io.c		requests, split into pages for the driver
 * driver-otp.c		the OTP operations
 * driver-of.c		what the device tree asks for, and the chip cannot give
 * debugfs.c		the driver's state
 * driver-mtd.c		the MTD operations and the set-up
 * sysfs-health.c	the counts for monitoring
 * sysfs.c		the identity and the lock controls
 * driver-handover.c	whether a chip can leave a table of the core
 * driver-registry.c	the list of drivers, and how chips find theirs
 */
#ifndef __SPINAND_DRIVER_INTERNAL_H
#define __SPINAND_DRIVER_INTERNAL_H

#include <linux/bitops.h>
#include <linux/cleanup.h>
#include <linux/math64.h>
#include <linux/minmax.h>
#include <linux/mtd/spinand-driver.h>
#include <linux/mtd/spinand-hooks.h>
#include <linux/sched.h>

#include "driver-compat.h"

/**
 * struct spinand_chip - a SPI NAND device and its registered driver
 * @spinand: the core's state
 * @dev: the SPI device
 * @id_method: how the core last read the ID
 * @table_entry: the entry of the core's tables for that ID, if there is one
 * @declined_by: a driver that has matched the ID, and then declined the chip
 * @attach_error: why a driver that has claimed the chip could not attach to it
 * @users: for a hand-over: the number of users of the MTD device, and of changes
 *	   to its partitions since the probe; negative to refuse the first
 * @last_index: for a hand-over: the highest number among its MTD devices
 * @nested: for a hand-over: one of its partitions has partitions
 * @driver: the driver, or NULL for a chip of the core's tables. The rest is
 *	    for chips that have one
 * @owner: its module
 * @core: what it borrows from the core
 * @buffer: its buffer, from before &spinand_driver.attach until the detach
 * @features: what it found that the chip can do
 * @lock: held around its hooks
 * @gone: the chip is unbound. Like the next three, this is under @lock
 * @suspender: the task that has suspended the chip, until it is resumed
 * @rebooter: the task that has shut the chip down, if any
 * @holds_host: the present request has the device lock of the controller
 * @hold_until: when other tasks stop waiting for those two, in jiffies; 0 until one waits
 * @host_has_slept: this suspend is known to have reached the controller
 * @asleep: the system is between its noirq callbacks
 * @auto_oob: the latest read or write is in MTD_OPS_AUTO_OOB
 * @erases_put_off: how many erases in a row have failed with -EAGAIN
 * @unreadable: a bit for each block with an uncorrectable page, until its erase
 * @max_bitflips: the most that ECC has corrected in one step
 */
struct spinand_chip {
	struct spinand_device spinand;
	struct device *dev;
	enum spinand_readid_method id_method;
	const struct spinand_info *table_entry;
	const struct spinand_driver *declined_by;
	int attach_error;

	atomic_t users;
	int last_index;
	bool nested;

	const struct spinand_driver *driver;
	struct module *owner;
	const struct spinand_core_ops *core;
	u8 *buffer;
	struct spinand_features features;
	struct mutex lock; /* see above */
	bool gone;
	const struct task_struct *suspender;
	const struct task_struct *rebooter;
	bool holds_host;
	unsigned long hold_until;
	bool host_has_slept;
	bool asleep;
	bool auto_oob;
	unsigned int erases_put_off;
	unsigned long *unreadable;
	unsigned int max_bitflips;
};

static inline struct spinand_chip *spinand_to_chip(struct spinand_device *spinand)
{
	return container_of(spinand, struct spinand_chip, spinand);
}

/* Some kernels pass a partition to &mtd_info._get_device. */
static inline struct spinand_chip *mtd_to_spinand_chip(struct mtd_info *mtd)
{
	return spinand_to_chip(mtd_to_spinand(mtd_get_master(mtd)));
}

static inline struct spinand_chip *dev_to_spinand_chip(struct device *dev)
{
	return spinand_to_chip(spi_mem_get_drvdata(dev_get_drvdata(dev)));
}

/* Layers above may change the geometry in the mtd_info, so that is never used. */
static inline unsigned int spinand_offs_to_block(struct spinand_chip *chip, loff_t offs)
{
	return div_u64(offs, nanddev_eraseblock_size(&chip->spinand.base));
}

static inline loff_t spinand_block_to_offs(struct spinand_chip *chip, unsigned int block)
{
	return (loff_t)block * nanddev_eraseblock_size(&chip->spinand.base);
}

static inline bool spinand_is_on_die(struct nand_device *nand)
{
	return nand->ecc.ctx.conf.engine_type == NAND_ECC_ENGINE_TYPE_ON_DIE;
}

/* The software engines and Realtek's count an uncorrectable page, and succeed. */
static inline int spinand_ecc_result(struct mtd_info *mtd, u32 failed_before,
				     int ret)
{
	if (ret >= 0 && mtd->ecc_stats.failed != failed_before)
		return -EBADMSG;

	return ret;
}

/* Most host engines leave their type out of the context. */
static inline bool spinand_has_host_ecc(struct spinand_chip *chip)
{
	return chip->spinand.base.ecc.user_conf.engine_type ==
	       NAND_ECC_ENGINE_TYPE_ON_HOST;
}

/* driver-power.c */
void spinand_chip_enter(struct spinand_chip *chip);
void spinand_chip_leave(struct spinand_chip *chip);
int spinand_chip_suspend(struct mtd_info *mtd);
void spinand_chip_resume(struct mtd_info *mtd);

DEFINE_GUARD(spinand_request, struct spinand_chip *, spinand_chip_enter(_T),
	     spinand_chip_leave(_T))

/* Calls one hook of the driver under the chip's lock, unless the chip is gone. */
#define spinand_chip_call(chip, hook, ...) ({					\
	struct spinand_chip *__chip = (chip);					\
	int __ret = -ENODEV;							\
										\
	spinand_chip_enter(__chip);						\
	if (!__chip->gone)							\
		__ret = (*__chip->driver).hook(&__chip->spinand, ##__VA_ARGS__); \
	spinand_chip_leave(__chip);						\
	__ret;									\
})

/* driver-workarounds.c */
struct spinand_chip *spinand_chip_alloc(struct device *dev);
int spinand_chip_apply_workarounds(struct spinand_chip *chip);
void spinand_chip_get(struct spinand_chip *chip);
void spinand_chip_put(struct spinand_chip *chip);
void spinand_chip_note_unbind(struct spinand_chip *chip);
bool spinand_mtd_has_driver(struct mtd_info *mtd);

/* driver-tables.c */
const struct spinand_info *
spinand_find_table_entry(const struct spinand_id *id, enum spinand_readid_method method,
			 const struct spinand_manufacturer * const *tables,
			 unsigned int ntables);
bool spinand_table_entry_is_safe(struct spinand_chip *chip);

/* driver-handover.c */
void spinand_handover_watch(struct spinand_chip *chip);
bool spinand_handover_begin(struct spinand_chip *chip);

/* driver-io.c */
int spinand_io_read(struct spinand_chip *chip, loff_t from, struct mtd_oob_ops *ops);
int spinand_io_write(struct spinand_chip *chip, loff_t to, struct mtd_oob_ops *ops);

/* driver-otp.c */
void spinand_chip_set_otp_ops(struct spinand_chip *chip);

/* driver-of.c */
void spinand_chip_check_of(struct spinand_chip *chip);

/* debugfs.c */
int spinand_debugfs_register(struct spinand_chip *chip);

/* driver-mtd.c */
int spinand_chip_setup(struct spinand_chip *chip);
int spinand_chip_block_isbad(struct spinand_chip *chip, unsigned int block);

/* sysfs-health.c */
extern const struct attribute_group spinand_health_group;

#endif /* __SPINAND_DRIVER_INTERNAL_H */
