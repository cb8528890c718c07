// SPDX-License-Identifier: GPL-2.0

//! The feature registers: Etron's Tables 5-1, ESMT's "Feature Settings", Zetta's Table 8-1.

use super::{
    device::{Chip, Error},
    faults::{OtpProtect, Stuck},
    part::{Family, Part, Source},
    stats::Breach,
    storage::Storage,
};
use core::ops::DerefMut;

const BRWD: u8 = 0x80;
/// HWP_EN on the EM73C, and the WP#/HOLD# disable bit on ESMT's part.
const LOCK_CONTROL: u8 = 0x02;

const OTP_PRT: u8 = 0x80;
const OTP_EN: u8 = 0x40;
/// CFG2, CFG1 and CFG0 on the EM73C and the Micron dies.
const CFG: u8 = 0xc2;
/// HWP_LD on the EM73C, and LOT_EN on ESMT's part.
pub(super) const FROZEN: u8 = 0x20;
pub(super) const ECC_EN: u8 = 0x10;
const QE: u8 = 0x01;
/// In the place of QE, on a chip that has this bit.
pub(super) const CONTINUOUS_READ: u8 = 0x01;

pub(super) const CRBSY: u8 = 0x80;
pub(super) const ECC_STATUS: u8 = 0x70;
pub(super) const P_FAIL: u8 = 0x08;
pub(super) const E_FAIL: u8 = 0x04;
pub(super) const WEL: u8 = 0x02;
pub(super) const OIP: u8 = 0x01;

/// The values of the feature registers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Registers {
    /// A0h.
    pub lock: u8,
    /// B0h.
    pub config: u8,
    /// C0h.
    pub status: u8,
}

impl Registers {
    pub(super) fn at_power_on(part: &Part) -> Self {
        let lock = if has_cfg_bits(part) { 0x7c } else { 0x38 };
        Self {
            lock,
            config: ECC_EN,
            status: 0,
        }
    }

    /// Returns the bits that are not reserved and not read-only.
    fn writable(part: &Part) -> Self {
        let (lock, config) = if has_cfg_bits(part) {
            (0xfe, CFG | FROZEN | ECC_EN)
        } else {
            (0xbe, OTP_PRT | OTP_EN | ECC_EN)
        };
        let quad_enable = if part.has_quad_enable() { QE } else { 0 };
        let continuous = if part.continuous_read {
            CONTINUOUS_READ
        } else {
            0
        };
        Self {
            lock,
            config: config | quad_enable | continuous,
            status: 0,
        }
    }
}

/// Whether the part has CFG bits and four BP bits, in place of OTP bits and three.
pub(super) fn has_cfg_bits(part: &Part) -> bool {
    part.family == Family::Em73 || part.is_micron()
}

/// What 13h and 10h act on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    Array,
    Otp,
    OtpLock,
    ProtectDisable,
    Reserved,
}

impl<S: Storage, B: DerefMut<Target = [u8]>> Chip<S, B> {
    /// Returns the registers at `now`, without the side effects or false readings of 0Fh.
    pub fn registers(&self, now: u64) -> Registers {
        let mut registers = self.state.registers;
        if !has_cfg_bits(self.part) {
            if self.one_time.otp_locked {
                registers.config |= OTP_PRT;
            } else if self.faults.otp_protect == OtpProtect::Hidden {
                registers.config &= !OTP_PRT;
            }
        }
        registers.status = self.status(now);
        registers
    }

    /// Sets A0h or B0h as a bootloader might have left it, whatever would forbid the write.
    pub fn poke_register(&mut self, address: u8, value: u8) -> Result<(), Error> {
        let writable = Registers::writable(self.part);
        match address {
            0xa0 => self.state.registers.lock = value & writable.lock,
            0xb0 => self.state.registers.config = value & writable.config,
            _ => return Err(Error::OutOfRange),
        }
        Ok(())
    }

    pub(super) fn is_busy(&self, now: u64) -> bool {
        now < self.state.busy_until || self.faults.stuck == Stuck::Now
    }

    pub(super) fn status(&self, now: u64) -> u8 {
        let state = &self.state;
        let status = if self.is_busy(now) {
            state.busy_status | OIP
        } else {
            state.registers.status
        };
        if now < state.sequence.cache_busy_until {
            status | CRBSY
        } else {
            status
        }
    }

    pub(super) fn ecc_enabled(&self) -> bool {
        self.state.registers.config & ECC_EN != 0 || !self.part.has_raw_access()
    }

    pub(super) fn quad_enabled(&self) -> bool {
        self.state.registers.config & QE != 0
            || !self.part.has_quad_enable()
            || self.has_continuous_read_bit()
    }

