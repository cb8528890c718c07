// SPDX-License-Identifier: GPL-2.0

//! What a [`Session`] can have the chip do. Each method selects the mode that it needs.

use super::Session;
use crate::{
    chip::{
        buffer::{
            is_blank,
            zero_bits,
            Buffer, //
        },
        bus,
        pace::{
            self,
            Pace,
            Until, //
        },
        page::Loaded,
        regs::{
            self,
            BlockStatus,
            Config,
            Status, //
        },
        state::{
            Area,
            Fuse, //
        }, //
    },
    parts::{
        ecc::Verdict,
        ops,
        part::OtpLockState, //
    }, //
};
use core::ops::Range;
use kernel::{
    mtd::spinand::{
        time::Instant,
        Device,
        EccEngine,
        Op, //
    },
    prelude::*, //
};

/// How a program has ended.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Outcome {
    Done,
    /// The chip reports no failure, but was not seen at work.
    Unseen,
    /// The chip reports no failure, but what reached its cache is not known.
    Unproven,
    Failed,
}

/// Sends a command that changes cells. Returns the final status, and whether the chip was busy.
///
/// A chip that missed the command or WRITE ENABLE reports no failure. Looking at once costs no
/// time, since the chip is at work meanwhile; but a task that was preempted looks too late.
fn execute(dev: &mut Device<'_>, pace: &mut Pace, op: &Op, row: u32) -> Result<(Status, bool)> {
    dev.command(op, row)?;
    let start = Instant::now();
    let status = Status::from(dev.read_register(regs::STATUS)?);
    if !status.busy() {
        return Ok((status, false));
    }
    Ok((pace.wait(dev, start, Until::Ready)?, true))
}

/// The same with WRITE ENABLE, for a command whose work cannot be read back.
fn enable_and_execute(dev: &mut Device<'_>, pace: &mut Pace, op: &Op, row: u32) -> Result<Status> {
    dev.command(&bus::WRITE_ENABLE, 0)?;
    if Status::from(dev.read_register(regs::STATUS)?).write_enabled() {
        let (status, was_busy) = execute(dev, pace, op, row)?;
        if was_busy || !status.write_enabled() || status.program_failed() || status.erase_failed() {
            return Ok(status);
        }
    }
    dev.error(fmt!("the chip ignored command {:02x}h\n", op.opcode));
    Err(ENXIO)
}

/// Reading.
impl Session<'_, '_> {
    /// Gets a page into the chip's cache with ECC, unless it is there. So many pages follow it.
    pub(crate) fn load(&mut self, row: u32, following: u32) -> Result<Loaded> {
        self.select(Area::Array, true)?;
        let chip = &mut *self.chip;
        chip.state.watch_read(self.dev, &chip.part)?;
        let following = if chip.state.is_blind(&chip.part) {
            0
        } else {
            following
        };
        (chip.cache).load(self.dev, &chip.part, &chip.link, row, following)
    }

    /// Has the chip load a page while its last one is dealt with.
    pub(crate) fn read_ahead(&mut self, row: u32) -> Result {
        self.select(Area::Array, true)?;
        if self.chip.state.is_blind(&self.chip.part) {
            return Ok(());
        }
        self.chip.cache.read_ahead(self.dev, &self.chip.part, row)
    }

    /// Copies at least these columns of the loaded `row`, and returns which.
    pub(crate) fn fetch(
        &mut self,
        row: u32,
        columns: Range<usize>,
        into: Buffer,
    ) -> Result<Range<usize>> {
        let columns = self.chip.link.widen(&self.chip.part, columns);
        let (plane, start) = (self.chip.part.plane(row), columns.start);
        into.fill(self.dev, columns.clone(), |dev, range| {
            bus::in_pieces(range, |done, rest| {
                dev.read_cache(plane, start + done, rest)
            })
        })?;
        Ok(columns)
    }

    /// Reads columns of a page without ECC.
    pub(crate) fn read_raw(&mut self, row: u32, columns: Range<usize>, into: Buffer) -> Result {
        self.select(Area::Array, false)?;
        let chip = &mut *self.chip;
        chip.state.watch_read(self.dev, &chip.part)?;
        (chip.cache).read(self.dev, &chip.part, row, chip.state.ecc_is_on())?;
        self.fetch(row, columns, into).and(Ok(()))
    }

    /// Reads columns of an OTP page, and returns whether it is sound.
    ///
    /// [`EOPNOTSUPP`] means that the chip ignored the command.
    pub(crate) fn read_otp(
        &mut self,
        row: u32,
        columns: Range<usize>,
        ecc: bool,
        into: Buffer,
    ) -> Result<bool> {
        self.select(Area::Otp, ecc)?;
        self.vacate()?;
        let doubtful =
            self.chip.part.quirks.locked_otp_may_be_mute && self.chip.state.otp_protect();
        let before = if doubtful {
            Some(self.mark_cache()?)
        } else {
            None
        };
        let status = self.read_row(row, columns, into)?;
        if before.is_some() && before == Some(self.start_of_cache()?) {
            return Err(EOPNOTSUPP);
        }
        Ok(!ecc || self.chip.part.ecc.decoder.decode(status.into(), 0) != Verdict::Failed)
    }

