# SPDX-License-Identifier: GPL-2.0
# Stops the build if the Rust SPI NAND driver was added to a target that does not exist.
# make reads this file in place of OpenWrt's Makefile.

include Makefile

spinand_targets := $(patsubst %/spinand.answers,%,$(wildcard */*/spinand.answers))
spinand_stray := $(firstword $(foreach t,$(spinand_targets),$(if $(wildcard $(t)/target.mk),,$(t))))

ifneq ($(spinand_stray),)
prereq prepare compile install: spinand-stray
spinand-stray: FORCE
	@$(call ERROR_MESSAGE,ERROR: spinand_rust: OpenWrt has no target $(spinand_stray). Delete target/linux/$(spinand_stray) and write the files again with the right TARGET=.); false
endif
