// SPDX-License-Identifier: GPL-2.0

//! Running an operation on a chip, and seeing it through a mishap.

use super::{
    bus::{
        Bus,
        ATTEMPTS, //
    },
    Attempt,
    Buffer,
    ChipState,
    Counters,
    Event,
    Session, //
};
use crate::parts::part::Part;
use core::ops::Range;
use kernel::{
    mtd::spinand::{
        Device,
        Op, //
    },
    prelude::*, //
};

/// Whether `error` is an operation's answer, which a sound chip would give again, and no mishap.
fn is_refusal(error: Error) -> bool {
    [EBADMSG, EEXIST, EOPNOTSUPP, EPERM, EROFS].contains(&error)
}

/// How a session has ended.
enum End {
    /// With the operation's answer: success, or a refusal.
    Answer(Result),
    Mishap(Error),
}

/// A chip between calls from the core.
pub(crate) struct ChipHandle {
    state: ChipState,
    counters: Counters,
}

impl ChipHandle {
    /// Takes over a chip that the core has just reset.
    pub(crate) fn new(dev: &mut Device<'_>, part: &Part) -> Result<Self> {
        let mut counters = Counters::default();
        let state = ChipState::new(dev, &mut counters, part)?;
        Ok(Self { state, counters })
    }

    pub(crate) fn state(&self) -> &ChipState {
        &self.state
    }

    pub(crate) fn counters(&self) -> &Counters {
        &self.counters
    }

    pub(crate) fn access<'a, 'd>(&'a mut self, dev: &'a mut Device<'d>) -> ChipAccess<'a, 'd> {
        let counters = &mut self.counters;
        ChipAccess {
            chip: &mut self.state,
            bus: Bus { dev, counters },
        }
    }
}

/// A chip for the length of one call from the core, in whatever state it is.
pub(crate) struct ChipAccess<'a, 'd> {
    chip: &'a mut ChipState,
    bus: Bus<'a, 'd>,
}

/// What [`ChipAccess::run`] runs.
type Operation<'a, 'd> = &'a mut dyn FnMut(&mut Session<'_, 'd>) -> Result;

impl<'a, 'd> ChipAccess<'a, 'd> {
    pub(crate) fn chip(&self) -> &ChipState {
        self.chip
    }

    /// For the log and the firmware. It sends nothing.
    pub(crate) fn dev(&self) -> &Device<'d> {
        self.bus.dev
    }

    pub(crate) fn bytes(&mut self, buffer: Buffer, columns: Range<usize>) -> Result<&mut [u8]> {
        self.bus.dev.bytes(buffer.at(columns)?)
    }

    pub(crate) fn count(&mut self, event: Event) {
        self.bus.counters.count(event);
    }

    pub(crate) fn counters(&mut self) -> &mut Counters {
        self.bus.counters
    }

    /// Names the narrowest read that is known to work, during the set-up.
    pub(crate) fn use_reference_op(&mut self, read: Op) {
        self.chip.interface.reference_op = read;
    }

    /// Offers only the first `blocks` blocks to users, during the set-up.
    pub(crate) fn limit_blocks(&mut self, blocks: u32) {
        self.chip.part.geometry.blocks = blocks;
        self.bus.dev.limit_blocks(blocks);
    }

    /// Makes the direct mappings, during the set-up.
    pub(crate) fn create_dirmaps(&mut self) -> Result {
        self.bus.dev.create_dirmaps()
    }

    /// Has MTD refuse every write, erase and mark, during the set-up.
    pub(crate) fn set_read_only(&mut self) {
        self.bus.dev.set_read_only();
    }

    /// Runs `operation` on a chip in a known state, and returns its result if the chip kept that.
    ///
    /// Otherwise the chip is restored, and `operation` runs again. One that must not be done twice
    /// asks for [`Session::attempt`], and looks first at what the earlier attempt has done.
    pub(crate) fn run<T>(
        &mut self,
        mut operation: impl FnMut(&mut Session<'_, 'd>) -> Result<T>,
    ) -> Result<T> {
        let mut value = None;
        self.run_until_done(&mut |session| {
            value = Some(operation(session)?);
            Ok(())
        })?;
        value.ok_or(EINVAL)
    }

    fn run_until_done(&mut self, operation: Operation<'_, 'd>) -> Result {
        let mut attempt = Attempt::First;
        let mut attempts_left = ATTEMPTS;
        let error = loop {
            let error = match self.run_once(attempt, operation) {
                End::Answer(answer) => return answer,
                End::Mishap(error) => error,
            };
            attempts_left -= 1;
            if attempts_left == 0 {
                break error;
            }
            self.count(Event::Retry);
            if self.chip.needs_recovery {
                attempt = Attempt::AfterRecovery;
            } else if attempt == Attempt::First {
                attempt = Attempt::AfterMisread;
            }
        };

        self.count(Event::GaveUp);
        self.dev()
            .error(fmt!("giving up after {ATTEMPTS} attempts: {error:?}\n"));
        // Leave the chip at rest. If that fails too, the next session tries again.
        let _ = self.recover_if_needed();
        Err(error)
    }

    fn run_once(&mut self, attempt: Attempt, operation: Operation<'_, 'd>) -> End {
        if let Err(error) = self.recover_if_needed() {
            return End::Mishap(error);
        }
        // Only a session that reaches its end takes this back.
        self.chip.needs_recovery = true;

        let bus = Bus {
            dev: self.bus.dev,
            counters: self.bus.counters,
        };
        let mut session = Session::new(self.chip, bus, attempt);
        let answer = operation(&mut session);
        let ended = match answer {
            Ok(()) => session.commit(),
            Err(error) if is_refusal(error) => session.roll_back(),
            Err(error) => Err(error),
        };
        match ended {
            Ok(()) => End::Answer(answer),
            Err(error) => End::Mishap(error),
        }
    }

    fn recover_if_needed(&mut self) -> Result {
        if self.chip.needs_recovery {
            self.chip.recover(&mut self.bus)?;
        }
        Ok(())
    }

    /// Has the chip start on `row`, unless it is at it.
    pub(crate) fn read_ahead_now(&mut self, row: u32) -> Result {
        if self.chip.has_read_ahead(row) {
            return Ok(());
        }
        self.run(|session| {
            session.plan_read_ahead(row);
            Ok(())
        })
    }

    /// Notes a block whose erase has succeeded; see [`ChipState::is_empty`].
    pub(crate) fn note_empty(&mut self, block: u32) {
        self.chip.set_empty(block, true);
    }

    /// Leaves the chip idle and in its normal state. As a rule it is so already.
    pub(crate) fn quiesce(&mut self) -> Result {
        if self.chip.needs_recovery || self.chip.cache_register.may_be_busy() {
            self.run(|session| session.invalidate_cache_register())?;
        }
        Ok(())
    }

    /// Tries again to put the wanted locks back, if the last recovery has left every block locked.
    pub(crate) fn restore_locks(&mut self) -> Result {
        if !self.chip.modes.is_stuck_at_power_on(&self.chip.part) {
            return Ok(());
        }
        self.chip.needs_recovery = true;
        self.quiesce()
    }

    /// Restores a chip that may have just got its power back, or been used by another system.
    pub(crate) fn resume(&mut self) -> Result {
        self.chip.needs_recovery = true;
        self.chip.empty.fill(false);
        self.quiesce()
    }
}
