// SPDX-License-Identifier: GPL-2.0

//! A chip's mode and lock register: what they should be, whether they still are, and the way back.
//!
//! Between requests the chip is on the main array and, with the on-die engine, has ECC on. A boot
//! ROM that takes over after a warm reset relies on that as much as the next request does.

use super::{
    bus,
    link::Link,
    pace::{
        self,
        Until, //
    },
    regs::{
        self,
        Config,
        Status, //
    }, //
};
use crate::parts::part::{
    OtpLockState,
    Part,
    QuadEnable, //
};
use kernel::{
    mtd::spinand::{
        time,
        Device,
        EccEngine, //
    },
    prelude::*,
    seq_file::SeqFile,
    seq_print, //
};

/// The longest that any of the parts ignores commands, or only writes, after power-on.
const POWER_UP_US: u32 = 5000;

/// A setting that can be programmed once.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Fuse {
    /// The user OTP area is read-only.
    OtpLock,
    /// Permanent block protection is disabled.
    NoPermanent,
}

/// What reads and programs act on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Area {
    Array,
    Otp,
    Fuse(Fuse),
}

/// The write enable latch, which shows a reset when no other register would.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Latch {
    /// It is not known to outlast a PAGE READ.
    Untried,
    Clear,
    Set,
}

pub(super) struct State {
    /// The configuration register between requests.
    normal: Config,
    /// The lock register that the user wants. No reading of the chip changes it after probe.
    wanted_lock: u8,
    /// The configuration register now.
    mode: Config,
    /// The lock register now, which differs from `wanted_lock` on a frozen chip.
    lock: u8,
    /// OTP_PRT at the last change of mode.
    otp_protect: bool,
    latch: Latch,
    /// Nothing is known about the chip until [`Self::recover`] succeeds.
    adrift: bool,
}

impl State {
    /// Configures a chip that the core has just reset, whatever the bootloader left behind. The
    /// block locks stay as they are.
    pub(super) fn new(dev: &mut Device<'_>, part: &Part, link: &Link) -> Result<Self> {
        let mut normal = Config::from(dev.read_register(regs::CONFIG)?)
            .with_otp(false)
            .with_otp_protect(false)
            .with_ecc(link.engine == EccEngine::OnDie);
        if part.quad_enable == QuadEnable::ConfigBit {
            normal = normal.with_quad(link.uses_four_lines());
        }
        let lock = dev.read_register(regs::LOCK)?;
        if part.quirks.late_writes && part.powers_on_with(lock) {
            time::sleep_us(POWER_UP_US);
        }

        let mut state = Self {
            normal,
            wanted_lock: lock,
            mode: normal,
            lock,
            otp_protect: false,
            latch: Latch::Untried,
            adrift: false,
        };
        state.write_mode(dev, part, normal).and(Ok(state))
    }

    pub(super) fn is_adrift(&self) -> bool {
        self.adrift
    }

    pub(super) fn ecc_is_on(&self) -> bool {
        self.mode.ecc()
    }

    pub(super) fn is_in_otp(&self) -> bool {
        self.mode.otp()
    }

    pub(super) fn otp_protect(&self) -> bool {
        self.otp_protect
    }

    pub(super) fn lock(&self) -> u8 {
        self.lock
    }

    pub(super) fn is_locked_down(&self) -> bool {
        self.normal.lock_down()
    }

    /// The mode for an access to `area`, unless the chip is in it.
    pub(super) fn change_for(&self, part: &Part, area: Area, ecc: bool) -> Option<Config> {
        let mode = self.normal.with_ecc(ecc || part.ecc.always_on);
        let mode = match area {
            Area::Array => mode,
            Area::Otp => mode.with_otp(true),
            Area::Fuse(fuse) => (mode.with_otp(true).with_otp_protect(true))
                .with_no_permanent(fuse == Fuse::NoPermanent),
        };
        (mode != self.mode).then_some(mode)
    }

    /// The normal mode, unless the chip is in it.
    pub(super) fn change_to_normal(&self) -> Option<Config> {
        (self.normal != self.mode).then_some(self.normal)
    }

    pub(super) fn set_mode(&mut self, dev: &mut Device<'_>, part: &Part, mode: Config) -> Result {
        let was_otp = self.mode.otp();
        self.write_mode(dev, part, mode)?;
        if was_otp && !mode.otp() && part.otp.is_some_and(|otp| otp.reset_on_exit) {
            bus::reset(dev)?;
        }
        Ok(())
    }

    /// A change that the chip missed would send OTP data to the main array, or leave ECC off, so
    /// each is read back.
    fn write_mode(&mut self, dev: &mut Device<'_>, part: &Part, mode: Config) -> Result {
        dev.write_register(regs::CONFIG, mode.into())?;
        let found = Config::from(dev.read_register(regs::CONFIG)?);
        let expected = match part.otp.map(|otp| otp.lock_state) {
            Some(OtpLockState::StatePage | OtpLockState::Note) => mode,
            // Here the bit may show the state of the lock, whatever was written.
            _ => mode.with_otp_protect(found.otp_protect()),
        };
        // A chip that will not be frozen is still safe to use.
        if found != expected.with_lock_down(found.lock_down()) {
            dev.error(fmt!(
                "configuration register is {:02x}h after writing {:02x}h\n",
                u8::from(found),
                u8::from(mode)
            ));
            self.mode = found;
            return Err(EPERM);
        }
        (self.mode, self.otp_protect) = (mode, found.otp_protect());
        Ok(())
    }

