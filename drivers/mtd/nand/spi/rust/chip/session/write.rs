// SPDX-License-Identifier: GPL-2.0

//! The commands that change cells.

use super::{
    LoadMethod,
    Session, //
};
use crate::chip::{
    bus,
    regs::{
        self,
        Status, //
    },
    wait::{
        self,
        PollDelay,
        Until, //
    },
    Area,
    Event, //
};
use kernel::{
    mtd::spinand::{
        time::Instant,
        EccEngine,
        Op, //
    },
    prelude::*, //
};

/// How long a status that lags behind the chip is given to catch up.
const HIDDEN_BUSY_US: u16 = 2000;

/// How a program has ended.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Outcome {
    Done,
    /// The chip reports no failure, but was not seen at work.
    NeverBusy,
    /// The chip reports no failure, but no trial has shown that loads reach its cache register.
    LoadUntested,
    Failed,
}

/// How a command has ended.
struct Completion {
    status: Status,
    failed: bool,
    was_busy: bool,
}

impl Session<'_, '_> {
    /// Returns the status once it shows the command that was sent at `start`, or should have.
    ///
    /// A chip that has missed a command reports no failure. Looking costs no time, since the chip
    /// is at work meanwhile; but a task that was preempted looks too late.
    fn status_at_start(&mut self, start: Instant) -> Result<Status> {
        let status = self.bus.status()?;
        if status.busy() {
            return Ok(status);
        }
        wait::until_busy_shows(start);
        let status = self.bus.status()?;
        if status.busy() {
            self.count(Event::LateBusy);
        }
        Ok(status)
    }

    /// Waits for a command that has left the chip ready and the write enable latch set. As a rule
    /// the chip has missed it. If the latch clears later, the status has hidden the chip's work.
    fn wait_for_hidden_work(&mut self, start: Instant) -> Result {
        // One reading may be wrong.
        if !wait::until_stable(&mut self.bus, start)?.write_enabled() {
            return Ok(());
        }
        let status = PollDelay::new(HIDDEN_BUSY_US).wait(&mut self.bus, start, Until::Stable)?;
        if !status.write_enabled() {
            // A reset clears the latch too.
            self.check()?;
            self.count(Event::HiddenBusy);
            // The pages in RAM may have been fetched too early.
            self.chip.next_generation();
        }
        Ok(())
    }

    /// Returns whether the chip shows itself at work on a command that was sent at `start`.
    fn is_seen_busy(&mut self, start: Instant) -> Result<bool> {
        if self.chip.interface.runs_sequences {
            // The controller has watched the chip, and may have waited for it.
            return Ok(true);
        }
        let status = self.status_at_start(start)?;
        if !status.busy() && status.write_enabled() {
            self.wait_for_hidden_work(start)?;
        }
        Ok(status.busy())
    }

    /// Sends a command that changes cells, and waits for its end.
    fn execute(&mut self, op: &Op, row: u32) -> Result<Completion> {
        self.bus.command(op, row)?;
        self.complete(op)
    }

    /// Waits for the end of such a command, which has just been sent.
    fn complete(&mut self, op: &Op) -> Result<Completion> {
        let start = Instant::now();
        let was_busy = self.is_seen_busy(start)?;

        let is_erase = *op == bus::BLOCK_ERASE;
        let chip = &mut *self.chip;
        let bus = &mut self.bus;
        let timing = chip.part.timing;
        let mut status = if !was_busy {
            let typical_us = if is_erase {
                timing.erase
            } else {
                timing.program
            };
            PollDelay::new(typical_us).wait(bus, start, Until::Stable)?
        } else if is_erase {
            chip.erase_delay.wait(bus, start, Until::Stable)?
        } else {
            // A chip that is still busy would drop the next page without a sign. So one that shows
            // ready this early is asked twice. This reading costs no time.
            let until = match bus.status()?.busy() {
                true => Until::for_part(&chip.part),
                false => Until::Stable,
            };
            chip.program_delay.wait(bus, start, until)?
        };

        let failed = |status: Status| match is_erase {
            true => status.erase_failed(),
            false => status.program_failed(),
        };
        // Success clears the write enable latch. If that is set, ready may have shown too early.
        if status.write_enabled() || failed(status) {
            status = wait::until_stable(&mut self.bus, start)?;
        }
        // A chip that has missed the command still shows the failure of the one before.
        let previous = core::mem::replace(&mut self.chip.last_write_status, status);
        if failed(status) && failed(previous) && !was_busy {
            return Err(self.ignored(op.opcode));
        }
        if failed(status) {
            // A reset locks every block. Giving up a good one must not rest on the last check alone.
            self.check()?;
        }
        Ok(Completion {
            status,
            failed: failed(status),
            was_busy,
        })
    }

    /// Runs a command whose work cannot be read back, and returns whether it has succeeded.
    pub(super) fn enable_and_execute(&mut self, op: &Op, row: u32) -> Result<bool> {
        self.invalidate_cache_register()?;
        self.bus.command(&bus::WRITE_ENABLE, 0)?;
        let enabled = self.chip.interface.runs_sequences
            || self.bus.status()?.write_enabled()
            || Status::from(self.bus.read_register_stable(regs::STATUS)?).write_enabled();
        if enabled {
            let end = self.execute(op, row)?;
            if end.was_busy || end.failed || !end.status.write_enabled() {
                return Ok(!end.failed);
            }
        }
        Err(self.ignored(op.opcode))
    }

    /// Reports that the chip has ignored a command, and returns the error for that.
    fn ignored(&mut self, opcode: u8) -> Error {
        self.count(Event::IgnoredCommand);
        self.dev()
            .warn(fmt!("the chip ignored command {opcode:02x}h\n"));
        ENXIO
    }

    /// The same for a program that has left its page untouched.
    pub(crate) fn ignored_program(&mut self) -> Error {
        self.ignored(bus::PROGRAM_EXECUTE.opcode)
    }

    /// PROGRAM LOAD need not clear the cache register, so every byte that gets programmed is
    /// loaded. That leaves out trailing parity, which ESMT forbids loading while the chip computes
    /// it.
    fn bytes_to_load(&self) -> usize {
        let part = &self.chip.part;
        let needs_whole_page =
            self.chip.interface.page_engine || self.chip.loader.method == LoadMethod::Random;
        if needs_whole_page || !self.chip.modes.ecc_is_on() {
            return part.geometry.raw_page_size();
        }
        part.geometry.page_size + part.oob.writable(part.geometry.oob_size)
    }

    /// Programs a page of the main array or the OTP area from [`crate::chip::Buffer::Page`].
    pub(crate) fn program(&mut self, area: Area, row: u32, ecc: bool) -> Result<Outcome> {
        self.chip.set_empty(self.chip.part.block_of(row), false);
        let end = if self.chip.interface.engine == EccEngine::Host {
            self.start_program_with_engine(row, ecc)?;
            self.complete(&bus::PROGRAM_EXECUTE)?
        } else {
            self.select(area, ecc)?;
            self.load_page(row, self.bytes_to_load())?;
            self.execute(&bus::PROGRAM_EXECUTE, row)?
        };
        Ok(if end.failed {
            Outcome::Failed
        } else if !self.chip.loader.proven {
            Outcome::LoadUntested
        } else if end.was_busy {
            Outcome::Done
        } else {
            Outcome::NeverBusy
        })
    }

    /// Erases a block, and returns whether that worked.
    pub(crate) fn erase(&mut self, block: u32) -> Result<bool> {
        self.chip.set_empty(block, false);
        self.enable_and_execute(&bus::BLOCK_ERASE, self.chip.part.first_row(block))
    }
}
