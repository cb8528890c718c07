/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Chip drivers that register with the SPI NAND core at run time.
 */
#ifndef __LINUX_MTD_SPINAND_DRIVER_H
#define __LINUX_MTD_SPINAND_DRIVER_H

#include <linux/mtd/spinand.h>

struct seq_file;

/**
 * struct spinand_page_xfer - a page access that a chip driver carries out
 * @row: row address of the page
 * @column: first byte wanted (reads only)
 * @len: number of bytes wanted (reads only)
 * @following: number of pages that the caller accesses right after this one
 * @ecc: whether the on-die ECC engine is to be used
 * @status: set by a read: the status register after the page was loaded
 * @counted: set by a read: this page's bitflips are in the statistics already
 *
 * The bytes are in &spinand_device.databuf, each at its column. For a write
 * the core fills in the whole page and its OOB area.
 */
struct spinand_page_xfer {
	unsigned int row;
	unsigned int column;
	unsigned int len;
	unsigned int following;
	bool ecc;
	u8 status;
	bool counted;
};

/* What keeps the block locks from changing */
#define SPINAND_FREEZE_NONE		0
#define SPINAND_FREEZE_WP		1
#define SPINAND_FREEZE_POWER_CYCLE	2

/**
 * struct spinand_driver - a driver for chips that a table entry cannot describe
 * @owner: module that stays loaded while a chip uses the driver
 * @match: whether the driver has an entry for this ID. Must not touch the chip
 * @attach: set &spinand_device.manufacturer and call spinand_match_and_init().
 *	    Also called for a chip that nobody matched, in which case the
 *	    driver may ask the chip what it is, or return -ENODEV
 * @detach: undo a successful @attach
 * @setup: configure and unlock the chip, and fill in &spinand_device.features.
 *	   The ECC engine is known by then, the direct mappings do not exist yet
 * @resume: restore the chip's configuration; it may have lost power
 * @read_page: read from a page
 * @write_page: program a page
 * @erase: erase a block
 * @isbad: 1 if a block carries a bad block marker, 0 if not
 * @markbad: write a bad block marker
 * @set_lock: lock or unlock exactly these blocks
 * @is_locked: 1 if all of these blocks are locked, 0 if not
 * @freeze: apply one of SPINAND_FREEZE_*
 * @frozen: return the SPINAND_FREEZE_* in force
 * @lock_forever: protect these blocks permanently
 * @disable_lock_forever: make the chip refuse further permanent protection
 * @show: print the driver's state for debugfs
 *
 * All hooks are mandatory. Those from @setup on run with &spinand_device.lock
 * held and return a negative error code on failure. Behind a host ECC engine
 * the core does not use @read_page, @write_page and @erase: such controllers
 * depend on the core's own command sequences.
 *
 * Registered drivers are matched before the built-in manufacturer tables. They
 * support single-die chips on the single data rate interface.
 */
struct spinand_driver {
	struct module *owner;
	bool (*match)(const struct spinand_id *id);
	int (*attach)(struct spinand_device *spinand);
	void (*detach)(struct spinand_device *spinand);
	int (*setup)(struct spinand_device *spinand);
	int (*resume)(struct spinand_device *spinand);
	int (*read_page)(struct spinand_device *spinand,
			 struct spinand_page_xfer *xfer);
	int (*write_page)(struct spinand_device *spinand,
			  struct spinand_page_xfer *xfer);
	int (*erase)(struct spinand_device *spinand, unsigned int block);
	int (*isbad)(struct spinand_device *spinand, unsigned int block);
	int (*markbad)(struct spinand_device *spinand, unsigned int block);
	int (*set_lock)(struct spinand_device *spinand, unsigned int first,
			unsigned int end, bool lock);
	int (*is_locked)(struct spinand_device *spinand, unsigned int first,
			 unsigned int end);
	int (*freeze)(struct spinand_device *spinand, unsigned int how);
	int (*frozen)(struct spinand_device *spinand);
	int (*lock_forever)(struct spinand_device *spinand, unsigned int first,
			    unsigned int end);
	int (*disable_lock_forever)(struct spinand_device *spinand);
	int (*show)(struct spinand_device *spinand, struct seq_file *s);
};

int spinand_register_driver(const struct spinand_driver *driver);
void spinand_unregister_driver(const struct spinand_driver *driver);

#endif /* __LINUX_MTD_SPINAND_DRIVER_H */
