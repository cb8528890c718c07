// SPDX-License-Identifier: GPL-2.0
/*
 * The OTP operations of a registered driver's chip.
 */

#include "driver.h"

static int spinand_otp_info(struct mtd_info *mtd, bool user, size_t len,
			    size_t *retlen, struct otp_info *info)
{
	int ret;

	*retlen = 0;
	if (len < sizeof(*info))
		return -ENOSPC;

	ret = spinand_chip_call(mtd_to_spinand_chip(mtd), otp_info, user, info);
	if (!ret)
		*retlen = sizeof(*info);

	return ret;
}

static int spinand_user_info(struct mtd_info *mtd, size_t len, size_t *retlen,
			     struct otp_info *info)
{
	return spinand_otp_info(mtd, true, len, retlen, info);
}

static int spinand_factory_info(struct mtd_info *mtd, size_t len, size_t *retlen,
				struct otp_info *info)
{
	return spinand_otp_info(mtd, false, len, retlen, info);
}

static int spinand_otp_read(struct mtd_info *mtd, bool user, loff_t from,
			    size_t len, size_t *retlen, u8 *buf)
{
	int ret;

	ret = spinand_chip_call(mtd_to_spinand_chip(mtd), otp_read, user, from, len,
				retlen, buf);

	/* mtdchar would take this for success, and no bytes for the end. */
	return ret == -EBADMSG ? -EIO : ret;
}

static int spinand_user_read(struct mtd_info *mtd, loff_t from, size_t len,
			     size_t *retlen, u8 *buf)
{
	return spinand_otp_read(mtd, true, from, len, retlen, buf);
}

static int spinand_factory_read(struct mtd_info *mtd, loff_t from, size_t len,
				size_t *retlen, u8 *buf)
{
	return spinand_otp_read(mtd, false, from, len, retlen, buf);
}

static int spinand_user_write(struct mtd_info *mtd, loff_t to, size_t len,
			      size_t *retlen, const u8 *buf)
{
	int ret;

	ret = spinand_chip_call(mtd_to_spinand_chip(mtd), otp_write, to, len, buf);
	if (!ret)
		*retlen = len;

	return ret;
}

static int spinand_user_lock(struct mtd_info *mtd, loff_t from, size_t len)
{
	return spinand_chip_call(mtd_to_spinand_chip(mtd), otp_lock, from, len);
}

void spinand_chip_set_otp_ops(struct spinand_chip *chip)
{
	struct mtd_info *mtd = spinand_to_mtd(&chip->spinand);

	if (chip->features.factory_otp) {
		mtd->_get_fact_prot_info = spinand_factory_info;
		mtd->_read_fact_prot_reg = spinand_factory_read;
	}

	if (chip->features.user_otp) {
		mtd->_get_user_prot_info = spinand_user_info;
		mtd->_read_user_prot_reg = spinand_user_read;
		mtd->_write_user_prot_reg = spinand_user_write;
		mtd->_lock_user_prot_reg = spinand_user_lock;
		mtd->otp_writesize = chip->features.otp_writesize;
	}
}
