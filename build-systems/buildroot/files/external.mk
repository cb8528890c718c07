# SPDX-License-Identifier: GPL-2.0
# Buildroot requires this file, but reads it too late to add a fragment to the kernel.
# See linux/linux-ext-spinand-rust.mk.
