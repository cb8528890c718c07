// SPDX-License-Identifier: GPL-2.0

//! Pages that go through an ECC engine which is not the chip's own.
//!
//! The commands are those of the core, in its order, since a controller with an engine may depend on
//! that. On-die ECC stays off, also on the EM73C: the stored pages have no parity of the chip's.

use super::Session;
use crate::chip::{
    bus,
    is_blank,
    wait::Until,
    Buffer, //
};
use core::ops::Range;
use kernel::{
    mtd::spinand::PageStatus,
    prelude::*, //
};

impl Session<'_, '_> {
    /// Reads at least these columns of a page.
    pub(crate) fn read_with_engine(
        &mut self,
        row: u32,
        columns: Range<usize>,
        ecc: bool,
        into: Buffer,
    ) -> Result<PageStatus> {
        self.restore_mode()?;
        self.read_once(row, Until::for_part(&self.chip.part))?;
        let start = into.at(0..0)?.start;
        self.bus.dev.engine_read(row, columns, ecc, start)
    }

    /// Loads [`Buffer::Page`], and has the chip start to program it.
    pub(super) fn start_program_with_engine(&mut self, row: u32, ecc: bool) -> Result {
        let geometry = self.chip.part.geometry;
        let data = 0..geometry.page_size;
        let oob = data.end..geometry.raw_page_size();
        // Qualcomm's engine then leaves the data erased. It can store a marker only with a raw page.
        let oob_alone = ecc
            && is_blank(self.bytes(Buffer::Page, data)?)
            && !is_blank(self.bytes(Buffer::Page, oob.clone())?);
        let columns = if oob_alone { oob } else { 0..oob.end };

        self.restore_mode()?;
        self.invalidate_cache_register()?;
        self.bus.command(&bus::WRITE_ENABLE, 0)?;
        self.bus.dev.engine_program(row, columns, ecc)
    }
}
