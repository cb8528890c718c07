# SPDX-License-Identifier: GPL-2.0
obj-$(CONFIG_MTD_SPI_NAND_RUST) += spinand_rust.o

# The driver's time goes on the bus, and not on its own instructions. Nothing
# links against this crate, so 9 KiB of generic instances need not be kept for
# others to share. The overflow checks are not meant to be reachable, and a
# backtrace names the function without 4 KiB of line numbers.
RUSTFLAGS_spinand_rust.o := -Copt-level=s -Zshare-generics=n -Zlocation-detail=none
