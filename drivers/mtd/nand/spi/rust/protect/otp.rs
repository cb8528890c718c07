// SPDX-License-Identifier: GPL-2.0

//! The one-time programmable areas.
//!
//! Users see the data bytes of each page, one page after another, and not the OOB bytes. The
//! exception is a part whose offsets must be the core's: see [`part::OtpLayout::raw`].

use crate::{
    array::flips,
    chip::{
        is_blank,
        zero_bits,
        Area,
        Attempt,
        Buffer,
        ChipAccess,
        ChipState,
        Fuse,
        Outcome,
        Session, //
    },
    parts::{
        ecc::EccStatus,
        part::{
            self,
            OtpLockState, //
        }, //
    }, //
};
use core::ops::Range;
use kernel::{
    mtd::spinand::{
        EccEngine,
        Geometry,
        OtpArea,
        OtpInfo, //
    },
    prelude::*, //
};

/// What [`OtpLockState::Note`] writes to the OOB area of the last blank page. This is a stored
/// format: neither the text nor its place may change.
const NOTE: &[u8] = b"OTP-LOCK";
const NOTE_OFFSET: usize = 8;

/// The outcome of a search for the note.
enum Note {
    Found(u32),
    BlankRow(u32),
    NoRoom,
}

/// A chip's OTP areas. All their state is in the chip.
pub(crate) struct Otp {
    layout: part::OtpLayout,
    geometry: Geometry,
}

impl Otp {
    /// What can be programmed once: a 2 KiB page, or half of a 4 KiB one. `flash_otp_write` handles
    /// no more at a time, and the EM78 datasheet lets the sectors of a page be programmed separately.
    pub(crate) const WRITE_UNIT: usize = 2048;

    pub(crate) fn of(chip: &ChipState) -> Result<Self> {
        // A host ECC engine would rearrange the pages.
        if chip.interface().engine == EccEngine::Host {
            return Err(EOPNOTSUPP);
        }
        Ok(Self {
            layout: chip.part().otp.ok_or(EOPNOTSUPP)?,
            geometry: chip.part().geometry,
        })
    }

    fn rows(&self, area: OtpArea) -> Range<u32> {
        let (first, pages) = match area {
            OtpArea::Factory => (0, self.layout.factory_pages),
            OtpArea::User => (self.layout.first_user_row, self.layout.user_pages),
        };
        first.into()..u32::from(first) + u32::from(pages)
    }

    /// The bytes of each page that users see.
    fn page_len(&self) -> usize {
        match self.layout.raw {
            true => self.geometry.raw_page_size(),
            false => self.geometry.page_size,
        }
    }

    /// Factory pages have copies in place of parity.
    fn has_ecc(&self, area: OtpArea) -> bool {
        area == OtpArea::User && !self.layout.raw
    }

    fn len(&self, area: OtpArea) -> usize {
        self.rows(area).len() * self.page_len()
    }

    /// Splits bytes of an area into their rows, each with its columns and its part of the data.
    fn pieces(
        &self,
        area: OtpArea,
        bytes: Range<usize>,
    ) -> impl Iterator<Item = (u32, Range<usize>, Range<usize>)> {
        let size = self.page_len();
        self.rows(area).enumerate().filter_map(move |(page, row)| {
            let base = page * size;
            let start = bytes.start.max(base);
            let end = bytes.end.min(base + size);
            (start < end).then(|| {
                let data = start - bytes.start..end - bytes.start;
                (row, start - base..end - base, data)
            })
        })
    }

    /// Reads columns of a page to [`Buffer::Page`], and returns whether they are sound.
    fn read_page(
        &self,
        session: &mut Session<'_, '_>,
        area: OtpArea,
        row: u32,
        columns: Range<usize>,
    ) -> Result<bool> {
        let ecc = session.read_otp(row, columns, self.has_ecc(area), Buffer::Page)?;
        if !matches!(ecc, EccStatus::Disputed(_)) {
            return Ok(ecc != EccStatus::Failed);
        }
        let all = 0..self.geometry.raw_page_size();
        let ecc = session.read_otp(row, all.clone(), true, Buffer::Page)?;
        session.read_otp(row, all, false, Buffer::Copy)?;
        Ok(ecc != EccStatus::Failed && flips::shows_full_strength(session)?)
    }

    /// Whether these columns of the page in [`Buffer::Page`] are blank, but for flips that ECC has
    /// left. If they are all of its data, its OOB area counts too.
    fn looks_blank(&self, session: &mut Session<'_, '_>, columns: Range<usize>) -> Result<bool> {
        let part = session.chip().part();
        // The rest of the strength is for the flips that come later.
        let few = u32::from(part.ecc.strength) / 2;
        let flips_in_data = if part.quirks.erased_without_ecc {
            few
        } else {
            0
        };
        let whole = columns.len() == self.geometry.page_size;
        if zero_bits(session.bytes(Buffer::Page, columns)?, few) > flips_in_data {
            return Ok(false);
        }
        let oob = self.geometry.page_size..self.geometry.raw_page_size();
        Ok(!whole || zero_bits(session.bytes(Buffer::Page, oob)?, few) <= few)
    }

