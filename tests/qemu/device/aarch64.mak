# SPDX-License-Identifier: GPL-2.0
CONFIG_XLNX_ZYNQMP_ARM=y
# The SoC uses these without selecting them.
CONFIG_OR_IRQ=y
CONFIG_UNIMP=y