    pub(super) fn has_continuous_read_bit(&self) -> bool {
        self.part.continuous_read
            || (self.faults.continuous_read_bit && self.part.family == Family::Em78)
    }

    pub(super) fn reads_continuously(&self) -> bool {
        self.has_continuous_read_bit() && self.state.registers.config & CONTINUOUS_READ != 0
    }

    pub(super) fn mode(&self) -> Mode {
        let config = self.state.registers.config;
        if !has_cfg_bits(self.part) && config & OTP_EN == 0 {
            return Mode::Array;
        }
        match config & CFG {
            0x00 => Mode::Array,
            0x40 => Mode::Otp,
            // The EM73C's Table 10-1 has 100b here, but the steps of its section 10.4 have 110b.
            0xc0 => Mode::OtpLock,
            0xc2 => Mode::ProtectDisable,
            _ => Mode::Reserved,
        }
    }

    pub(super) fn reset_registers(&mut self) {
        self.state.registers.status = 0;
        // Zetta's section 8.1 keeps B0h across a reset, and is followed here. Its section 13.4
        // has ECC_EN come back on.
        if has_cfg_bits(self.part) {
            self.state.registers.config &= !CFG;
        }
    }

    pub(super) fn get_feature(&mut self, address: u32) -> u8 {
        let reading = self.is_reading();
        // The EM73C's section 6.2.1 allows nothing but the status check after 13h.
        if reading && address != 0xc0 && self.part.family == Family::Em73 {
            self.breach(Breach::ReadInterrupted);
        }
        match address {
            0xc0 => self.poll(),
            0xa0 | 0xb0 if reading && self.faults.registers_mute_while_reading => 0,
            0xa0 => self.state.registers.lock,
            0xb0 => self.registers(self.now).config,
            _ => {
                self.breach(Breach::Address);
                0
            }
        }
    }

    pub(super) fn set_feature(&mut self, address: u32, data: &[u8]) {
        let value = match *data {
            [value] => value,
            [value, _dummy] if self.part.has_datasheet_of(Family::Zetta) => value,
            _ => return self.breach(Breach::Shape),
        };
        let Some((address, value)) = self.faults.feature_at_chip(address, value) else {
            return;
        };
        let writable = Registers::writable(self.part);
        let mask = match address {
            0xa0 => writable.lock,
            0xb0 => writable.config,
            _ => return self.breach(Breach::Address),
        };
        if value & !mask != 0 {
            self.breach(Breach::ReservedBits);
        }
        // The note on the EM73C's Figure 5-2 ties all of 1Fh to WP#, whatever BRWD is.
        if self.part.family == Family::Em73 && self.faults.wp_low {
            return;
        }
        if address == 0xa0 {
            self.set_lock(value & mask);
        } else {
            self.set_config(value & mask);
        }
    }

    fn set_lock(&mut self, value: u8) {
        let Registers { lock, config, .. } = self.state.registers;
        let pin = self.faults.wp_low && lock & BRWD != 0;
        let frozen = config & FROZEN != 0;
        let control = lock & LOCK_CONTROL != 0;
        let fixed = match self.part.family {
            Family::Em78 if pin => 0xff,
            // Zetta section 3.3: with QE set, the pin is a data line.
            Family::Zetta if pin && config & QE == 0 => 0xff,
            Family::Esmt if frozen || (pin && !control) => !LOCK_CONTROL,
            Family::Em73 if frozen && control => !BRWD,
            Family::Em73 if frozen => 0xff,
            Family::Em73 if !control => {
                if value & LOCK_CONTROL == 0 && value != lock {
                    self.breach(Breach::LockNotEnabled);
                }
                !LOCK_CONTROL
            }
            _ => 0,
        };
        self.state.registers.lock = (lock & fixed) | (value & !fixed);
    }

    fn set_config(&mut self, mut value: u8) {
        if !has_cfg_bits(self.part) && self.faults.otp_protect == OtpProtect::Ignored {
            value &= !OTP_PRT;
        }
        let registers = &mut self.state.registers;
        registers.config = value | (registers.config & FROZEN);
        if value & ECC_EN == 0 {
            match self.part.family {
                Family::Em78 => registers.status &= !ECC_STATUS,
                Family::Em73 => self.breach(Breach::EccDisabled),
                Family::Esmt | Family::Zetta => {}
            }
        }
        // Linux's `micron.c` passes through 100b when it asks whether the OTP area is locked.
        let in_passing = self.part.source == Source::Linux && value & CFG == OTP_PRT;
        if self.mode() == Mode::Reserved && !in_passing {
            self.breach(Breach::Mode);
        }
    }
}
