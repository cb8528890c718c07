// SPDX-License-Identifier: GPL-2.0

//! What the last reads say about the next: whether more of a page is worth having, or the next page.
//!
//! A wrong guess costs time and nothing else.

use crate::chip::Chip;
use kernel::mtd::spinand::PageRead;

/// A stream may skip less than this, as UBIFS does to align its nodes.
const GAP: u32 = 8;

/// A read this short, such as a UBI header, costs far less than its page.
const SHORT: usize = 64;

/// Reuse, which rises by two for a page that was seen lately and falls by one for any other, has
/// whole pages fetched at their first use from this level on.
const EAGER: u8 = 6;
const MAX_REUSE: u8 = 16;

/// How to serve a read.
#[derive(Clone, Copy)]
pub(super) struct Plan {
    /// It wants part of a page's data. Other reads never meet the cache in RAM.
    pub(super) partial: bool,
    /// The rest of the page's data is likely to be wanted.
    pub(super) keep: bool,
    /// When the next page is likely to be wanted.
    pub(super) next: Next,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Next {
    Never,
    /// By the next read that needs the chip.
    AtOnce,
    /// Soon, but other pages may come first.
    Soon,
}

pub(super) struct Habits {
    /// Where the last read ended, in bytes that may wrap around.
    end: u32,
    /// Its request goes on.
    in_request: bool,
    /// The requests in a row that began where the one before had ended.
    streak: u8,
    /// The last rows of which a part was read, the latest first.
    recent: [u32; 32],
    reuse: u8,
}

impl Habits {
    pub(super) fn new() -> Self {
        Self {
            end: u32::MAX / 2,
            in_request: false,
            streak: 0,
            recent: [u32::MAX; 32],
            reuse: 0,
        }
    }

    /// Something else has needed the chip, and would have wasted any reading ahead.
    pub(super) fn interrupt(&mut self) {
        self.streak = 0;
    }

    /// Whether parts of the pages so many rows before `row` were all read lately.
    fn has_seen(&self, row: u32, before: [u32; 2]) -> bool {
        (before.iter()).all(|&n| row.checked_sub(n).is_some_and(|r| self.recent.contains(&r)))
    }

    /// Notes a read of part of `row`, and returns whether it was seen lately.
    fn revisit(&mut self, row: u32) -> bool {
        let mut carried = row;
        let seen = self.recent.iter_mut().any(|recent| {
            core::mem::swap(recent, &mut carried);
            carried == row
        });
        self.reuse = if seen {
            (self.reuse + 2).min(MAX_REUSE)
        } else {
            self.reuse.saturating_sub(1)
        };
        seen
    }

    pub(super) fn plan(&mut self, chip: &Chip, read: &PageRead, can_keep: bool) -> Plan {
        let (columns, size) = (&read.columns, chip.part().geometry.page_size);
        let at = |column: usize| {
            (read.row.wrapping_mul(size as u32)).wrapping_add(column.min(size) as u32)
        };
        if !self.in_request {
            let goes_on = at(columns.start).wrapping_sub(self.end) < GAP;
            self.streak = if goes_on { (self.streak + 1).min(2) } else { 0 };
        }
        // Picking through the page that the chip holds costs no more than fetching it.
        let skips = at(columns.start).wrapping_sub(self.end) < size as u32;
        let picks = skips && columns.len() <= SHORT && chip.holds(read.row);
        (self.end, self.in_request) = (at(columns.end), read.following > 0);

        let partial = columns.end <= size && columns.len() < size;
        let wanted = partial && (self.revisit(read.row) || self.reuse >= EAGER);
        let keep = partial && can_keep && (self.streak > 0 || (wanted && !picks));

        let streams = self.streak >= if partial { 1 } else { 2 } && (keep || columns.end >= size);
        // UBI reads a header from each of the first two pages of one block after another.
        let block = chip.part().geometry.pages_per_block;
        let scans = partial && !wanted && self.has_seen(read.row, [block, block - 1]);
        // A file system goes through its index, inodes and data by turns, each in rising order.
        let climbs = keep && self.has_seen(read.row, [1, 2]);
        let next = if streams || scans {
            Next::AtOnce
        } else if climbs && !self.recent.contains(&(read.row + 1)) {
            Next::Soon
        } else {
            Next::Never
        };
        Plan {
            partial,
            keep,
            next,
        }
    }
}
