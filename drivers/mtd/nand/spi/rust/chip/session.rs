// SPDX-License-Identifier: GPL-2.0

//! One attempt at an operation, and the check that ends it.
//!
//! The submodules hold the commands. Each selects the mode that it needs.

mod engine;
mod load;
mod protect;
mod read;
mod trial;
mod write;

pub(crate) use load::LoadMethod;
pub(super) use load::Loader;
pub(crate) use write::Outcome;

use super::{
    bus::Bus,
    regs::Config,
    Area,
    Buffer,
    ChipState,
    Event, //
};
use crate::parts::part::Part;
use core::ops::Range;
use kernel::{
    mtd::spinand::Device,
    prelude::*, //
};

/// What has come before a session of the same operation.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Attempt {
    First,
    /// The chip has kept its state, but a reading said otherwise, so the bus may have failed.
    AfterMisread,
    /// The chip may have stopped at any point.
    AfterRecovery,
}

/// A chip in a known state; see [`super::ChipAccess::run`].
pub(crate) struct Session<'a, 'd> {
    chip: &'a mut ChipState,
    bus: Bus<'a, 'd>,
    attempt: Attempt,
    /// The lock register has been written.
    lock_written: bool,
    /// The next page of the same request needs the mode that the chip is in.
    keep_mode: bool,
    /// The next session's check is to prove this one too.
    check_is_put_off: bool,
    /// The row that the chip is to read when the session ends.
    next_row: Option<u32>,
}

impl<'a, 'd> Session<'a, 'd> {
    pub(super) fn new(chip: &'a mut ChipState, bus: Bus<'a, 'd>, attempt: Attempt) -> Self {
        Self {
            chip,
            bus,
            attempt,
            lock_written: false,
            keep_mode: false,
            check_is_put_off: false,
            next_row: None,
        }
    }

    /// Ends a session whose operation has succeeded.
    ///
    /// An error means that the chip may not have done it, and [`super::ChipAccess::run`] repeats it.
    pub(super) fn commit(mut self) -> Result {
        let next_row = self.next_row.filter(|_| self.attempt == Attempt::First);
        match next_row {
            Some(row) if self.check_is_put_off => self.start_read_ahead(row)?,
            // The check costs no time while the chip reads.
            Some(row) if self.chip.answers_while_reading && self.chip.modes.is_normal() => {
                self.start_read_ahead(row)?;
                self.check()?;
            }
            // Else the check comes first. A change of mode could also cover up a reset.
            Some(row) => {
                self.check_when_idle()?;
                self.restore_mode()?;
                self.start_read_ahead(row)?;
            }
            None => {
                self.check_when_idle()?;
                if !self.keep_mode {
                    self.restore_mode()?;
                }
                if !self.chip.may_keep_page() {
                    self.invalidate_cache_register()?;
                }
            }
        }
        if self.lock_written {
            self.chip.modes.commit_lock();
        }
        self.chip.needs_recovery = false;
        Ok(())
    }

    /// Ends a session whose operation was refused.
    ///
    /// An error means that a mishap may have caused the refusal, so the operation is repeated.
    pub(super) fn roll_back(mut self) -> Result {
        self.check_when_idle()?;
        self.restore()
    }

    fn check_when_idle(&mut self) -> Result {
        if self.chip.cache_register.may_be_busy() && !self.chip.answers_while_reading {
            self.invalidate_cache_register()?;
        }
        self.check()
    }

    /// Fails unless the chip has been there all along, and is still as it was set up.
    ///
    /// It also fails after a single misread. It then takes back the session's changes itself, which
    /// spares the next attempt a recovery.
    fn check(&mut self) -> Result {
        if self.is_intact()? {
            return Ok(());
        }
        self.invalidate_cache_register()?;
        if self.is_intact()? {
            // What spoilt one reading may have spoilt the data.
            self.count(Event::Misread);
            self.chip.next_generation();
            self.restore()?;
        } else {
            self.count(Event::ChipReset);
            self.dev()
                .warn(fmt!("the chip was reset, or does not answer\n"));
        }
        Err(EIO)
    }

    fn is_intact(&mut self) -> Result<bool> {
        let ChipState { modes, part, .. } = &mut *self.chip;
        if self.lock_written {
            // The write may have covered up a reset.
            modes.both_registers_are_intact(&mut self.bus, part)
        } else {
            modes.is_intact(&mut self.bus, part)
        }
    }

    /// Takes back this session's changes to the registers of a sound chip.
    fn restore(&mut self) -> Result {
        self.restore_mode()?;
        if self.lock_written {
            let ChipState { modes, part, .. } = &mut *self.chip;
            modes.restore_lock(&mut self.bus, part)?;
        }
        self.chip.needs_recovery = false;
        Ok(())
    }

    fn restore_mode(&mut self) -> Result {
        self.set_mode(self.chip.modes.normal_mode())
    }

    fn select(&mut self, area: Area, ecc: bool) -> Result {
        self.set_mode(self.chip.modes.mode_for(&self.chip.part, area, ecc))
    }

    fn set_mode(&mut self, mode: Config) -> Result {
        if self.chip.modes.is_in(mode) {
            return Ok(());
        }
        self.invalidate_cache_register()?;
        if mode.otp() {
            self.chip.next_generation();
        }
        let ChipState { modes, part, .. } = &mut *self.chip;
        modes.set_mode(&mut self.bus, part, mode)
    }

    /// Leaves the chip in its mode, because another page of the same request follows.
    pub(crate) fn keep_mode(&mut self) {
        self.keep_mode = true;
    }

    /// Leaves the check for a reset to the next session, on a chip that cannot be asked while it
    /// reads. The lock register keeps showing a reset until the driver writes it.
    ///
    /// Returns whether it does. The caller must then hold this session's result for unproven.
    pub(crate) fn put_off_check(&mut self) -> bool {
        let ChipState { modes, part, .. } = &*self.chip;
        self.check_is_put_off = !self.chip.answers_while_reading
            && self.attempt == Attempt::First
            && self.next_row.is_some()
            && modes.is_normal()
            && !part.powers_on_with(modes.lock_register());
        self.check_is_put_off
    }

    /// Lets any reading ahead end, and has the next read come from the array.
    pub(crate) fn invalidate_cache_register(&mut self) -> Result {
        self.chip.cache_register.invalidate(&mut self.bus)
    }

    pub(crate) fn attempt(&self) -> Attempt {
        self.attempt
    }

    pub(crate) fn chip(&self) -> &ChipState {
        self.chip
    }

    /// For the log. It sends nothing.
    pub(crate) fn dev(&self) -> &Device<'d> {
        self.bus.dev
    }

    pub(crate) fn count(&mut self, event: Event) {
        self.bus.counters.count(event);
    }

    pub(crate) fn bytes(&mut self, buffer: Buffer, columns: Range<usize>) -> Result<&mut [u8]> {
        self.bus.dev.bytes(buffer.at(columns)?)
    }

    /// All of [`Buffer::Page`] and of [`Buffer::Copy`].
    pub(crate) fn page_and_copy(&mut self) -> Result<(&Part, &[u8], &[u8])> {
        let part = &self.chip.part;
        let (page, copy) = Buffer::both(self.bus.dev, part.geometry.raw_page_size())?;
        Ok((part, page, copy))
    }
}