    /// Writes the lock register if it differs, and returns what it then holds. Until
    /// [`Self::keep_lock`], a recovery takes the change back.
    pub(super) fn write_lock(&mut self, dev: &mut Device<'_>, part: &Part, to: u8) -> Result<u8> {
        let mut found = dev.read_register(regs::LOCK)?;
        if found != to {
            let enable = part.protection.map_or(0, |p| p.enable);
            if found & enable != enable {
                dev.write_register(regs::LOCK, found | enable)?;
            }
            dev.write_register(regs::LOCK, to)?;
            found = dev.read_register(regs::LOCK)?;
        }
        self.lock = found;
        Ok(found)
    }

    pub(super) fn keep_lock(&mut self) {
        self.wanted_lock = self.lock;
    }

    /// Freezes the locks until a power cycle, and returns whether the chip has done so.
    pub(super) fn lock_down(&mut self, dev: &mut Device<'_>, part: &Part) -> Result<bool> {
        // This cannot be taken back, so after an error the recovery completes it.
        self.normal = self.normal.with_lock_down(true);
        self.write_mode(dev, part, self.normal)?;
        let frozen = Config::from(dev.read_register(regs::CONFIG)?).lock_down();
        self.normal = self.normal.with_lock_down(frozen);
        Ok(frozen)
    }

    /// Whether the registers are as a reset would leave them, so that they cannot show one.
    pub(super) fn is_blind(&self, part: &Part) -> bool {
        let quad = part.quad_enable == QuadEnable::ConfigBit && self.mode.quad();
        part.powers_on_with(self.lock) && self.mode.ecc() && !self.mode.otp() && !quad
    }

    /// Records that the write enable latch has outlasted a PAGE READ.
    pub(super) fn trust_latch(&mut self) {
        self.latch = Latch::Clear;
    }

    /// Makes sure that [`Self::confirm`] notices a reset during the read that follows. The latch
    /// does no harm where it is needed, since every block is then locked.
    pub(super) fn watch_read(&mut self, dev: &mut Device<'_>, part: &Part) -> Result {
        if self.latch == Latch::Clear && self.is_blind(part) {
            dev.command(&bus::WRITE_ENABLE, 0)?;
            self.latch = Latch::Set;
        }
        Ok(())
    }

    /// Whether the chip has been there all along, and is still as it was set up.
    ///
    /// A chip that a dip in its supply has reset reports success for what it dropped, and has
    /// another page in its cache. A bus that reads 00h reports success for everything.
    pub(super) fn confirm(&mut self, dev: &mut Device<'_>, part: &Part) -> Result<bool> {
        if dev.read_register(regs::LOCK)? != self.lock {
            return Ok(false);
        }
        if self.latch == Latch::Set {
            self.latch = Latch::Clear;
            let status = Status::from(dev.read_register(regs::STATUS)?);
            if status.busy() || !status.write_enabled() {
                return Ok(false);
            }
            dev.command(&bus::WRITE_DISABLE, 0)?;
        }
        // That says nothing if it is 00h or as after power-on, or has just been written.
        if self.lock != 0 && !part.powers_on_with(self.lock) && self.lock == self.wanted_lock {
            return Ok(true);
        }

        let found = Config::from(dev.read_register(regs::CONFIG)?);
        let writable = |c: Config| c.with_otp_protect(false).with_lock_down(false);
        if writable(found) != writable(self.mode) {
            return Ok(false);
        }
        Ok(self.lock != 0 || u8::from(found) != 0 || bus::read_id(dev)? != [0; 2])
    }

    /// Returns to the normal mode and the wanted locks from any state at all.
    ///
    /// [`ENXIO`] means that transfers work, but the chip does not follow them.
    pub(super) fn recover(&mut self, dev: &mut Device<'_>, part: &Part) -> Result {
        self.adrift = true;
        if self.latch == Latch::Set {
            self.latch = Latch::Clear;
        }
        // The error may have been a loss of power, after which a chip shows ready too early.
        time::sleep_us(POWER_UP_US);
        // Let a program or erase finish. Only one that never does is cut short by the reset.
        match pace::wait(dev, Until::ReadyTwice) {
            Err(error) if error != ETIMEDOUT => return Err(error),
            _ => bus::reset(dev)?,
        }

        let known = self.lock;
        let restored = self.restore(dev, part);
        if restored != Ok(true) {
            self.lock = known;
            return Err(restored.err().filter(|&e| e != EPERM).unwrap_or(ENXIO));
        }
        if self.lock != self.wanted_lock {
            dev.warn(fmt!("the block locks are frozen at {:02x}h\n", self.lock));
        }
        self.adrift = false;
        Ok(())
    }

    fn restore(&mut self, dev: &mut Device<'_>, part: &Part) -> Result<bool> {
        // The locks go first, because the configuration may freeze them.
        self.write_lock(dev, part, self.wanted_lock)?;
        self.write_mode(dev, part, self.normal)?;
        self.confirm(dev, part)
    }

    pub(super) fn show(&self, file: &SeqFile) {
        let (lock, config) = (self.lock, u8::from(self.normal));
        seq_print!(file, "registers\tA0h {lock:02x}, B0h {config:02x}\n");
    }
}
