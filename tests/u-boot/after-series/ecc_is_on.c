// SPDX-License-Identifier: GPL-2.0
/*
 * The command ecc_is_on asks the chip itself, and not the core's copy of its
 * register, whether a boot ROM would now read with ECC.
 */

#include <command.h>
#include <dm.h>
#include <spi-mem.h>
#include <stdio.h>
#include <linux/mtd/spinand.h>

static int do_ecc_is_on(struct cmd_tbl *cmdtp, int flag, int argc,
			char *const argv[])
{
	u8 cfg;
	struct spi_mem_op op = SPI_MEM_OP(SPI_MEM_OP_CMD(0x0f, 1),
					  SPI_MEM_OP_ADDR(1, REG_CFG, 1),
					  SPI_MEM_OP_NO_DUMMY,
					  SPI_MEM_OP_DATA_IN(1, &cfg, 1));
	struct udevice *dev;

	if (uclass_get_device_by_driver(UCLASS_MTD, DM_DRIVER_GET(spinand), &dev))
		return CMD_RET_FAILURE;

	if (spi_mem_exec_op(dev_get_parent_priv(dev), &op))
		return CMD_RET_FAILURE;

	if (!(cfg & CFG_ECC_ENABLE)) {
		printf("ECC is off\n");
		return CMD_RET_FAILURE;
	}

	return CMD_RET_SUCCESS;
}

U_BOOT_CMD(ecc_is_on, 1, 0, do_ecc_is_on, "fail if the SPI NAND's ECC is off", "");
