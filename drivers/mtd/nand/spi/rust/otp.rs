// SPDX-License-Identifier: GPL-2.0

//! The one-time programmable areas.
//!
//! Users see the data bytes of each page, one page after another, and not the OOB bytes.

use crate::{
    bus::{
        self,
        is_blank, //
    },
    ecc::Verdict,
    flash::Flash,
    ops,
    pace::{
        self,
        Until, //
    },
    part::{
        Otp,
        OtpLockState, //
    },
    regs::{
        self,
        Config, //
    },
    write, //
};
use core::ops::Range;
use kernel::{
    mtd::spinand::{
        Device,
        EccEngine,
        Op,
        OtpArea,
        OtpInfo, //
    },
    prelude::*, //
};

/// What can be programmed once: a 2 KiB page, or half of a 4 KiB one. `flash_otp_write` handles no
/// more at a time, and the EM78 datasheet lets the sectors of a page be programmed separately.
pub(crate) const WRITE_UNIT: usize = 2048;

/// What [`OtpLockState::Note`] writes to the OOB area of the last blank page. This is a stored
/// format: neither the text nor its place may change.
const NOTE: &[u8] = b"OTP-LOCK";
const NOTE_OFFSET: usize = 8;

/// A setting that can be programmed once.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Fuse {
    /// The user OTP area is read-only.
    OtpLock,
    /// Permanent block protection is disabled.
    NoPermanent,
}

/// The outcome of a search for the note.
enum Note {
    Found(u32),
    BlankRow(u32),
    NoRoom,
}

/// Sends a command that programs a setting. [`EROFS`] means that the chip refused.
pub(crate) fn burn(dev: &mut Device<'_>, op: &Op, address: u32) -> Result {
    write::enable_and_send(dev, op, address)?;
    if pace::wait(dev, Until::Ready)?.program_failed() {
        return Err(EROFS);
    }
    Ok(())
}

impl Flash {
    fn otp(&self) -> Result<Otp> {
        // A host ECC engine would rearrange the pages.
        (self.part.otp.filter(|_| self.engine != EccEngine::Host)).ok_or(EOPNOTSUPP)
    }

    fn otp_rows(&self, area: OtpArea) -> Result<Range<u32>> {
        let otp = self.otp()?;
        let (first, pages) = match area {
            OtpArea::Factory => (0, otp.factory_pages),
            OtpArea::User => (otp.first_user_row, otp.user_pages),
        };
        Ok(first.into()..u32::from(first) + u32::from(pages))
    }

    fn otp_len(&self, area: OtpArea) -> Result<usize> {
        Ok(self.otp_rows(area)?.len() * self.part.geometry.page_size)
    }

    /// Splits bytes of an area into their rows, each with its columns and its part of the data.
    fn otp_pieces(
        &self,
        area: OtpArea,
        bytes: Range<usize>,
    ) -> Result<impl Iterator<Item = (u32, Range<usize>, Range<usize>)> + Clone> {
        let size = self.part.geometry.page_size;
        let rows = self.otp_rows(area)?.enumerate();
        Ok(rows.filter_map(move |(page, row)| {
            let base = page * size;
            let (start, end) = (bytes.start.max(base), bytes.end.min(base + size));
            (start < end).then(|| {
                let data = start - bytes.start..end - bytes.start;
                (row, start - base..end - base, data)
            })
        }))
    }

    /// Reads columns of an OTP page into the buffer, within [`Self::run`]. Returns whether the page
    /// is sound.
    pub(crate) fn read_otp_row(
        &mut self,
        dev: &mut Device<'_>,
        row: u32,
        columns: Range<usize>,
        ecc: bool,
    ) -> Result<bool> {
        self.set_mode(dev, self.array_mode(ecc).with_otp(true))?;
        let status = bus::read_row(dev, row, self.widen(columns))?;
        Ok(!ecc || self.part.ecc.decoder.decode(status, 0) != Verdict::Failed)
    }

