// SPDX-License-Identifier: GPL-2.0

//! The short sequences that send a command and wait for the chip. They are the same on every part.

use super::{
    bus::{
        Bus,
        PAGE_READ,
        RESET, //
    },
    regs::Status,
    wait,
    Buffer,
    Event, //
};
use core::ops::Range;
use kernel::{
    mtd::spinand::{
        time::{
            self,
            Instant, //
        },
        Op, //
    },
    prelude::*, //
};

/// How long one attempt waits for a chip that does not answer, and how often it asks.
const OUTAGE_US: u32 = 30_000;
const OUTAGE_POLL_US: u32 = 2000;

impl Bus<'_, '_> {
    /// Reads a register whose value will be written back. An outage gives a stable 00h or FFh.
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

    /// Reads columns of a row with `read`, and without a direct mapping.
    pub(super) fn read_row(
        &mut self,
        read: &Op,
        row: u32,
        columns: Range<usize>,
        into: Buffer,
    ) -> Result<Status> {
        self.command(&PAGE_READ, row)?;
        let status = wait::until_stable(self, Instant::now())?;
        self.read_with(read, columns, into)?;
        Ok(status)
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
