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
 * @column: first byte wanted
 * @len: number of bytes wanted
 * @following: number of pages that the caller accesses right after this one
 * @ecc: whether to use the on-die or the host ECC engine. A software engine works
 *	 on what a raw access gives
 * @repeatable: a read may fail with -EAGAIN, and the whole request then starts
 *		again. So one check of the chip can serve for several pages
 * @first_in_block: the request has written no other page of this block
 * @new_flips: set by a read: the bitflips that the device's total still lacks
 *
 * The bytes are in the driver's buffer, each at its column. For a write the core
 * fills in the whole page and its OOB area.
 */
struct spinand_page_xfer {
	unsigned int row;
	unsigned int column;
	unsigned int len;
	unsigned int following;
	bool ecc;
	bool repeatable;
	bool first_in_block;
	unsigned int new_flips;
};

/* The size of what spinand_driver_buffer() returns */
#define SPINAND_DRIVER_BUFFER_SIZE	16384

/* What keeps the block locks from changing */
#define SPINAND_FREEZE_NONE		0
#define SPINAND_FREEZE_WP		1
#define SPINAND_FREEZE_POWER_CYCLE	2

/**
 * struct spinand_features - what a registered driver's chip can do
 * @raw_access: the on-die ECC engine can be switched off
 * @locks: ranges of blocks can be locked
 * @permanent_locks: blocks can be protected permanently
 * @factory_otp: there is a factory OTP area
 * @user_otp: there is a user OTP area
 * @lazy_bb_count: nothing relies on a check of each block when a partition is added
 * @oob_needs_data: the free OOB bytes cannot be programmed apart from the data
 * @locks_cannot_hold: a layer above replaces a block that refuses a write, so
 *		       partitions with the "lock" property are to be read-only
 * @bitflip_threshold: the bitflips from which UBI is to scrub, or 0 for the default
 * @otp_writesize: minimal writable unit of the user OTP area, or 0 for a page
 * @has_unique_id: @unique_id is valid
 * @unique_id: the factory's serial number
 */
struct spinand_features {
	bool raw_access;
	bool locks;
	bool permanent_locks;
	bool factory_otp;
	bool user_otp;
	bool lazy_bb_count;
	bool oob_needs_data;
	bool locks_cannot_hold;
	u8 bitflip_threshold;
	u16 otp_writesize;
	bool has_unique_id;
	u8 unique_id[16];
};

/**
 * struct spinand_health - what a registered driver has met since the probe
 * @resets: the chip had lost its registers, or did not answer
 * @misreads: a reading was different the next time
 * @retries: an operation was repeated
 * @given_up: an operation failed at its last attempt
 * @failed_programs: the chip failed a program in a block that is not locked
 * @failed_erases: the chip failed the erase of such a block
 * @hidden_busy: the chip was at work while its status showed ready
 * @stepped_down: a command failed its trial, and one on fewer lines is in use
 */
struct spinand_health {
	u32 resets;
	u32 misreads;
	u32 retries;
	u32 given_up;
	u32 failed_programs;
	u32 failed_erases;
	u32 hidden_busy;
	bool stepped_down;
};

