// SPDX-License-Identifier: GPL-2.0

//! The commands that are the same on every part. Only this layer can name them.

use super::{
    regs::{
        self,
        Status, //
    },
    wait,
    Buffer,
    Counters,
    Event, //
};
use crate::parts::ops::{
    self,
    command, //
};
use core::ops::Range;
use kernel::{
    mtd::spinand::{
        time::{
            self,
            Instant, //
        },
        Device,
        Op, //
    },
    prelude::*, //
};

const RESET: Op = command(0xff, 0, 0);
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

/// How long one attempt waits for a chip that does not answer, and how often it asks.
const OUTAGE_US: u32 = 30_000;
const OUTAGE_POLL_US: u32 = 2000;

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

    /// The same for a value that will be written back. An outage gives a stable 00h or FFh.
    pub(super) fn read_setting(&mut self, register: u8) -> Result<u8> {
        let value = self.read_register_stable(register)?;
        if value != 0x00 && value != 0xff {
            return Ok(value);
        }
        self.wait_for_answer()?;
        self.read_register_stable(register)
    }

    /// Writes a register, once more if the bits in `mask` do not take, and returns what it holds.
    pub(super) fn write_register(&mut self, register: u8, value: u8, mask: u8) -> Result<u8> {
        self.dev.write_register(register, value)?;
        if self.dev.read_register(register)? == value {
            return Ok(value);
        }
        let found = self.read_register_stable(register)?;
        if (found ^ value) & mask == 0 {
            return Ok(found);
        }

        // A busy chip ignores the command. And `spi-qpic-snand` in Linux 6.18.15 carries out each
        // write only at the next one.
        wait::until_stable(self, Instant::now())?;
        self.dev.write_register(register, value)?;
        self.dev.write_register(register, value)?;
        let found = self.read_register_stable(register)?;
        if (found ^ value) & mask == 0 {
            self.counters.count(Event::RegisterRewrite);
        }
        Ok(found)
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

    /// Reads columns of a row with the one command that every chip has for its OTP pages.
    pub(super) fn read_row(
        &mut self,
        row: u32,
        columns: Range<usize>,
        into: Buffer,
    ) -> Result<Status> {
        self.command(&PAGE_READ, row)?;
        let status = wait::until_stable(self, Instant::now())?;
        self.read_with(&ops::READ, columns, into)?;
        Ok(status)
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

    /// Waits until the chip is idle and gives an ID, which a bus that reads 00h does not.
    ///
    /// A bus that reads FFh looks like a busy chip, and ends in [`ETIMEDOUT`].
    pub(super) fn wait_for_answer(&mut self) -> Result {
        let start = Instant::now();
        loop {
            let is_last_try = start.elapsed_us() > OUTAGE_US;
            let error = match wait::until_stable(self, Instant::now()).and_then(|_| self.read_id())
            {
                Ok([0, 0]) => ENXIO,
                Ok(_) => return Ok(()),
                Err(error) => error,
            };
            if is_last_try || error == ETIMEDOUT {
                return Err(error);
            }
            time::sleep_us(OUTAGE_POLL_US);
        }
    }

    pub(super) fn reset(&mut self) -> Result {
        self.command(&RESET, 0)?;
        wait::until_stable(self, Instant::now())?;
        Ok(())
    }
}
