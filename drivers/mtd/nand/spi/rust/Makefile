# SPDX-License-Identifier: GPL-2.0
obj-$(CONFIG_MTD_SPI_NAND_RUST) += spinand_rust.o

# Small in any kernel. Nothing links against this crate, so its instances of
# generic functions need not be kept for others to share. The overflow checks
# are not meant to be reachable, and a backtrace would still name the function.
# Size is also the reason for each #[inline(never)] in the crate.
RUSTFLAGS_spinand_rust.o := -Copt-level=s -Zshare-generics=n -Zlocation-detail=none