    fn read_row(&mut self, row: u32, columns: Range<usize>, into: Buffer) -> Result<Status> {
        let columns = self.chip.link.widen(&self.chip.part, columns);
        bus::read_row(self.dev, row, self.chip.part.timing.read, columns, into)
    }

    /// Puts bytes that no page has at the start of the cache, and returns how they read.
    fn mark_cache(&mut self) -> Result<[u8; 8]> {
        const MARK: [u8; 8] = [0x93, 0x1d, 0xe6, 0x48, 0x07, 0xbc, 0x52, 0xa9];
        let from = Buffer::Copy.at(0..MARK.len())?;
        self.dev.bytes(from.clone())?.copy_from_slice(&MARK);
        self.dev.command(&bus::WRITE_ENABLE, 0)?;
        self.dev.write(&ops::LOAD, 0, from)?;
        self.dev.command(&bus::WRITE_DISABLE, 0)?;
        self.start_of_cache()
    }

    fn start_of_cache(&mut self) -> Result<[u8; 8]> {
        bus::read_with(self.dev, &ops::READ, 0..8, Buffer::Copy)?;
        (self.bytes(Buffer::Copy, 0..8)?.first_chunk().copied()).ok_or(EINVAL)
    }

    /// Reads a marker from where a host ECC engine keeps it.
    pub(crate) fn read_host_marker(&mut self, row: u32) -> Result<[u8; 2]> {
        self.dev.read_host_marker(row)
    }
}

/// Programming and erasing.
impl Session<'_, '_> {
    fn load_page(&mut self, row: u32, len: usize) -> Result {
        let chip = &mut *self.chip;
        let facts = (&chip.part, &chip.link, &chip.state);
        chip.loader.load(self.dev, facts, &mut chip.cache, row, len)
    }

    /// Programs a page of the main array or the OTP area from [`Buffer::Page`].
    pub(crate) fn program(&mut self, area: Area, row: u32, ecc: bool) -> Result<Outcome> {
        self.select(area, ecc)?;
        let chip = &*self.chip;
        let (geometry, plane) = (chip.part.geometry, chip.part.plane(row));
        let sparing = chip.state.ecc_is_on() && chip.loader.is_plain() && !chip.link.page_engine;
        // PROGRAM LOAD need not clear the cache, so every byte that gets programmed is loaded.
        let mut len = geometry.raw_page_size();
        if sparing {
            len = geometry.page_size + chip.part.oob.writable(geometry.oob_size);
        }
        // FFh is left out only if the datasheet promises to clear, and it is there anyway.
        let was_blank = chip.cache.has_blank_oob(plane);
        let blank_oob = sparing
            && chip.part.quirks.load_clears_cache
            && is_blank(self.bytes(Buffer::Page, geometry.page_size..len)?);
        if blank_oob && was_blank {
            len = geometry.page_size;
        }

        self.load_page(row, len)?;
        let chip = &mut *self.chip;
        let (status, was_busy) = execute(self.dev, &mut chip.program, &bus::PROGRAM_EXECUTE, row)?;
        if blank_oob {
            chip.cache.note_blank_oob(plane);
        }
        Ok(if status.program_failed() {
            Outcome::Failed
        } else if !chip.loader.is_proven() {
            Outcome::Unproven
        } else if was_busy {
            Outcome::Done
        } else {
            Outcome::Unseen
        })
    }

    /// Erases a block, and returns whether that worked.
    pub(crate) fn erase(&mut self, block: u32) -> Result<bool> {
        self.vacate()?;
        let (row, pace) = (self.chip.part.first_row(block), &mut self.chip.erase);
        Ok(!enable_and_execute(self.dev, pace, &bus::BLOCK_ERASE, row)?.erase_failed())
    }

    /// Writes a marker to where a host ECC engine keeps it.
    pub(crate) fn write_host_marker(&mut self, row: u32) -> Result {
        self.dev.write_host_marker(row)
    }
}

/// Protection.
impl Session<'_, '_> {
    /// Writes the lock register, and returns what it then holds. That stays if the session succeeds.
    pub(crate) fn write_lock(&mut self, wanted: u8) -> Result<u8> {
        self.vacate()?;
        // A reset before this must not be covered up.
        if !self.chip.state.confirm(self.dev, &self.chip.part)? {
            return Err(EIO);
        }
        self.relocked = true;
        self.chip
            .state
            .write_lock(self.dev, &self.chip.part, wanted)
    }

    /// Freezes the locks until a power cycle, and returns whether the chip has done so.
    pub(crate) fn lock_down(&mut self) -> Result<bool> {
        self.vacate()?;
        self.chip.state.lock_down(self.dev, &self.chip.part)
    }

