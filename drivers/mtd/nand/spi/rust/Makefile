# SPDX-License-Identifier: GPL-2.0
obj-$(CONFIG_MTD_SPI_NAND_RUST) += spinand_rust.o
