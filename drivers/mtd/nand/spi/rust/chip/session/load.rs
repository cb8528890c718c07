// SPDX-License-Identifier: GPL-2.0

//! Getting a page into the chip's cache register, behind controllers that split transfers.
//!
//! PROGRAM LOAD may clear the cache register, so it can carry only the first piece of a page. The
//! other pieces take the random load, which each datasheet allows at different times.

use super::Session;
use crate::{
    chip::{
        bus,
        wait::Until,
        Buffer, //
    },
    parts::part::RandomLoad, //
};
use core::ops::Range;
use kernel::{
    prelude::*,
    seq_file::SeqFile,
    seq_print, //
};

/// How pages are loaded.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum LoadMethod {
    /// PROGRAM LOAD, and random loads for what the controller says it has left.
    Plain,
    /// Random loads alone, which bear being split and repeated unannounced.
    Random,
}

pub(crate) struct Loader {
    pub(super) method: LoadMethod,
    /// A trial has shown that the method works.
    pub(super) proven: bool,
    /// A page has been loaded in pieces.
    split: bool,
}

impl Loader {
    pub(in crate::chip) fn new() -> Self {
        Self {
            method: LoadMethod::Plain,
            proven: false,
            split: false,
        }
    }

    pub(in crate::chip) fn show(&self, file: &SeqFile) {
        let how = if self.split { "split" } else { "whole" };
        seq_print!(file, "loads\t{how}\n");
    }
}

impl Session<'_, '_> {
    /// Loads the first `len` bytes of [`Buffer::Page`] for `row`, and enables writes.
    pub(super) fn load_page(&mut self, row: u32, len: usize) -> Result {
        self.invalidate_cache_register()?;
        let plain = self.chip.loader.method == LoadMethod::Plain;
        match self.chip.part.random_load {
            RandomLoad::AfterPageRead if !plain => return self.load_by_data_move(row, len),
            RandomLoad::AfterLoadOrPageRead if !plain => self.read_once(row, Until::Stable)?,
            _ => {}
        }

        self.bus.command(&bus::WRITE_ENABLE, 0)?;
        let mut loaded = 0;
        if plain {
            loaded = self.bus.dev.load_cache(self.chip.part.plane(row), len)?;
        }
        if loaded < len {
            if self.chip.part.random_load == RandomLoad::AfterPageRead {
                self.chip.loader.method = LoadMethod::Random;
                return self.load_by_data_move(row, len);
            }
            self.load_at_random(row, loaded..len)?;
        }
        Ok(())
    }

    /// Reads `row` into the cache register, and overwrites all of that with random loads. Etron
    /// allows those only in such an internal data move.
    fn load_by_data_move(&mut self, row: u32, len: usize) -> Result {
        // A chip that is still busy would drop the load, and then program what it has read.
        self.read_once(row, Until::Stable)?;
        self.load_at_random(row, 0..len)?;
        self.bus.command(&bus::WRITE_ENABLE, 0)
    }

    fn load_at_random(&mut self, row: u32, columns: Range<usize>) -> Result {
        let op = self.chip.interface.update_op;
        let part = &self.chip.part;
        if !self.chip.loader.split && part.random_load == RandomLoad::Undocumented {
            self.bus.dev.warn(fmt!(
                "the controller splits pages: using command {:02x}h, which the datasheet omits\n",
                op.opcode
            ));
        }
        self.chip.loader.split = true;
        bus::in_pieces(Buffer::Page.at(columns.clone())?, |done, rest| {
            let address = part.cache_address(row, columns.start + done);
            self.bus.dev.write(&op, address, rest)
        })
    }
}
