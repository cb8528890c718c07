// SPDX-License-Identifier: GPL-2.0

//! Reading the main array and the OTP area.

use super::Session;
use crate::{
    chip::{
        bus,
        regs::Status,
        wait::Until,
        Area,
        Buffer,
        PageInRegister, //
    },
    parts::ecc::EccStatus, //
};
use core::ops::Range;
use kernel::{
    mtd::spinand::{
        EccEngine,
        PageStatus, //
    },
    prelude::*, //
};

impl Session<'_, '_> {
    /// Gets a page into the chip's cache register with ECC, unless it is there.
    pub(crate) fn read_page(&mut self, row: u32) -> Result<PageInRegister> {
        self.select(Area::Array, true)?;
        let chip = &mut *self.chip;
        chip.cache_register.read(&mut self.bus, &chip.part, row)
    }

    /// Has the chip start on `row` when the session ends, while the caller deals with this page.
    pub(crate) fn plan_read_ahead(&mut self, row: u32) {
        self.next_row = Some(row);
    }

    pub(super) fn start_read_ahead(&mut self, row: u32) -> Result {
        self.chip
            .cache_register
            .start_read_ahead(&mut self.bus, row)
    }

    /// Copies at least these columns of `row` from the chip's cache register, and returns which.
    pub(crate) fn fetch(
        &mut self,
        row: u32,
        columns: Range<usize>,
        into: Buffer,
    ) -> Result<Range<usize>> {
        let columns = self.chip.interface.widen(&self.chip.part, columns);
        let plane = self.chip.part.plane(row);
        into.fill(self.bus.dev, columns.clone(), |dev, range| {
            bus::in_pieces(range, |done, rest| {
                dev.read_cache(plane, columns.start + done, rest)
            })
        })?;
        Ok(columns)
    }

    /// Reads columns of a page without ECC.
    pub(crate) fn read_raw(&mut self, row: u32, columns: Range<usize>, into: Buffer) -> Result {
        if self.chip.interface.engine == EccEngine::Host {
            self.read_with_engine(row, columns, false, into)?;
            return Ok(());
        }
        self.select(Area::Array, false)?;
        self.read_once(row, Until::for_part(&self.chip.part))?;
        self.fetch(row, columns, into)?;
        Ok(())
    }

    /// Fills the chip's cache register from `row` in the present mode, for one use.
    pub(super) fn read_once(&mut self, row: u32, until: Until) -> Result {
        let ecc = self.chip.modes.ecc_is_on();
        self.chip
            .cache_register
            .read_once(&mut self.bus, row, ecc, until)
    }

    /// Reads columns of an OTP page, and returns its ECC status.
    ///
    /// [`EOPNOTSUPP`] means that the chip ignores the command.
    pub(crate) fn read_otp(
        &mut self,
        row: u32,
        columns: Range<usize>,
        ecc: bool,
        into: Buffer,
    ) -> Result<EccStatus> {
        let may_be_mute =
            self.chip.part.quirks.locked_otp_may_be_mute && self.chip.modes.otp_protect();
        if may_be_mute && !self.otp_answers(ecc)? {
            return Err(EOPNOTSUPP);
        }
        self.select(Area::Otp, ecc)?;
        let status = self.read_row(row, columns, into)?;
        Ok(match ecc {
            true => self.chip.part.ecc.decoder.decode(status.into(), 0),
            false => EccStatus::Flips(0),
        })
    }

    /// Whether a PAGE READ in OTP mode replaces the first page of the array with the factory's.
    fn otp_answers(&mut self, ecc: bool) -> Result<bool> {
        let array = self.start_of_row_0(Area::Array, ecc)?;
        let factory = self.start_of_row_0(Area::Otp, ecc)?;
        // One bit could be a wrong reading.
        Ok((array ^ factory).count_ones() > 1)
    }

    /// Reads the first eight bytes of an area. The start of [`Buffer::Copy`] is lost.
    pub(super) fn start_of_row_0(&mut self, area: Area, ecc: bool) -> Result<u64> {
        self.select(area, ecc)?;
        self.read_row(0, 0..8, Buffer::Copy)?;
        let bytes = self.bytes(Buffer::Copy, 0..8)?.first_chunk();
        Ok(u64::from_le_bytes(*bytes.ok_or(EINVAL)?))
    }

    fn read_row(&mut self, row: u32, columns: Range<usize>, into: Buffer) -> Result<Status> {
        self.invalidate_cache_register()?;
        let columns = self.chip.interface.widen(&self.chip.part, columns);
        let read = self.chip.interface.otp_read_op();
        self.bus.read_row(&read, row, columns, into)
    }

    /// Reads at least the first `len` bytes of a page, with whichever ECC engine is in use.
    pub(crate) fn read_corrected(
        &mut self,
        row: u32,
        len: usize,
        into: Buffer,
    ) -> Result<EccStatus> {
        if self.chip.interface.engine == EccEngine::OnDie {
            let page = self.read_page(row)?;
            self.fetch(row, 0..len, into)?;
            return Ok(page.ecc);
        }
        Ok(match self.read_with_engine(row, 0..len, true, into)? {
            PageStatus::Corrected { flips, .. } => EccStatus::Flips(flips),
            PageStatus::Uncorrectable => EccStatus::Failed,
        })
    }
}
