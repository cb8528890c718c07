// SPDX-License-Identifier: GPL-2.0

//! What the trials at probe have in common, and what they have found.
//!
//! A pattern goes into the chip's cache register and is never programmed, so the trials change
//! nothing and work on a blank chip.

use crate::chip::{
    Buffer,
    ChipAccess, //
    Event,
    Session,
};
use core::ops::Range;
use kernel::{
    prelude::*,
    seq_file::SeqFile,
    seq_print, //
};

/// The result of a trial.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum TrialResult {
    #[default]
    NotRun,
    Passed,
    /// The first choice does not work, and a plainer one is in use.
    Failed,
    /// The chip gives nothing to compare with.
    Inconclusive,
}

#[derive(Default)]
pub(crate) struct Trials {
    pub(super) read_op: TrialResult,
    pub(super) load_op: TrialResult,
    pub(super) page_load: TrialResult,
    pub(super) check_while_reading: TrialResult,
    pub(super) write_enable: TrialResult,
    /// The state of the generator of patterns, so that no trial passes on what another has left.
    seed: u32,
}

impl Trials {
    /// Runs `trial`, and returns whether it passes. One failure is overruled by two passes.
    pub(super) fn passes(
        &mut self,
        access: &mut ChipAccess<'_, '_>,
        trial: &mut dyn FnMut(&mut Self, &mut Session<'_, '_>) -> Result<bool>,
    ) -> Result<bool> {
        let mut run = |access: &mut ChipAccess<'_, '_>| access.run(|session| trial(self, session));
        if run(access)? {
            return Ok(true);
        }
        let overruled = run(access)? && run(access)?;
        if overruled {
            access.count(Event::Misread);
        }
        Ok(overruled)
    }

    /// The same for a command that the controller may fail. That is then the trial's answer, and no
    /// fault to be counted.
    pub(super) fn works(
        &mut self,
        access: &mut ChipAccess<'_, '_>,
        trial: &mut dyn FnMut(&mut Self, &mut Session<'_, '_>) -> Result<bool>,
    ) -> bool {
        let before = access.counters().clone();
        self.passes(access, trial).unwrap_or_else(|_| {
            *access.counters() = before;
            false
        })
    }

    /// Fills columns of [`Buffer::Page`] with a new pattern. No byte is FFh, which a load that
    /// clears the cache register would leave.
    pub(super) fn make_pattern(
        &mut self,
        session: &mut Session<'_, '_>,
        columns: Range<usize>,
    ) -> Result {
        for byte in session.bytes(Buffer::Page, columns)? {
            self.seed = self
                .seed
                .wrapping_mul(1_664_525)
                .wrapping_add(1_013_904_223);
            *byte = ((self.seed >> 24) as u8).min(0xfe);
        }
        Ok(())
    }

    pub(crate) fn has_stepped_down(&self) -> bool {
        self.read_op == TrialResult::Failed || self.load_op == TrialResult::Failed
    }

    pub(crate) fn show(&self, file: &SeqFile) {
        for (name, result) in [
            ("read-command", self.read_op),
            ("load-command", self.load_op),
            ("page-load", self.page_load),
            ("check-while-reading", self.check_while_reading),
            ("write-enable", self.write_enable),
        ] {
            let result = match result {
                TrialResult::NotRun => "not run",
                TrialResult::Passed => "passed",
                TrialResult::Failed => "failed",
                TrialResult::Inconclusive => "inconclusive",
            };
            seq_print!(file, "trial {name}\t{result}\n");
        }
    }
}

/// Whether [`Buffer::Page`] and [`Buffer::Copy`] are the same in these columns.
pub(super) fn buffers_agree(session: &mut Session<'_, '_>, columns: Range<usize>) -> Result<bool> {
    let (_, page, copy) = session.page_and_copy()?;
    Ok(page.get(columns.clone()) == copy.get(columns))
}
