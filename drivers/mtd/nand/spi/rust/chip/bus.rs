// SPDX-License-Identifier: GPL-2.0

//! The commands whose shape is the same on every part that has them. Only this layer can name them.

use super::{
    regs::{
        self,
        Status, //
    },
    Buffer,
    Counters,
    Event, //
};
use crate::parts::ops::command;
use core::ops::Range;
use kernel::{
    mtd::spinand::{
        Device,
        Op, //
    },
    prelude::*, //
};

pub(super) const RESET: Op = command(0xff, 0, 0);
/// With a zero address byte, which also serves the chips that expect a dummy one.
const READ_ID: Op = command(0x9f, 1, 0);
pub(super) const WRITE_ENABLE: Op = command(0x06, 0, 0);
pub(super) const WRITE_DISABLE: Op = command(0x04, 0, 0);
pub(super) const PAGE_READ: Op = command(0x13, 3, 0);
pub(super) const PROGRAM_EXECUTE: Op = command(0x10, 3, 0);
pub(super) const BLOCK_ERASE: Op = command(0xd8, 3, 0);
pub(super) const PROTECT: Op = command(0x2c, 3, 0);
pub(super) const PROTECTION_STATUS: Op = command(0x7a, 3, 8);

/// How often an operation is tried.
pub(super) const ATTEMPTS: u32 = 3;

/// Calls `attempt` until it succeeds, where there is no session to do that.
pub(super) fn retry<T>(mut attempt: impl FnMut() -> Result<T>) -> Result<T> {
    for _ in 1..ATTEMPTS {
        if let Ok(value) = attempt() {
            return Ok(value);
        }
    }
    attempt()
}

/// Calls `transfer` with the number of bytes moved so far and the rest of `range`, until a
/// controller that moves little at a time has moved it all.
pub(super) fn in_pieces(
    range: Range<usize>,
    mut transfer: impl FnMut(usize, Range<usize>) -> Result<usize>,
) -> Result {
    let mut done = 0;
    while done < range.len() {
        done += transfer(done, range.start + done..range.end)?;
    }
    Ok(())
}

/// The way to a chip, and the record of what has gone wrong on it.
pub(super) struct Bus<'a, 'd> {
    pub(super) dev: &'a mut Device<'d>,
    pub(super) counters: &'a mut Counters,
}

impl Bus<'_, '_> {
    /// Sends a command that has no data.
    pub(super) fn command(&mut self, op: &Op, address: u32) -> Result {
        self.dev.command(op, address)
    }

    pub(super) fn status(&mut self) -> Result<Status> {
        self.dev.read_register(regs::STATUS).map(Status::from)
    }

    /// Calls `read` until it gives the same value twice in a row.
    pub(super) fn read_stable<T: PartialEq>(
        &mut self,
        mut read: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let mut previous = read(self)?;
        for _ in 0..ATTEMPTS {
            let value = read(self)?;
            if value == previous {
                return Ok(value);
            }
            self.counters.count(Event::Misread);
            previous = value;
        }
        Err(EIO)
    }

    /// Reads a register whose value is going to be believed.
    pub(super) fn read_register_stable(&mut self, register: u8) -> Result<u8> {
        self.read_stable(|bus| bus.dev.read_register(register))
    }

    /// Reads columns of the first plane's cache register with a command of the caller's choice.
    pub(super) fn read_with(&mut self, op: &Op, columns: Range<usize>, into: Buffer) -> Result {
        let start = columns.start;
        into.fill(self.dev, columns, |dev, range| {
            in_pieces(range, |done, rest| {
                dev.read(op, (start + done) as u32, rest)
            })
        })
    }

    /// Reads a reply of a few bytes. The start of [`Buffer::Copy`] is lost.
    pub(super) fn read_reply<const N: usize>(&mut self, op: &Op, address: u32) -> Result<[u8; N]> {
        let into = Buffer::Copy.at(0..N)?;
        self.dev.read(op, address, into.clone())?;
        self.dev.bytes(into)?.first_chunk().copied().ok_or(EINVAL)
    }

    /// Reads the start of the ID: the manufacturer byte, the device byte, and what follows them.
    pub(super) fn read_id<const N: usize>(&mut self) -> Result<[u8; N]> {
        self.read_reply(&READ_ID, 0)
    }
}