    /// Reads a user page, and returns whether the units with these columns can be programmed.
    fn is_free(
        &self,
        session: &mut Session<'_, '_>,
        row: u32,
        columns: Range<usize>,
    ) -> Result<bool> {
        // There is no parity that a second program could spoil.
        if self.layout.raw {
            return Ok(true);
        }
        let all = 0..self.geometry.raw_page_size();
        let units = columns.start / Self::WRITE_UNIT * Self::WRITE_UNIT
            ..columns.end.next_multiple_of(Self::WRITE_UNIT);
        if !self.read_page(session, OtpArea::User, row, all.clone())?
            || !self.looks_blank(session, units.clone())?
        {
            return Ok(false);
        }
        if session.chip().part().ecc.always_on {
            return Ok(true);
        }

        // A sector that was programmed with FFh looks blank, but may have got parity. Programming
        // the page again would then spoil all its sectors. Only the parity can tell, if it shows.
        session.read_otp(row, all, false, Buffer::Copy)?;
        let (part, page, raw) = session.page_and_copy()?;
        let flips = u32::from(part.ecc.strength);
        Ok((0..part.sectors()).all(|sector| {
            let [data, _, parity] = part.sector(sector);
            let has_parity = zero_bits(raw.get(parity).unwrap_or_default(), flips) > flips;
            if units.contains(&data.start) {
                !has_parity
            } else {
                has_parity || is_blank(page.get(data).unwrap_or_default())
            }
        }))
    }

    /// Whether these columns of a user page will read as `data` once that is programmed.
    fn can_take(
        &self,
        session: &mut Session<'_, '_>,
        row: u32,
        columns: Range<usize>,
        data: &[u8],
    ) -> Result<bool> {
        if !self.layout.raw {
            return self.is_free(session, row, columns);
        }
        // A program can clear more bits, but cannot set one.
        self.read_page(session, OtpArea::User, row, columns.clone())?;
        let found = session.bytes(Buffer::Page, columns)?;
        Ok(found.iter().zip(data).all(|(found, new)| !found & new == 0))
    }

    /// Programs `data` at `column` of a user page, with FFh around it.
    fn send(
        &self,
        session: &mut Session<'_, '_>,
        row: u32,
        column: usize,
        data: &[u8],
    ) -> Result<Outcome> {
        let all = 0..self.geometry.raw_page_size();
        let columns = column..column + data.len();
        session.bytes(Buffer::Page, all)?.fill(0xff);
        session.bytes(Buffer::Page, columns)?.copy_from_slice(data);
        session.program(Area::Otp, row, self.has_ecc(OtpArea::User))
    }

