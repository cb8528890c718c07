// SPDX-License-Identifier: GPL-2.0

//! The beginning and the end of every session.

use super::{
    Buffer,
    Chip,
    Session, //
};
use core::ops::Range;
use kernel::{
    mtd::spinand::Device,
    prelude::*, //
};

/// What a session is for.
#[derive(Clone, Copy)]
pub(crate) struct Work {
    writes: bool,
    more: bool,
}

impl Work {
    /// It changes no cell.
    pub(crate) const READ: Self = Self {
        writes: false,
        more: false,
    };

    /// It programs or erases.
    pub(crate) const WRITE: Self = Self {
        writes: true,
        more: false,
    };

    /// If pages of the same request follow, the last one's session ends them all.
    pub(crate) const fn followed_by(self, pages: u32) -> Self {
        Self {
            more: pages > 0,
            ..self
        }
    }
}

/// A chip for the length of one call from the core, in whatever state it is.
pub(crate) struct Port<'a, 'd> {
    chip: &'a mut Chip,
    dev: &'a mut Device<'d>,
}

impl<'a, 'd> Port<'a, 'd> {
    pub(crate) fn new(chip: &'a mut Chip, dev: &'a mut Device<'d>) -> Self {
        Self { chip, dev }
    }

    pub(crate) fn chip(&self) -> &Chip {
        self.chip
    }

    /// For the log and the firmware. It sends nothing.
    pub(crate) fn dev(&self) -> &Device<'d> {
        self.dev
    }

    pub(crate) fn bytes(&mut self, buffer: Buffer, columns: Range<usize>) -> Result<&mut [u8]> {
        self.dev.bytes(buffer.at(columns)?)
    }

    /// Runs `operation` on a chip in a known state, and leaves it in one whether or not that works.
    ///
    /// What `operation` saw counts only if this succeeds: it fails for a chip that has lost its
    /// state meanwhile. For a write that is never [`EIO`], which would make UBI retire the block.
    pub(crate) fn session<T>(
        &mut self,
        work: Work,
        operation: impl FnOnce(&mut Session<'_, 'd>) -> Result<T>,
    ) -> Result<T> {
        let mut session = Session::begin(self.chip, self.dev)?;
        let result = operation(&mut session);
        let if_lost = if work.writes { EROFS } else { EIO };
        session.end(result.as_ref().err().copied(), work.more, if_lost)?;
        result
    }

    /// Ends what earlier sessions have left open. As a rule they have left nothing.
    pub(crate) fn settle(&mut self) -> Result {
        if self.chip.is_settled() {
            return Ok(());
        }
        self.session(Work::READ, |_| Ok(()))
    }

    /// Leaves the chip idle.
    pub(crate) fn stop(&mut self) -> Result {
        if self.chip.may_be_busy() {
            self.session(Work::READ, |session| session.vacate())?;
        }
        self.settle()
    }

    /// Restores a chip that may have just got its power back.
    pub(crate) fn resume(&mut self) -> Result {
        super::retry(|| self.chip.recover(self.dev))
    }
}