    /// Reads a user page, and returns whether the units with these columns are unused.
    fn otp_is_blank(
        &mut self,
        dev: &mut Device<'_>,
        row: u32,
        columns: Range<usize>,
    ) -> Result<bool> {
        let start = columns.start / WRITE_UNIT * WRITE_UNIT;
        let end = match columns.end.next_multiple_of(WRITE_UNIT) {
            end if end - start == self.part.geometry.page_size => {
                self.part.geometry.raw_page_size()
            }
            end => end,
        };
        Ok(self.read_otp_row(dev, row, start..end, true)? && is_blank(dev.bytes(start..end)?))
    }

    /// Programs `data` at `column` of a user page, with FFh around it. Returns whether the chip
    /// reports a failure.
    fn send_otp_row(
        &mut self,
        dev: &mut Device<'_>,
        row: u32,
        column: usize,
        data: &[u8],
    ) -> Result<bool> {
        dev.bytes(0..self.part.geometry.raw_page_size())?.fill(0xff);
        dev.bytes(column..column + data.len())?
            .copy_from_slice(data);
        self.set_mode(dev, self.array_mode(true).with_otp(true))?;
        self.program(dev, row, self.load_len(), true)
    }

    /// The same, and checks the result.
    fn program_otp_row(
        &mut self,
        dev: &mut Device<'_>,
        row: u32,
        column: usize,
        data: &[u8],
    ) -> Result {
        let columns = column..column + data.len();
        if self.send_otp_row(dev, row, column, data)?
            || !self.read_otp_row(dev, row, columns.clone(), true)?
            || dev.bytes(columns)? != data
        {
            dev_err!(dev, "OTP row {row:#x} did not take the data\n");
            return Err(EIO);
        }
        Ok(())
    }

    fn set_fuse_mode(&mut self, dev: &mut Device<'_>, fuse: Fuse) -> Result {
        let mode = self.array_mode(false).with_otp(true).with_otp_protect(true);
        self.set_mode(dev, mode.with_no_permanent(fuse == Fuse::NoPermanent))
    }

    pub(crate) fn blow_fuse(&mut self, dev: &mut Device<'_>, fuse: Fuse) -> Result {
        self.set_fuse_mode(dev, fuse)?;
        burn(dev, &ops::PROGRAM_EXECUTE, 0)
    }

    /// For parts with [`OtpLockState::StatePage`].
    pub(crate) fn fuse_is_blown(&mut self, dev: &mut Device<'_>, fuse: Fuse) -> Result<bool> {
        self.set_fuse_mode(dev, fuse)?;
        bus::read_row(dev, 0, self.widen(0..8))?;
        let zeros: u32 = dev.bytes(0..8)?.iter().map(|byte| byte.count_zeros()).sum();
        Ok(zeros > 32)
    }

    fn note_column(&self) -> usize {
        self.part.geometry.page_size + NOTE_OFFSET
    }

    fn find_note(&mut self, dev: &mut Device<'_>) -> Result<Note> {
        let column = self.note_column();
        for row in self.otp_rows(OtpArea::User)?.rev() {
            if self.otp_is_blank(dev, row, 0..self.part.geometry.page_size)? {
                return Ok(Note::BlankRow(row));
            }
            if dev.bytes(column..column + NOTE.len())? == NOTE {
                return Ok(Note::Found(row));
            }
        }
        Ok(Note::NoRoom)
    }

    fn otp_is_locked(&mut self, dev: &mut Device<'_>) -> Result<bool> {
        let state = self.otp()?.lock_state;
        self.run(dev, |this, dev| match state {
            OtpLockState::ConfigBit => {
                Ok(Config::from(dev.read_register(regs::CONFIG)?).otp_protect())
            }
            OtpLockState::StatePage => this.fuse_is_blown(dev, Fuse::OtpLock),
            OtpLockState::Note => Ok(matches!(this.find_note(dev)?, Note::Found(_))),
        })
    }

