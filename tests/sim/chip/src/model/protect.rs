// SPDX-License-Identifier: GPL-2.0

//! Block locks, permanent protection and the OTP lock.

use super::{
    array::Array,
    device::{Activity, Chip},
    faults::Operation,
    part::{Family, PAGES_PER_BLOCK},
    registers::{has_cfg_bits, Mode, FROZEN, P_FAIL},
    stats::Breach,
    storage::{Record, Storage},
};
use core::ops::{DerefMut, Range};

/// The settings that can be made once, as [`Record::Device`] holds them.
#[derive(Clone, Copy, Default)]
pub(super) struct OneTime {
    pub(super) otp_locked: bool,
    pub(super) protect_disabled: bool,
    /// A bit for each protected group of four blocks.
    pub(super) groups: u16,
}

impl OneTime {
    pub(super) fn load(array: &mut Array<impl Storage, impl DerefMut<Target = [u8]>>) -> Self {
        let [otp, disabled, low, high, ..] = array.flags(Record::Device);
        Self {
            otp_locked: otp != 0,
            protect_disabled: disabled != 0,
            groups: u16::from_le_bytes([low, high]),
        }
    }

    fn to_bytes(self) -> [u8; 8] {
        let [low, high] = self.groups.to_le_bytes();
        [
            self.otp_locked.into(),
            self.protect_disabled.into(),
            low,
            high,
            0,
            0,
            0,
            0,
        ]
    }
}

impl<S: Storage, B: DerefMut<Target = [u8]>> Chip<S, B> {
    /// Returns the blocks that A0h locks.
    pub fn locked_blocks(&self) -> Range<u32> {
        let blocks = self.part.blocks;
        let lock = self.state.registers.lock;
        if !self.part.lock_table {
            return 0..if lock == 0 { 0 } else { blocks };
        }
        let inverted = lock & 0x04 != 0;
        let (count, lower) = if has_cfg_bits(self.part) {
            // ESMT's "Block Lock Register Block Protect Bits" and the EM73C's Table 11-1, whose
            // rows put the lower blocks first.
            let lower = inverted == (self.part.family == Family::Esmt);
            match (lock >> 3) & 0xf {
                0 => return 0..0,
                bp @ 1..=10 => (blocks >> (11 - bp), lower),
                _ => return 0..blocks,
            }
        } else {
            // Etron EM78x044 Table 12-1, and the fractions of Zetta's Table 13-8.
            let complement = lock & 0x02 != 0;
            match (lock >> 3) & 7 {
                0 => return 0..0,
                7 => return 0..blocks,
                6 if complement && inverted && self.faults.lock_36h_is_half => (blocks / 2, false),
                6 if complement => return 0..1,
                bp if complement => (blocks - (blocks >> (7 - bp)), !inverted),
                bp => (blocks >> (7 - bp), inverted),
            }
        };
        if lower != self.faults.mirrored_locks {
            0..count
        } else {
            blocks - count..blocks
        }
    }

    /// Whether 2Ch has protected a block for good.
    pub fn is_permanently_locked(&self, block: u32) -> bool {
        block < 64 && self.one_time.groups & (1 << (block / 4)) != 0
    }

    /// Whether a block refuses programs and erases, for either reason.
    pub fn is_locked(&self, block: u32) -> bool {
        self.locked_blocks().contains(&block) || self.is_permanently_locked(block)
    }

    /// Whether the user OTP is locked.
    pub fn is_otp_locked(&self) -> bool {
        self.one_time.otp_locked
    }

    /// Whether 2Ch has been switched off for good.
    pub fn is_permanent_protection_disabled(&self) -> bool {
        self.one_time.protect_disabled
    }

    pub(super) fn program_one_time(&mut self, change: impl FnOnce(&mut OneTime)) {
        self.stats.programs += 1;
        self.begin(Activity::Programming(None), self.times().program);
        let mut success = !self.take_failure(Operation::Program, None) && !self.faults.dead_fuses;
        if self.power_fails() {
            success &= self.rng.below(2) == 0;
        }
        if success && !self.faults.silent_fuses {
            let mut one_time = self.one_time;
            change(&mut one_time);
            let result = self
                .array
                .storage
                .write(Record::Device, &one_time.to_bytes());
            success = self.stored(result).is_some();
            self.one_time = OneTime::load(&mut self.array);
        }
        self.finish_write(P_FAIL, success);
    }

    /// Runs 2Ch: the EM73C's section 12, ESMT's "Permanent Block Lock Protection".
    pub(super) fn protect(&mut self, row: u32) {
        if self.one_time.protect_disabled || !self.start_write(P_FAIL) {
            return;
        }
        let em73 = self.part.family == Family::Em73;
        let group = (row >> 8) & 0xf;
        if self.mode() != Mode::Array {
            return self.reject(P_FAIL, Breach::Mode);
        } else if group >= self.part.permanent_groups || (em73 && row != group << 8) {
            return self.reject(P_FAIL, Breach::Address);
        } else if em73 && self.is_permanently_locked(group * 4) {
            return self.reject(P_FAIL, Breach::RepeatedProtect);
        }
        self.program_one_time(|one_time| one_time.groups |= 1 << group);
    }

    /// Answers 7Ah: the EM73C's Table 12-2.
    pub(super) fn protection_status(&mut self, row: u32) -> u8 {
        let block = row / PAGES_PER_BLOCK;
        if block >= self.part.blocks {
            self.breach(Breach::Address);
        }
        let frozen = self.state.registers.config & FROZEN != 0;
        (u8::from(!self.is_permanently_locked(block)) << 3)
            | (u8::from(!self.locked_blocks().contains(&block)) << 2)
            | if frozen { 0b01 } else { 0b10 }
    }
}
