# SPDX-License-Identifier: GPL-2.0
system_ss.add(when: 'CONFIG_SSI', if_true: [
  files('spi-nand.c'),
  cc.find_library('spinand_qemu', dirs: meson.current_source_dir(), static: true),
])