    /// Whether a user page has `data` at `column`. It is read again before the answer is no.
    fn holds(
        &self,
        session: &mut Session<'_, '_>,
        row: u32,
        column: usize,
        data: &[u8],
    ) -> Result<bool> {
        let columns = column..column + data.len();
        for _ in 0..2 {
            let is_sound = self.read_page(session, OtpArea::User, row, columns.clone())?;
            if is_sound && session.bytes(Buffer::Page, columns.clone())? == data {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Programs `data` at `column` of a free user page, and checks the result.
    fn program(
        &self,
        access: &mut ChipAccess<'_, '_>,
        row: u32,
        column: usize,
        data: &[u8],
    ) -> Result {
        let units = match column < self.geometry.page_size {
            true => column..column + data.len(),
            false => 0..self.geometry.page_size,
        };
        let taken = access.run(|session| {
            if session.attempt() != Attempt::First && !self.is_free(session, row, units.clone())? {
                return self.holds(session, row, column, data);
            }
            let outcome = self.send(session, row, column, data)?;
            if outcome == Outcome::Failed {
                return Ok(false);
            }
            let taken = self.holds(session, row, column, data)?;
            if !taken
                && outcome == Outcome::NeverBusy
                && self.is_free(session, row, units.clone())?
            {
                return Err(session.ignored_program());
            }
            Ok(taken)
        })?;
        if !taken {
            access
                .dev()
                .error(fmt!("OTP row {row:#x} did not take the data\n"));
            return Err(EIO);
        }
        Ok(())
    }

    fn note_column(&self) -> usize {
        self.geometry.page_size + NOTE_OFFSET
    }

    fn find_note(&self, session: &mut Session<'_, '_>) -> Result<Note> {
        let column = self.note_column();
        for row in self.rows(OtpArea::User).rev() {
            // One wrong reading must not hide the note, or have it written to another page.
            for _ in 0..2 {
                if self.is_free(session, row, 0..self.geometry.page_size)? {
                    return Ok(Note::BlankRow(row));
                }
                if session.bytes(Buffer::Page, column..column + NOTE.len())? == NOTE {
                    return Ok(Note::Found(row));
                }
            }
        }
        Ok(Note::NoRoom)
    }

    fn is_locked(&self, access: &mut ChipAccess<'_, '_>) -> Result<bool> {
        if self.layout.lock_state == OtpLockState::Unknown {
            return Ok(false);
        }
        access.run(|session| match session.fuse_is_blown(Fuse::OtpLock)? {
            Some(locked) => Ok(locked),
            None => Ok(matches!(self.find_note(session)?, Note::Found(_))),
        })
    }

    /// MTD asks at probe, where the wrong error would keep the main array from being read.
    pub(crate) fn describe(
        &self,
        access: &mut ChipAccess<'_, '_>,
        area: OtpArea,
    ) -> Result<OtpInfo> {
        let locked = match area {
            OtpArea::Factory => match self.read(access, area, 0, &mut [0]) {
                Ok(_) => Ok(true),
                Err(error) if error == EOPNOTSUPP => Err(ENODATA),
                Err(error) => Err(error),
            },
            OtpArea::User => match self.is_locked(access) {
                // An EM73C ignores SET FEATURE while WP# is low.
                Err(error) if error == EPERM => Err(EOPNOTSUPP),
                result => result,
            },
        }?;
        let len = self.len(area).try_into()?;
        Ok(OtpInfo { len, locked })
    }

    pub(crate) fn read(
        &self,
        access: &mut ChipAccess<'_, '_>,
        area: OtpArea,
        offset: usize,
        data: &mut [u8],
    ) -> Result<usize> {
        let bytes = offset..offset.saturating_add(data.len());
        access.run(|session| {
            let mut done = 0;
            for (row, columns, piece) in self.pieces(area, bytes.clone()) {
                if !self.read_page(session, area, row, columns.clone())? {
                    session
                        .dev()
                        .error(fmt!("OTP row {row:#x} is uncorrectable\n"));
                    return Err(EBADMSG);
                }
                done = piece.end;
                let piece = data.get_mut(piece).ok_or(EINVAL)?;
                piece.copy_from_slice(session.bytes(Buffer::Page, columns)?);
            }
            Ok(done)
        })
    }

    /// A [`Self::WRITE_UNIT`] can be programmed only once, because its parity can.
    pub(crate) fn write(
        &self,
        access: &mut ChipAccess<'_, '_>,
        offset: usize,
        data: &[u8],
    ) -> Result {
        let bytes = offset..offset.saturating_add(data.len());
        if bytes.end > self.len(OtpArea::User) {
            return Err(EINVAL);
        }
        if self.is_locked(access)? {
            return Err(EROFS);
        }
        access.run(|session| {
            for (row, columns, piece) in self.pieces(OtpArea::User, bytes.clone()) {
                let offset = offset + piece.start;
                let piece = data.get(piece).ok_or(EINVAL)?;
                // Read it again before refusing.
                if !self.can_take(session, row, columns.clone(), piece)?
                    && !self.can_take(session, row, columns, piece)?
                {
                    session.dev().error(fmt!(
                        "the OTP page of byte {offset} is already programmed\n"
                    ));
                    return Err(EEXIST);
                }
            }
            Ok(())
        })?;
        for (row, columns, piece) in self.pieces(OtpArea::User, bytes) {
            let piece = data.get(piece).ok_or(EINVAL)?;
            // Programming nothing but FFh could use up a page that still looks blank.
            if !is_blank(piece) {
                self.program(access, row, columns.start, piece)?;
            }
        }
        Ok(())
    }

    fn lock_with_note(&self, access: &mut ChipAccess<'_, '_>) -> Result {
        let column = self.note_column();
        match access.run(|session| self.find_note(session))? {
            Note::BlankRow(row) => self.program(access, row, column, NOTE)?,
            // The note does not prove that the lock which followed it got through. A refusal to
            // program the same note again does.
            Note::Found(row) => {
                let outcome = access.run(|session| self.send(session, row, column, NOTE))?;
                if outcome == Outcome::Failed {
                    return Ok(());
                }
            }
            Note::NoRoom => access
                .dev()
                .warn(fmt!("the OTP area is full, so its lock will not show\n")),
        }
        access.run(|session| session.blow_fuse(Fuse::OtpLock))
    }

    /// The chip has one lock for the whole area, so the request has to name all of it.
    pub(crate) fn lock(&self, access: &mut ChipAccess<'_, '_>, bytes: Range<usize>) -> Result {
        // The core's entries report success, but never send the command. So no chip has proven it.
        if self.layout.raw {
            access
                .dev()
                .error(fmt!("the way to lock this part's OTP area is not known\n"));
            return Err(EOPNOTSUPP);
        }
        let len = self.len(OtpArea::User);
        if bytes != (0..len) {
            access.dev().error(fmt!(
                "the OTP area locks only as a whole: {len} bytes from 0\n"
            ));
            return Err(EINVAL);
        }
        match self.try_lock(access) {
            // So the chip answers a session that is repeated after its first attempt has worked.
            Err(error) if error == EROFS => self.try_lock(access),
            result => result,
        }
    }

    /// Locks the area, unless it is locked.
    fn try_lock(&self, access: &mut ChipAccess<'_, '_>) -> Result {
        if self.layout.lock_state == OtpLockState::Note {
            return self.lock_with_note(access);
        }
        if !self.is_locked(access)? {
            access.run(|session| session.blow_fuse(Fuse::OtpLock))?;
        }
        if !self.is_locked(access)? {
            return Err(EIO);
        }
        Ok(())
    }
}
