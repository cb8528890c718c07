// SPDX-License-Identifier: GPL-2.0

//! A record of the transfers on a bus.

use crate::chip::{
    Data,
    Direction,
    Header,
    Transaction, //
};
use kernel::prelude::*;

/// One transfer, or a run of status polls.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Entry {
    /// Opcode, address, lines, dummy clocks and clock.
    pub header: Header,
    /// Which way its data went.
    pub direction: Direction,
    /// Data bytes.
    pub len: usize,
    /// A checksum of the data written; of one byte, the byte itself.
    pub checksum: u32,
}

/// The first transfers since it was started. The default one is off.
#[derive(Default)]
pub struct Trace {
    entries: VVec<Entry>,
    recording: bool,
    dropped: u64,
}

impl Trace {
    /// The most entries in a trace.
    pub const CAPACITY: usize = 16384;

    /// Makes an empty trace that is recording.
    pub(crate) fn started() -> Result<Self> {
        Ok(Self {
            entries: VVec::with_capacity(Self::CAPACITY, GFP_KERNEL)?,
            recording: true,
            dropped: 0,
        })
    }

    /// Stops recording, and keeps the entries.
    pub fn stop(&mut self) {
        self.recording = false;
    }

    /// Returns the entries, oldest first.
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// Returns the number of transfers that came after the trace was full.
    pub fn dropped(&self) -> u64 {
        self.dropped
    }

    pub(crate) fn record(&mut self, transaction: &Transaction<'_>) {
        if !self.recording {
            return;
        }
        let header = transaction.header;
        let (direction, len) = transaction.data.extent();
        let checksum = match transaction.data {
            Data::Write(bytes) => bytes.iter().fold(0u32, |sum, &byte| {
                sum.wrapping_mul(65599).wrapping_add(byte.into())
            }),
            _ => 0,
        };
        let entry = Entry {
            header,
            direction,
            len,
            checksum,
        };
        // How often the host polls depends on timing, so two traces must not differ in that.
        if (header.opcode, header.address) == (0x0f, 0xc0) && self.entries.last() == Some(&entry) {
            return;
        }
        if self.entries.push_within_capacity(entry).is_err() {
            self.dropped += 1;
        }
    }
}