    pub(crate) fn describe_otp(&mut self, dev: &mut Device<'_>, area: OtpArea) -> Result<OtpInfo> {
        let locked = match area {
            OtpArea::Factory => true,
            // An EM73C ignores SET FEATURE while WP# is low. MTD asks at probe, and any other
            // error would keep the main array from being read.
            OtpArea::User => (self.otp_is_locked(dev)).map_err(|error| {
                if error == EPERM {
                    EOPNOTSUPP
                } else {
                    error
                }
            })?,
        };
        Ok(OtpInfo {
            len: self.otp_len(area)?.try_into()?,
            locked,
        })
    }

    pub(crate) fn read_otp(
        &mut self,
        dev: &mut Device<'_>,
        area: OtpArea,
        offset: usize,
        data: &mut [u8],
    ) -> Result<usize> {
        let pieces = self.otp_pieces(area, offset..offset.saturating_add(data.len()))?;
        self.run(dev, |this, dev| {
            let mut done = 0;
            for (row, columns, piece) in pieces {
                // Factory pages have copies in place of parity.
                if !this.read_otp_row(dev, row, columns.clone(), area == OtpArea::User)? {
                    return Err(EBADMSG);
                }
                done = piece.end;
                let piece = data.get_mut(piece).ok_or(EINVAL)?;
                piece.copy_from_slice(dev.bytes(columns)?);
            }
            Ok(done)
        })
    }

    /// A [`WRITE_UNIT`] can be programmed only once, because its parity can.
    pub(crate) fn write_otp(&mut self, dev: &mut Device<'_>, offset: usize, data: &[u8]) -> Result {
        let end = offset.saturating_add(data.len());
        if end > self.otp_len(OtpArea::User)? {
            return Err(EINVAL);
        }
        if self.otp_is_locked(dev)? {
            return Err(EROFS);
        }
        let pieces = self.otp_pieces(OtpArea::User, offset..end)?;
        self.run(dev, |this, dev| {
            for (row, columns, piece) in pieces.clone() {
                if !this.otp_is_blank(dev, row, columns)? {
                    let offset = offset + piece.start;
                    dev_err!(dev, "the OTP page of byte {offset} is already programmed\n");
                    return Err(EEXIST);
                }
            }
            for (row, columns, piece) in pieces {
                let piece = data.get(piece).ok_or(EINVAL)?;
                // Programming nothing but FFh could use up a page that still looks blank.
                if !is_blank(piece) {
                    this.program_otp_row(dev, row, columns.start, piece)?;
                }
            }
            Ok(())
        })
    }

    fn lock_with_note(&mut self, dev: &mut Device<'_>) -> Result {
        match self.find_note(dev)? {
            Note::BlankRow(row) => self.program_otp_row(dev, row, self.note_column(), NOTE)?,
            // The note does not prove that the lock which followed it got through. A refusal to
            // program the same note again does.
            Note::Found(row) if self.send_otp_row(dev, row, self.note_column(), NOTE)? => {
                return Ok(())
            }
            Note::Found(_) => {}
            Note::NoRoom => dev_warn!(dev, "the OTP area is full, so its lock will not show\n"),
        }
        self.blow_fuse(dev, Fuse::OtpLock)
    }

    /// The chip has one lock for the whole area, so the request has to name all of it.
    pub(crate) fn lock_otp(&mut self, dev: &mut Device<'_>, bytes: Range<usize>) -> Result {
        let len = self.otp_len(OtpArea::User)?;
        if bytes != (0..len) {
            dev_err!(
                dev,
                "the OTP area locks only as a whole: {len} bytes from 0\n"
            );
            return Err(EINVAL);
        }
        if self.otp()?.lock_state == OtpLockState::Note {
            return self.run(dev, Self::lock_with_note);
        }
        if !self.otp_is_locked(dev)? {
            self.run(dev, |this, dev| this.blow_fuse(dev, Fuse::OtpLock))?;
        }
        self.otp_is_locked(dev)?.then_some(()).ok_or(EIO)
    }
}
