// SPDX-License-Identifier: GPL-2.0

//! This kernel has no table for SkyHigh.

pub(super) const NEIGHBOURS: &[([u8; 2], &str)] = &[([0x2c, 0x14], "Micron")];