    /// Asks the chip how a block is protected, if it can be asked.
    pub(crate) fn block_status(&mut self, block: u32) -> Result<Option<BlockStatus>> {
        if !self.chip.part.protection.is_some_and(|p| p.status_command)
            || self.chip.link.engine == EccEngine::Host
            || !self.dev.can_read(&bus::PROTECTION_STATUS)
        {
            return Ok(None);
        }
        self.vacate()?;
        let (row, into) = (self.chip.part.first_row(block), Buffer::Copy.at(0..1)?);
        self.dev.read(&bus::PROTECTION_STATUS, row, into.clone())?;
        Ok(self.dev.bytes(into)?.first().map(|&byte| byte.into()))
    }

    /// Sends a command that programs a setting. [`EROFS`] means that the chip refused.
    fn burn(&mut self, op: &Op, address: u32) -> Result {
        self.vacate()?;
        let pace = &mut Pace::new(self.chip.part.timing.program);
        if enable_and_execute(self.dev, pace, op, address)?.program_failed() {
            return Err(EROFS);
        }
        Ok(())
    }

    /// Protects a group of blocks for good.
    pub(crate) fn protect_group(&mut self, group: u32) -> Result {
        self.burn(&bus::PROTECT, group << 8)
    }

    fn otp_lock_state(&self) -> Option<OtpLockState> {
        self.chip.part.otp.map(|otp| otp.lock_state)
    }

    pub(crate) fn blow_fuse(&mut self, fuse: Fuse) -> Result {
        if self.otp_lock_state() == Some(OtpLockState::ConfigBit) {
            // No reading of OTP_PRT proves that it has latched. If it has not, the command programs
            // the cache into row 0. FFh with ECC off changes no cell there.
            let len = self.chip.part.geometry.raw_page_size();
            self.select(Area::Array, false)?;
            self.bytes(Buffer::Page, 0..len)?.fill(0xff);
            self.load_page(0, len)?;
        }
        self.select(Area::Fuse(fuse), false)?;
        self.burn(&bus::PROGRAM_EXECUTE, 0)
    }

    /// Whether a fuse is blown, if the chip can tell.
    pub(crate) fn fuse_is_blown(&mut self, fuse: Fuse) -> Result<Option<bool>> {
        match (self.otp_lock_state(), fuse) {
            (Some(OtpLockState::StatePage), _) => {
                self.select(Area::Fuse(fuse), false)?;
                self.read_row(0, 0..8, Buffer::Copy)?;
                let zeros = zero_bits(self.bytes(Buffer::Copy, 0..8)?, 64);
                Ok(Some(zeros > 32))
            }
            (Some(OtpLockState::ConfigBit), Fuse::OtpLock) => {
                let config = Config::from(self.dev.read_register(regs::CONFIG)?);
                Ok(Some(config.otp_protect()))
            }
            _ => Ok(None),
        }
    }
}

/// Trials for the probe. They use the chip's cache, and program nothing.
impl Session<'_, '_> {
    /// Puts columns of [`Buffer::Page`] into the cache, on a part that allows a random load at any
    /// time, and reads them to [`Buffer::Copy`] with `op`.
    pub(crate) fn try_read_op(&mut self, op: &Op, columns: Range<usize>) -> Result {
        self.vacate()?;
        bus::in_pieces(Buffer::Page.at(columns.clone())?, |done, rest| {
            (self.dev).write(&ops::UPDATE, (columns.start + done) as u32, rest)
        })?;
        bus::read_with(self.dev, op, columns, Buffer::Copy)
    }

    /// Replaces the core's choice of read command, before the direct mappings exist.
    pub(crate) fn use_read_op(&mut self, op: Op) -> Result {
        self.chip.link.read_op = op;
        self.dev.use_read_op(&op)
    }

    /// Loads [`Buffer::Page`] as a write would, and reads its data back to [`Buffer::Copy`].
    pub(crate) fn try_load(&mut self) -> Result {
        let geometry = self.chip.part.geometry;
        self.load_page(0, geometry.raw_page_size())?;
        self.dev.command(&bus::WRITE_DISABLE, 0)?;
        (self.fetch(0, 0..geometry.page_size, Buffer::Copy)).and(Ok(()))
    }

    /// Gives up on the present way to load pages, and returns whether there is another to try.
    pub(crate) fn fall_back(&mut self) -> bool {
        self.chip.loader.fall_back()
    }

    /// Learns two things on which the datasheets are silent: whether the registers can be checked
    /// during a PAGE READ, and whether the write enable latch outlasts one.
    pub(crate) fn try_overlap(&mut self) -> Result {
        self.vacate()?;
        self.dev.command(&bus::WRITE_ENABLE, 0)?;
        self.dev.command(&bus::PAGE_READ, 0)?;
        // With ECC on, the check takes GET FEATURE alone.
        if self.chip.state.ecc_is_on() {
            self.chip.overlaps = self.chip.state.confirm(self.dev, &self.chip.part)?;
        }
        if pace::wait(self.dev, Until::ReadyTwice)?.write_enabled() {
            self.chip.state.trust_latch();
        }
        self.dev.command(&bus::WRITE_DISABLE, 0)
    }
}
