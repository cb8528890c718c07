// SPDX-License-Identifier: GPL-2.0

//! The commands for block locks, and for the settings that can be programmed once.

use super::Session;
use crate::{
    chip::{
        bus,
        regs::{
            self,
            BlockStatus,
            Config, //
        },
        Area,
        Buffer,
        ChipState,
        Fuse, //
    },
    parts::part::OtpLockState, //
};
use kernel::{
    mtd::spinand::{
        EccEngine,
        Op, //
    },
    prelude::*, //
};

impl Session<'_, '_> {
    /// Writes the lock register, and returns what it then holds. That stays if the session succeeds.
    pub(crate) fn write_lock(&mut self, wanted: u8) -> Result<u8> {
        // A reset before this must not be covered up.
        self.invalidate_cache_register()?;
        self.check()?;
        self.lock_written = true;
        let ChipState { modes, part, .. } = &mut *self.chip;
        modes.write_lock(&mut self.bus, part, wanted)
    }

    /// Freezes the locks until a power cycle, and returns whether the chip has done so.
    pub(crate) fn lock_down(&mut self) -> Result<bool> {
        // A reset before this would have every block frozen.
        self.invalidate_cache_register()?;
        self.check()?;
        let ChipState { modes, part, .. } = &mut *self.chip;
        modes.lock_down(&mut self.bus, part)
    }

    /// Asks the chip how a block is protected, if it can be asked.
    pub(crate) fn block_status(&mut self, block: u32) -> Result<Option<BlockStatus>> {
        let has_command = self.chip.part.protection.is_some_and(|p| p.status_command);
        if !has_command
            || self.chip.interface.engine == EccEngine::Host
            || !self.dev().can_read(&bus::PROTECTION_STATUS)
        {
            return Ok(None);
        }
        self.invalidate_cache_register()?;
        let row = self.chip.part.first_row(block);
        let [byte] = self
            .bus
            .read_stable(|bus| bus.read_reply(&bus::PROTECTION_STATUS, row))?;
        // Other brands share the ID, and may lack the command.
        Ok(Some(BlockStatus::from(byte)).filter(|status| status.is_legal()))
    }

    /// Sends a command that programs a setting. [`EROFS`] means that the chip refused.
    fn program_setting(&mut self, op: &Op, address: u32) -> Result {
        if self.enable_and_execute(op, address)? {
            Ok(())
        } else {
            Err(EROFS)
        }
    }

    /// Protects a group of blocks for good.
    pub(crate) fn protect_group(&mut self, group: u32) -> Result {
        self.program_setting(&bus::PROTECT, group << 8)
    }

    fn otp_lock_state(&self) -> Option<OtpLockState> {
        self.chip.part.otp.map(|otp| otp.lock_state)
    }

    pub(crate) fn blow_fuse(&mut self, fuse: Fuse) -> Result {
        if self.otp_lock_state() == Some(OtpLockState::ConfigBit) {
            // No reading of OTP_PRT proves that it has latched. If it has not, the command programs
            // the cache register into row 0. FFh with ECC off changes no cell there.
            let len = self.chip.part.geometry.raw_page_size();
            self.select(Area::Array, false)?;
            self.bytes(Buffer::Page, 0..len)?.fill(0xff);
            self.load_page(0, len)?;
        }
        self.select(Area::Fuse(fuse), false)?;
        // A reset since the load would have put the array's first page into the cache register.
        self.check()?;
        self.program_setting(&bus::PROGRAM_EXECUTE, 0)
    }

    /// Whether a fuse is blown, if the chip can tell.
    pub(crate) fn fuse_is_blown(&mut self, fuse: Fuse) -> Result<Option<bool>> {
        match (self.otp_lock_state(), fuse) {
            (Some(OtpLockState::StatePage), _) => {
                let bits = self.start_of_row_0(Area::Fuse(fuse), false)?;
                Ok(Some(bits.count_zeros() > bits.count_ones()))
            }
            (Some(OtpLockState::ConfigBit), Fuse::OtpLock) => {
                self.invalidate_cache_register()?;
                let config = Config::from(self.bus.read_register_stable(regs::CONFIG)?);
                Ok(Some(config.otp_protect()))
            }
            _ => Ok(None),
        }
    }
}
