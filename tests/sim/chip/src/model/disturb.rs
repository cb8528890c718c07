// SPDX-License-Identifier: GPL-2.0

//! Read disturb: reads of a block slowly flip bits in a page of it that nobody reads.

use super::{
    device::Chip,
    inspect::Page,
    part::{PAGES_PER_BLOCK, SECTOR},
    registers::Mode,
    storage::Storage,
};
use core::ops::DerefMut;

/// A page that suffers, and how far that has gone.
#[derive(Clone, Copy, Debug)]
pub struct ReadDisturb {
    row: u32,
    reads_per_flip: u32,
    reads: u32,
}

impl ReadDisturb {
    /// Gives `row` a flip in its first sector for every so many reads of its block's other pages.
    pub fn new(row: u32, reads_per_flip: u32) -> Self {
        Self {
            row,
            reads_per_flip: reads_per_flip.max(1),
            reads: 0,
        }
    }
}

impl<S: Storage, B: DerefMut<Target = [u8]>> Chip<S, B> {
    /// Follows a read of `row` with 13h.
    pub(super) fn disturb_neighbour(&mut self, row: u32) {
        let in_array = self.mode() == Mode::Array;
        let Some(victim) = self.faults.read_disturb.as_mut().filter(|victim| {
            in_array && victim.row != row && victim.row / PAGES_PER_BLOCK == row / PAGES_PER_BLOCK
        }) else {
            return;
        };
        victim.reads = victim.reads.wrapping_add(1);
        if victim.reads % victim.reads_per_flip == 0 {
            let page = Page::Array(victim.row);
            let column = (victim.reads / victim.reads_per_flip) as usize % SECTOR;
            if self.flip_bit(page, column, 0).is_err() {
                self.stats.storage_errors += 1;
            }
        }
    }
}
