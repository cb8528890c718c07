// SPDX-License-Identifier: GPL-2.0

//! Looking inside a chip, without using its bus or its caches.

use super::{
    device::{Chip, Error},
    part::Part,
    storage::Storage,
};
use core::ops::DerefMut;

/// A page, by the row that the host uses for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Page {
    /// In the main array.
    Array(u32),
    /// In the OTP area, the user's or the factory's.
    Otp(u32),
}

impl<S: Storage, B: DerefMut<Target = [u8]>> Chip<S, B> {
    /// Returns the part's facts.
    pub fn part(&self) -> &'static Part {
        self.part
    }

    /// Whether the chip has power.
    pub fn is_powered(&self) -> bool {
        self.powered
    }

    /// Returns the time at which its latest operation ends.
    pub fn ready_at(&self) -> u64 {
        self.state.busy_until
    }

    /// Returns when the status may next read otherwise than in the latest transaction.
    pub fn next_change(&self) -> Option<u64> {
        if self.is_false_success_due() {
            return Some(self.now);
        }
        let state = &self.state;
        [
            state.stale_until,
            state.busy_until,
            state.sequence.cache_busy_until,
        ]
        .into_iter()
        .filter(|&time| time > self.now)
        .min()
    }

    /// Returns its storage.
    pub fn storage(&self) -> &S {
        &self.array.storage
    }

    /// Returns its storage, for upkeep that changes no record.
    pub fn storage_mut(&mut self) -> &mut S {
        &mut self.array.storage
    }

    /// Returns a page's cells without ECC: main area, spare area, then any hidden parity.
    pub fn peek(&mut self, page: Page) -> Result<&[u8], Error> {
        let page = self.resolve(page)?;
        Ok(self.array.cells(page))
    }

    /// Returns the number that a page has in the storage.
    pub(super) fn resolve(&mut self, page: Page) -> Result<u32, Error> {
        match page {
            Page::Array(row) if row < self.part.pages() => Ok(row),
            Page::Otp(row) if self.part.user_otp.contains(&row) => Ok(self.part.pages() + row),
            Page::Otp(row) if self.is_factory_row(row) => self.store_factory_row(row),
            _ => Err(Error::OutOfRange),
        }
    }
}
