// SPDX-License-Identifier: GPL-2.0

//! How often each guard has fired.
//!
//! A sound board may see [`Event::ReadBack`], [`Event::FalseReady`] and [`Event::LateBusy`].

use kernel::{
    mtd::spinand::Health,
    seq_file::SeqFile,
    seq_print, //
};

/// What a guard has met.
#[derive(Clone, Copy)]
pub(crate) enum Event {
    /// A register, a marker or a trial read differently the next time.
    Misread,
    /// The chip showed ready, and then busy again.
    FalseReady,
    /// The chip showed busy only at the second look after a program or erase command.
    LateBusy,
    /// The chip carried out a program or erase that its status did not show in time.
    HiddenBusy,
    /// A register took its value only when that was written again.
    RegisterRewrite,
    /// The chip ignored a program or erase command.
    IgnoredCommand,
    /// A page was read back, to see what a program had done.
    ReadBack,
    /// The chip had lost its registers, or did not answer.
    ChipReset,
    /// The chip failed a program in a block that is not locked.
    FailedProgram,
    /// The chip failed the erase of a block that is not locked.
    FailedErase,
    /// An operation was repeated.
    Retry,
    /// An operation failed at its last attempt.
    GaveUp,
}

/// The names in debugfs, in the order of [`Event`].
const NAMES: [&str; Event::GaveUp as usize + 1] = [
    "misread",
    "false-ready",
    "late-busy",
    "hidden-busy",
    "register-rewrite",
    "ignored-command",
    "read-back",
    "chip-reset",
    "failed-program",
    "failed-erase",
    "retry",
    "gave-up",
];

#[derive(Clone, Default)]
pub(crate) struct Counters([u32; NAMES.len()]);

impl Counters {
    pub(super) fn count(&mut self, event: Event) {
        if let Some(count) = self.0.get_mut(event as usize) {
            *count = count.saturating_add(1);
        }
    }

    pub(super) fn of(&self, event: Event) -> u32 {
        self.0.get(event as usize).copied().unwrap_or(0)
    }

    pub(crate) fn report(&self, health: &mut Health) {
        let count = |event| self.of(event);
        health.resets = count(Event::ChipReset);
        health.misreads = count(Event::Misread);
        health.retries = count(Event::Retry);
        health.given_up = count(Event::GaveUp);
        health.failed_programs = count(Event::FailedProgram);
        health.failed_erases = count(Event::FailedErase);
        health.hidden_busy = count(Event::HiddenBusy);
    }

    pub(crate) fn show(&self, file: &SeqFile) {
        for (name, count) in NAMES.iter().zip(&self.0) {
            seq_print!(file, "guard {name}\t{count}\n");
        }
    }
}
