// SPDX-License-Identifier: GPL-2.0

//! What the last reads say about the next: whether more of a page is worth having, or the next page.
//!
//! A wrong guess costs time and nothing else.

use kernel::mtd::spinand::{
    Geometry,
    PageRead, //
};

/// A stream may skip fewer bytes than this, as UBIFS does to align its nodes.
const MAX_GAP: u32 = 8;

/// From this value of [`AccessPattern::reuse`] on, pages are kept at their first use.
const HIGH_REUSE: u8 = 6;
const MAX_REUSE: u8 = 16;

/// How to serve a read.
#[derive(Clone, Copy)]
pub(super) struct Plan {
    /// It wants part of a page's data. Other reads never meet the pages in RAM.
    pub(super) partial: bool,
    /// The rest of the page's data is likely to be wanted.
    pub(super) keep: bool,
    pub(super) next_page: NextPage,
}

/// When the page after this one is likely to be wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum NextPage {
    Unlikely,
    /// By the next read that needs the chip.
    Immediately,
    /// After some other pages.
    Later,
    /// Not at all: the next read is at the start of the next block.
    InNextBlock,
}

pub(super) struct AccessPattern {
    geometry: Geometry,
    /// The offset at which the last read ended. It may wrap around.
    end: Option<u32>,
    /// That read was not the last of its request.
    mid_request: bool,
    /// The requests in a row that began where the one before had ended.
    sequential: u8,
    /// The last rows of which a part was read, the latest first.
    recent: [u32; 32],
    /// Rises by two for a read of a recent row, and falls by one for any other.
    reuse: u8,
    /// The block whose marker was checked last, if nothing else has happened since.
    last_marker: Option<u32>,
}

impl AccessPattern {
    pub(super) fn new(geometry: Geometry) -> Self {
        Self {
            geometry,
            end: None,
            mid_request: false,
            sequential: 0,
            recent: [u32::MAX; 32],
            reuse: 0,
            last_marker: None,
        }
    }

    /// Something else has needed the chip, and would have wasted any reading ahead.
    pub(super) fn break_sequence(&mut self) {
        self.sequential = 0;
        self.last_marker = None;
    }

    /// Notes a marker check, and returns the row that is likely to be wanted after its first page.
    pub(super) fn note_marker_check(&mut self, block: u32) -> Option<u32> {
        let pages = self.geometry.pages_per_block;
        let first = block.saturating_mul(pages);
        let previous = self.last_marker.replace(block);
        if previous.is_some_and(|previous| previous + 1 == block) {
            // MTD counts the bad blocks.
            first.checked_add(pages)
        } else {
            // UBI has read the second header of the block before.
            self.is_recent(first, pages - 1).then_some(first + 1)
        }
    }

    /// Notes a read, and returns how to serve it.
    pub(super) fn plan(&mut self, read: &PageRead) -> Plan {
        self.last_marker = None;
        self.note_position(read);
        let size = self.geometry.page_size;
        if read.columns.end <= size && read.columns.len() < size {
            self.plan_part_of_page(read.row)
        } else {
            self.plan_whole_page()
        }
    }

    fn plan_whole_page(&self) -> Plan {
        // Two whole pages in a row are too often chance.
        let next_page = match self.sequential {
            0 | 1 => NextPage::Unlikely,
            _ => NextPage::Immediately,
        };
        Plan {
            partial: false,
            keep: false,
            next_page,
        }
    }

    fn plan_part_of_page(&mut self, row: u32) -> Plan {
        let was_recent = self.note_row(row);
        let is_reused = was_recent || self.reuse >= HIGH_REUSE;
        let is_stream = self.sequential > 0;

        let next_page = if is_stream {
            NextPage::Immediately
        } else if is_reused && self.is_ascending(row) {
            NextPage::Later
        } else if is_reused {
            NextPage::Unlikely
        } else {
            self.next_in_block_scan(row)
        };
        Plan {
            partial: true,
            keep: is_stream || is_reused,
            next_page,
        }
    }

    /// A file system goes through its index, inodes and data by turns, each in ascending order.
    fn is_ascending(&self, row: u32) -> bool {
        self.is_recent(row, 1) && self.is_recent(row, 2) && !self.recent.contains(&(row + 1))
    }

    /// UBI reads a header from each of the first two pages of one block after another.
    fn next_in_block_scan(&self, row: u32) -> NextPage {
        let block = self.geometry.pages_per_block;
        if !self.is_recent(row, block) {
            return NextPage::Unlikely;
        }
        match row % block {
            0 if self.is_recent(row, block - 1) => NextPage::Immediately,
            1 if self.is_recent(row, 1) => NextPage::InNextBlock,
            _ => NextPage::Unlikely,
        }
    }

    /// Whether part of the page that is `distance` rows before `row` was read lately.
    fn is_recent(&self, row: u32, distance: u32) -> bool {
        row.checked_sub(distance)
            .is_some_and(|row| self.recent.contains(&row))
    }

    fn offset(&self, row: u32, column: usize) -> u32 {
        let size = self.geometry.page_size;
        let page = row.wrapping_mul(size as u32);
        page.wrapping_add(column.min(size) as u32)
    }

    fn note_position(&mut self, read: &PageRead) {
        if !self.mid_request {
            let start = self.offset(read.row, read.columns.start);
            let gap = self.end.map(|end| start.wrapping_sub(end));
            if gap.is_some_and(|gap| gap < MAX_GAP) {
                self.sequential = self.sequential.saturating_add(1);
            } else {
                self.sequential = 0;
            }
        }
        self.end = Some(self.offset(read.row, read.columns.end));
        self.mid_request = read.following > 0;
    }

    /// Moves `row` to the front of the recent ones, and returns whether it was among them.
    fn note_row(&mut self, row: u32) -> bool {
        let found = self.recent.iter().position(|&recent| recent == row);
        let replaced = found.unwrap_or(self.recent.len() - 1);
        self.recent.copy_within(..replaced, 1);
        self.recent[0] = row;

        self.reuse = match found {
            Some(_) => (self.reuse + 2).min(MAX_REUSE),
            None => self.reuse.saturating_sub(1),
        };
        found.is_some()
    }
}
