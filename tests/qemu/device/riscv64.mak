# SPDX-License-Identifier: GPL-2.0
CONFIG_SIFIVE_U=y