/**
 * struct spinand_driver - a driver for chips that a table entry cannot describe
 * @match: whether the driver has an entry for this ID. Must not touch the chip
 * @attach: set &spinand_device.manufacturer and call spinand_match_and_init().
 *	    Also called for a chip that nobody matched, in which case the
 *	    driver may ask the chip what it is. -ENODEV leaves the chip to the
 *	    built-in tables, and must leave it as it was found
 * @detach: undo a successful @attach
 * @setup: configure and unlock the chip, have the direct mappings made, and fill
 *	   in the features. The ECC engine is known by then
 * @stop: leave the chip idle, for a suspend, an unbind or a shutdown
 * @resume: restore the chip's configuration; it may have lost power
 * @read_page: read from a page; the most bitflips in a step, or -EBADMSG
 * @write_page: program a page. After -EAGAIN the core erases the block, and
 *		repeats all that the request has written to it
 * @erase: erase a block; -EAGAIN if the block is not to blame for a failure
 * @isbad: 1 if a block carries a bad block marker, 0 if not
 * @markbad: write a bad block marker
 * @set_lock: lock or unlock these blocks
 * @is_locked: 1 if all of these blocks are locked, 0 if not
 * @freeze: apply one of SPINAND_FREEZE_*
 * @frozen: return the SPINAND_FREEZE_* in force
 * @lock_forever: protect these blocks permanently
 * @disable_lock_forever: make the chip refuse further permanent protection
 * @otp_info: describe the user or the factory OTP area
 * @otp_read: read from it, less than @len at its end
 * @otp_write: write to the user OTP area
 * @otp_lock: lock it for good
 * @health: fill in the counts for sysfs, without touching the chip
 * @show: print the driver's state for debugfs, without touching the chip
 *
 * The hooks from @setup on are called with &spinand_chip.lock held. They own the
 * driver's buffer and &spinand_device.scratchbuf, and return a negative error
 * code on failure: -EROFS for a write, an erase or a mark of a locked block.
 *
 * Registered drivers are matched before the built-in manufacturer tables. They
 * support single-die chips on the single data rate interface.
 */
struct spinand_driver {
	bool (*match)(const struct spinand_id *id,
		      enum spinand_readid_method method);
	int (*attach)(struct spinand_device *spinand,
		      enum spinand_readid_method method);
	void (*detach)(struct spinand_device *spinand);
	int (*setup)(struct spinand_device *spinand,
		     struct spinand_features *features);
	int (*stop)(struct spinand_device *spinand);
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
	int (*otp_info)(struct spinand_device *spinand, bool user,
			struct otp_info *info);
	int (*otp_read)(struct spinand_device *spinand, bool user, loff_t from,
			size_t len, size_t *retlen, u8 *buf);
	int (*otp_write)(struct spinand_device *spinand, loff_t to, size_t len,
			 const u8 *buf);
	int (*otp_lock)(struct spinand_device *spinand, loff_t from, size_t len);
	int (*health)(struct spinand_device *spinand,
		      struct spinand_health *health);
	int (*show)(struct spinand_device *spinand, struct seq_file *s);
};

int spinand_register_driver(const struct spinand_driver *driver,
			    struct module *owner);
void spinand_unregister_driver(const struct spinand_driver *driver);

/* For use in the hooks */
u8 *spinand_driver_buffer(struct spinand_device *spinand);
int spinand_driver_create_dirmaps(struct spinand_device *spinand);
void spinand_driver_cache_ops(struct spinand_device *spinand,
			      const struct spi_mem_op *ops[3]);
void spinand_driver_set_read_op(struct spinand_device *spinand,
				const struct spi_mem_op *op);
void spinand_driver_set_load_ops(struct spinand_device *spinand,
				 const struct spi_mem_op *load,
				 const struct spi_mem_op *update);
const struct spinand_info *spinand_driver_table_entry(struct spinand_device *spinand);
void spinand_driver_limit_blocks(struct spinand_device *spinand, unsigned int blocks);
void spinand_driver_set_read_only(struct spinand_device *spinand);
bool spinand_driver_is_page_engine(struct spinand_device *spinand);
bool spinand_driver_can_poll(struct spinand_device *spinand);
int spinand_driver_engine_read(struct spinand_device *spinand,
			       struct spinand_page_xfer *xfer, u8 *page);
int spinand_driver_engine_program(struct spinand_device *spinand,
				  const struct spinand_page_xfer *xfer, u8 *page);
unsigned int spinand_driver_marker_len(struct spinand_device *spinand);
unsigned int spinand_driver_cache_pages(void);

#endif /* __LINUX_MTD_SPINAND_DRIVER_H */
