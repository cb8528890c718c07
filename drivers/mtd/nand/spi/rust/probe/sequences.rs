// SPDX-License-Identifier: GPL-2.0

//! Trials of the sequences of commands that a controller or a datasheet leaves in doubt.

use super::trials::{
    buffers_agree,
    TrialResult,
    Trials, //
};
use crate::{
    chip::{
        Buffer,
        ChipAccess,
        LoadMethod,
        Session, //
    },
    parts::{
        ops,
        part::RandomLoad, //
    }, //
};
use kernel::{
    mtd::spinand::EccEngine,
    prelude::*, //
};

/// A read of so few bytes survives what garbles a long one, such as too fast a clock.
const SHORT_READ: usize = 16;

/// Whether one long read of the cache register gives the same bytes as many short ones.
fn long_read_works(session: &mut Session<'_, '_>) -> Result<bool> {
    let size = session.chip().part().geometry.page_size;
    session.fetch(0, 0..size, Buffer::Page)?;
    let mut column = 0;
    while column < size {
        column = session
            .fetch(0, column..column + SHORT_READ, Buffer::Copy)?
            .end;
    }
    buffers_agree(session, 0..size)
}

/// The fastest way to load pages that the datasheet and the controller seem to allow.
fn first_load_method(access: &ChipAccess<'_, '_>) -> LoadMethod {
    let chip = access.chip();
    let len = chip.part().geometry.raw_page_size();
    let whole = access.dev().writes_at_once(&chip.interface().load_op, len);
    if !whole && chip.part().random_load == RandomLoad::AfterPageRead {
        LoadMethod::Random
    } else {
        LoadMethod::Plain
    }
}

impl Trials {
    /// Returns the method that has carried a whole page to the cache register, if one has.
    fn try_page_load(
        &mut self,
        access: &mut ChipAccess<'_, '_>,
        mut method: LoadMethod,
    ) -> Result<Option<LoadMethod>> {
        let geometry = access.chip().part().geometry;
        let passed = self.passes(access, &mut |trials, session| {
            let oob = geometry.page_size..geometry.raw_page_size();
            session.bytes(Buffer::Page, oob)?.fill(0xff);
            trials.make_pattern(session, 0..geometry.page_size)?;
            method = session.try_page_load(method)?;
            buffers_agree(session, 0..geometry.page_size)
        })?;
        Ok(passed.then_some(method))
    }

    /// Returns a way to load pages that works. Some controllers split a transfer without saying so,
    /// and repeat its opcode for each piece.
    fn find_load_method(&mut self, access: &mut ChipAccess<'_, '_>) -> Result<Option<LoadMethod>> {
        // Not even a short load reads back.
        if self.load_op == TrialResult::Inconclusive {
            return Ok(None);
        }
        let first = first_load_method(access);
        if let Some(method) = self.try_page_load(access, first)? {
            self.page_load = TrialResult::Passed;
            return Ok(Some(method));
        }
        if first == LoadMethod::Random {
            return Ok(None);
        }
        let found = self.try_page_load(access, LoadMethod::Random)?;
        if found.is_some() {
            self.page_load = TrialResult::Failed;
            access
                .dev()
                .notice(fmt!("a page failed the load check; using random loads\n"));
        }
        Ok(found)
    }

    /// Finds out what can still be done on a board where no page has read back from the cache.
    fn judge_failed_page_load(&mut self, access: &mut ChipAccess<'_, '_>) -> Result {
        let short_load_works = matches!(self.load_op, TrialResult::Passed | TrialResult::Failed);
        // A page engine makes no short read, so nothing shows that its reads are right.
        let reads_are_in_doubt = short_load_works && access.chip().interface().page_engine;
        let trial = &mut |_: &mut Self, session: &mut Session<'_, '_>| {
            // If no pattern has got into the cache register, the first page stands in.
            if !short_load_works {
                session.read_page(0)?;
            }
            long_read_works(session)
        };
        if reads_are_in_doubt || !self.passes(access, trial)? {
            access.dev().error(fmt!(
                "the bus garbles long transfers; check spi-max-frequency and the wiring\n"
            ));
            return Err(EIO);
        }
        if short_load_works {
            // Each write would fail, and have its block marked bad.
            access.set_read_only();
            access.dev().error(fmt!(
                "no whole page reaches the chip, so it is read-only; check the controller and the wiring\n"
            ));
        } else {
            access
                .dev()
                .warn(fmt!("no load reads back, so each write will be verified\n"));
        }
        Ok(())
    }

    fn choose_load_method(&mut self, access: &mut ChipAccess<'_, '_>) -> Result {
        let mut proven = self.find_load_method(access)?;
        if proven.is_none() && access.chip().interface().update_op != ops::UPDATE {
            // A ZD35Q1GA that is taken for a GC may lack command 34h.
            access.run(|session| {
                session.use_update_op(ops::UPDATE);
                Ok(())
            })?;
            proven = self.find_load_method(access)?;
        }
        // Random loads bear any controller, but only a trial justifies an undocumented command.
        let plainest = match access.chip().part().random_load {
            RandomLoad::Undocumented => LoadMethod::Plain,
            _ => LoadMethod::Random,
        };
        if proven.is_none() {
            self.page_load = TrialResult::Inconclusive;
            self.judge_failed_page_load(access)?;
        }
        access.run(|session| {
            session.use_load_method(proven.unwrap_or(plainest), proven.is_some());
            Ok(())
        })
    }

    /// Finds out whether the check for a reset can run while the chip reads the next page.
    fn try_check_while_reading(&mut self, access: &mut ChipAccess<'_, '_>) -> Result {
        let chip = access.chip();
        if chip.interface().engine != EccEngine::OnDie
            || chip.part().quirks.only_status_while_reading
            || !chip.may_keep_page()
        {
            return Ok(());
        }
        // A task that is preempted fails this too, so a failure says nothing against the board.
        let mut trial = || access.run(|session| session.try_check_while_reading());
        if !trial()? && !trial()? && !trial()? {
            self.check_while_reading = TrialResult::Failed;
            return Ok(());
        }
        self.check_while_reading = TrialResult::Passed;
        access.run(|session| {
            session.allow_check_while_reading();
            Ok(())
        })
    }

    /// Finds out whether a controller with an ECC engine lets the driver watch a program or erase.
    fn try_write_enable(&mut self, access: &mut ChipAccess<'_, '_>) -> Result {
        let trial = &mut |_: &mut Self, session: &mut Session<'_, '_>| session.try_write_enable();
        let mut shows = self.passes(access, trial)?;
        if !shows {
            // A chip whose supply has just come back ignores the command too.
            access.resume()?;
            shows = self.passes(access, trial)?;
        }
        self.write_enable = match shows {
            true => TrialResult::Passed,
            false => TrialResult::Failed,
        };
        access.run(|session| {
            session.use_engine(!shows);
            Ok(())
        })
    }

    /// Runs the trials that need the direct mappings.
    pub(crate) fn choose_sequences(&mut self, access: &mut ChipAccess<'_, '_>) -> Result {
        if access.chip().interface().engine == EccEngine::Host {
            return self.try_write_enable(access);
        }
        self.choose_load_method(access)?;
        self.try_check_while_reading(access)
    }
}
