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
        ChipAccess, //
        LoadMethod,
    },
    parts::part::RandomLoad, //
};
use kernel::{
    mtd::spinand::EccEngine,
    prelude::*, //
};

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

    fn choose_load_method(&mut self, access: &mut ChipAccess<'_, '_>) -> Result {
        let proven = self.find_load_method(access)?;
        // Random loads bear any controller, but only a trial justifies an undocumented command.
        let plainest = match access.chip().part().random_load {
            RandomLoad::Undocumented => LoadMethod::Plain,
            _ => LoadMethod::Random,
        };
        if proven.is_none() {
            self.page_load = TrialResult::Inconclusive;
            access
                .dev()
                .warn(fmt!("no load reads back, so each write will be verified\n"));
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
        if !self.passes(access, &mut |_, session| session.try_check_while_reading())? {
            self.check_while_reading = TrialResult::Failed;
            return Ok(());
        }
        self.check_while_reading = TrialResult::Passed;
        access.run(|session| {
            session.allow_check_while_reading();
            Ok(())
        })
    }

    /// Runs the trials that need the direct mappings.
    pub(crate) fn choose_sequences(&mut self, access: &mut ChipAccess<'_, '_>) -> Result {
        // There the core sends the commands.
        if access.chip().interface().engine == EccEngine::Host {
            return Ok(());
        }
        self.choose_load_method(access)?;
        self.try_check_while_reading(access)
    }
}
