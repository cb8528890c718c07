// SPDX-License-Identifier: GPL-2.0

//! The first bytes of a block, from its marker check until UBI asks for them.
//!
//! UBI checks a block's marker, and then reads its header from the same page. With those bytes in
//! RAM, the chip can go on to the block's second page at once.

use crate::chip::ChipState;
use kernel::mtd::spinand::time::Instant;

/// The size of UBI's erase counter header.
pub(super) const HEADER_LEN: usize = 64;

/// The start of a page that was read with no flip.
pub(super) struct KeptHeader {
    pub(super) row: u32,
    pub(super) bytes: [u8; HEADER_LEN],
    since: Instant,
    /// See [`ChipState::generation`].
    generation: u32,
}

impl KeptHeader {
    pub(super) fn new(chip: &ChipState, row: u32, bytes: [u8; HEADER_LEN]) -> Self {
        Self {
            row,
            bytes,
            since: Instant::now(),
            generation: chip.generation(),
        }
    }

    /// Whether it is younger than `life_us`, and than any mishap.
    pub(super) fn is_fresh(&self, chip: &ChipState, life_us: u32) -> bool {
        self.generation == chip.generation() && self.since.elapsed_us() < life_us
    }
}
