# SPDX-License-Identifier: GPL-2.0
obj-$(CONFIG_MTD_SPI_NAND_RUST) += spinand_rust.o

# The driver's time goes on the bus, and not on its own instructions.
RUSTFLAGS_spinand_rust.o := -Copt-level=z
