// SPDX-License-Identifier: GPL-2.0

//! What this kernel's own tables hold.

/// IDs next to those of the twins, and their vendors.
pub(super) const NEIGHBOURS: &[([u8; 2], &str)] =
    &[([0x2c, 0x14], "Micron"), ([0x01, 0x14], "SkyHigh")];
