// SPDX-License-Identifier: GPL-2.0

//! Where a chip keeps what outlives its power.

use super::part::Part;

/// OTP rows lie below this on every part.
pub(super) const OTP_ROWS: u32 = 512;

/// Bytes in a [`Record::Device`] or a [`Record::Block`].
pub(super) const FLAGS_LEN: usize = 8;

/// Names one run of bytes in a [`Storage`]. Its contents are private to the model.
///
/// Pages are numbered by row, and the OTP rows follow those of the array.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Record {
    /// The OTP lock and permanent protection.
    Device,
    /// A block's defects. Absent for a healthy block.
    Block(u32),
    /// A page's cells and program count. Absent for an erased page.
    Page(u32),
    /// What ECC corrects a page to. Absent unless its cells have errors.
    Reference(u32),
}

impl Record {
    /// Returns the number of records that `part` can have.
    pub fn count(part: &Part) -> usize {
        (1 + part.blocks + 2 * (part.pages() + OTP_ROWS)) as usize
    }

    /// Returns the length of the longest record of `part`.
    pub fn max_len(part: &Part) -> usize {
        super::array::record_len(part)
    }

    /// Returns a number below [`Record::count`] that no other record of `part` has.
    pub fn index(self, part: &Part) -> usize {
        let pages = part.pages() + OTP_ROWS;
        let (base, number) = match self {
            Self::Page(page) => (0, page),
            Self::Reference(page) => (pages, page),
            Self::Block(block) => (2 * pages, block),
            Self::Device => (2 * pages + part.blocks, 0),
        };
        base.saturating_add(number) as usize
    }
}

/// A [`Storage`] has no room for a record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StorageFull;

/// A sparse map from records to bytes. An empty one is a new chip without bad blocks.
///
/// A record is always read and written whole, with the same length.
pub trait Storage {
    /// Copies a record to `bytes`. Returns `false`, leaving `bytes` alone, if it is absent.
    fn read(&mut self, record: Record, bytes: &mut [u8]) -> bool;

    /// Creates or replaces a record.
    fn write(&mut self, record: Record, bytes: &[u8]) -> Result<(), StorageFull>;

    /// Removes a record. Returns whether it was there.
    fn remove(&mut self, record: Record) -> bool;

    /// Removes every record.
    fn clear(&mut self);
}
