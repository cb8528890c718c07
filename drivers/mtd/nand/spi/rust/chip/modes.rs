// SPDX-License-Identifier: GPL-2.0

//! A chip's mode and lock register: what they should be, whether they still are, and the way back.
//!
//! Between requests the chip is on the main array and, with the on-die engine, has ECC on. A boot
//! ROM that takes over after a warm reset relies on that as much as the next request does.

use super::{
    bus::Bus,
    interface::Interface,
    regs::{
        self,
        Config, //
    },
    wait, //
};
use crate::parts::part::{
    OtpLockState,
    Part,
    QuadEnable, //
};
use kernel::{
    mtd::spinand::{
        time::{
            self,
            Instant, //
        },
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

/// Waits until a chip that may have lost its supply has it back, and takes every command.
fn wait_for_power_up(bus: &mut Bus<'_, '_>, part: &Part) -> Result {
    // A chip that is starting may show ready too early.
    time::sleep_us(POWER_UP_US);
    bus.wait_for_answer()?;
    if part.quirks.late_writes {
        // The supply may have come back only just now.
        time::sleep_us(POWER_UP_US);
    }
    Ok(())
}

/// Writes the lock register if it differs, and returns what it then holds.
fn try_write_lock(bus: &mut Bus<'_, '_>, part: &Part, to: u8) -> Result<u8> {
    let found = bus.read_register_stable(regs::LOCK)?;
    if found == to {
        return Ok(found);
    }
    let enable = part.protection.map_or(0, |p| p.enable);
    if found & enable != enable {
        bus.write_register(regs::LOCK, found | enable, enable)?;
    }
    bus.write_register(regs::LOCK, to, u8::MAX)
}

pub(super) struct Modes {
    /// The configuration that is wanted between requests.
    normal: Config,
    /// The lock register that the user wants. No reading of the chip changes it after probe.
    wanted_lock: u8,
    /// The configuration that the chip has last taken.
    written: Config,
    /// The configuration register as it then read. It may differ from `written` in OTP_PRT, which can
    /// show the state of the OTP lock, and in the lock-down bit.
    read_back: Config,
    /// The lock register as it last read, which differs from `wanted_lock` on a frozen chip.
    lock: u8,
    /// The configuration has been written since the last check, which may have covered up a reset.
    rewritten: bool,
}

impl Modes {
    /// Configures a chip that the core has just reset, whatever the bootloader left behind. The
    /// block locks stay as they are.
    pub(super) fn new(bus: &mut Bus<'_, '_>, part: &Part, interface: &Interface) -> Result<Self> {
        // The core believes the first ready that it sees.
        wait::until_stable(bus, Instant::now())?;

        let config = Config::from(bus.read_setting(regs::CONFIG)?);
        let mut normal = config
            .with_otp(false)
            .with_otp_protect(false)
            .with_ecc(interface.engine == EccEngine::OnDie);
        if part.quad_enable == QuadEnable::ConfigBit {
            normal = normal.with_quad(interface.four_lines);
        } else if part.quirks.continuous_read_bit {
            normal = normal.with_quad(false);
        }
        let lock = bus.read_setting(regs::LOCK)?;
        if part.quirks.late_writes && part.powers_on_with(lock) {
            time::sleep_us(POWER_UP_US);
        }

        let mut modes = Self {
            normal,
            wanted_lock: lock,
            written: config,
            read_back: config,
            lock,
            rewritten: false,
        };
        modes.write_mode(bus, part, normal)?;
        Ok(modes)
    }

    pub(super) fn ecc_is_on(&self) -> bool {
        self.written.ecc()
    }

    pub(super) fn otp_protect(&self) -> bool {
        self.read_back.otp_protect()
    }

    pub(super) fn lock_register(&self) -> u8 {
        self.lock
    }

    /// Whether the last recovery has found the lock register frozen, at a value that is not wanted.
    fn has_unwanted_locks(&self) -> bool {
        self.lock != self.wanted_lock
    }

    /// Whether that is the value after power-on, which leaves no block to write to.
    pub(super) fn is_stuck_at_power_on(&self, part: &Part) -> bool {
        self.has_unwanted_locks() && part.powers_on_with(self.lock)
    }

    pub(super) fn is_locked_down(&self) -> bool {
        self.normal.lock_down()
    }

    pub(super) fn is_in(&self, mode: Config) -> bool {
        self.written == mode
    }

    pub(super) fn is_normal(&self) -> bool {
        self.is_in(self.normal)
    }

    pub(super) fn normal_mode(&self) -> Config {
        self.normal
    }

    /// The mode for an access to `area`.
    pub(super) fn mode_for(&self, part: &Part, area: Area, ecc: bool) -> Config {
        let mode = self.normal.with_ecc(ecc || part.ecc.always_on);
        match area {
            Area::Array => mode,
            Area::Otp => mode.with_otp(true),
            Area::Fuse(fuse) => mode
                .with_otp(true)
                .with_otp_protect(true)
                .with_no_permanent(fuse == Fuse::NoPermanent),
        }
    }

    pub(super) fn set_mode(&mut self, bus: &mut Bus<'_, '_>, part: &Part, mode: Config) -> Result {
        let leaves_otp = self.written.otp() && !mode.otp();
        self.write_mode(bus, part, mode)?;
        if leaves_otp && part.otp.is_some_and(|otp| otp.reset_on_exit) {
            bus.reset()?;
        }
        Ok(())
    }

    /// A change that the chip missed would send OTP data to the main array, or leave ECC off, so
    /// each is read back. [`EPERM`] means that the chip will not change.
    fn write_mode(&mut self, bus: &mut Bus<'_, '_>, part: &Part, mode: Config) -> Result {
        // On other parts OTP_PRT may show the state of the OTP lock, whatever was written.
        let otp_protect_reads_back = matches!(
            part.otp.map(|otp| otp.lock_state),
            Some(OtpLockState::StatePage | OtpLockState::Note)
        );
        let mask = Config::from(u8::MAX).with_otp_protect(otp_protect_reads_back);
        self.rewritten = true;
        let found = bus.write_register(regs::CONFIG, mode.into(), mask.into())?;
        self.read_back = found.into();

        // A chip that will not be frozen is still safe to use.
        let essential = u8::from(mask.with_lock_down(false));
        let written = u8::from(mode);
        if (found ^ written) & essential != 0 {
            bus.dev.error(fmt!(
                "configuration register is {found:02x}h after writing {written:02x}h\n"
            ));
            self.written = self.read_back;
            return Err(EPERM);
        }
        self.written = mode;
        Ok(())
    }

    /// Writes the lock register if it differs, and returns what it then holds. Until
    /// [`Self::commit_lock`], [`Self::restore_lock`] takes the change back.
    pub(super) fn write_lock(&mut self, bus: &mut Bus<'_, '_>, part: &Part, to: u8) -> Result<u8> {
        let mut found = try_write_lock(bus, part, to)?;
        if found != to {
            // A chip whose supply has just come back ignores the write too. Only one that gives the
            // same answer after its power-up time is frozen.
            wait_for_power_up(bus, part)?;
            let first = found;
            found = try_write_lock(bus, part, to)?;
            if found != to && found != first {
                return Err(ENXIO);
            }
        }
        self.lock = found;
        Ok(found)
    }

    pub(super) fn commit_lock(&mut self) {
        self.wanted_lock = self.lock;
    }

    pub(super) fn restore_lock(&mut self, bus: &mut Bus<'_, '_>, part: &Part) -> Result {
        self.write_lock(bus, part, self.wanted_lock)?;
        Ok(())
    }

    /// Freezes the locks until a power cycle, and returns whether the chip has done so.
    pub(super) fn lock_down(&mut self, bus: &mut Bus<'_, '_>, part: &Part) -> Result<bool> {
        // This cannot be taken back, so after an error the recovery completes it.
        self.normal = self.normal.with_lock_down(true);
        self.write_mode(bus, part, self.normal)?;
        let frozen = self.read_back.lock_down();
        self.normal = self.normal.with_lock_down(frozen);
        Ok(frozen)
    }

    /// Whether a reset would change a register. Only a chip that ignores SET FEATURE fails this.
    pub(super) fn shows_reset(&self, part: &Part) -> bool {
        let quad = part.quad_enable == QuadEnable::ConfigBit && self.read_back.quad();
        !part.powers_on_with(self.lock) || quad || self.read_back.lock_down()
    }

    /// Whether the chip is still there, and as it was set up.
    ///
    /// A chip that a dip in its supply has reset reports success for what it dropped, and has
    /// another page in its cache register. A bus that reads 00h reports success for everything. As
    /// a rule the lock register has a value that neither would give, and one reading is enough.
    pub(super) fn is_intact(&mut self, bus: &mut Bus<'_, '_>, part: &Part) -> Result<bool> {
        if self.lock != 0 && !part.powers_on_with(self.lock) {
            return Ok(bus.dev.read_register(regs::LOCK)? == self.lock);
        }
        if !self.both_registers_are_intact(bus, part)? {
            return Ok(false);
        }
        // If only the lock register would show a reset, an outage must not hide it in one reading.
        let is_as_after_reset = self.read_back.ecc() && !self.read_back.quad();
        let needs_second = self.lock == 0 && (is_as_after_reset || self.rewritten);
        if needs_second && !self.both_registers_are_intact(bus, part)? {
            return Ok(false);
        }
        self.rewritten = false;
        Ok(true)
    }

    /// The lock register comes last. Once another reading has shown that an outage is over, it
    /// shows the reset.
    pub(super) fn both_registers_are_intact(
        &self,
        bus: &mut Bus<'_, '_>,
        part: &Part,
    ) -> Result<bool> {
        let found = Config::from(bus.dev.read_register(regs::CONFIG)?);
        if found.with_otp_protect(false) != self.read_back.with_otp_protect(false) {
            return Ok(false);
        }
        if self.lock == 0 && u8::from(found) == 0 && bus.read_id()? != part.id {
            return Ok(false);
        }
        Ok(bus.dev.read_register(regs::LOCK)? == self.lock)
    }

    /// Returns to the normal mode and the wanted locks from any state at all.
    ///
    /// [`ENXIO`] means that transfers work, but the chip does not follow them.
    pub(super) fn recover(&mut self, bus: &mut Bus<'_, '_>, part: &Part) -> Result {
        let was_frozen = self.has_unwanted_locks();
        // The last reading may be from a bus that had failed.
        self.lock = self.wanted_lock;
        // Let a program or erase finish. Only one that never does is cut short by the reset.
        match wait_for_power_up(bus, part) {
            Err(error) if error != ETIMEDOUT => return Err(error),
            _ => bus.reset()?,
        }

        if let Err(error) = self.restore_registers(bus, part) {
            self.lock = self.wanted_lock;
            return Err(if error == EPERM { ENXIO } else { error });
        }
        if self.has_unwanted_locks() && !was_frozen {
            bus.dev
                .warn(fmt!("the block locks are frozen at {:02x}h\n", self.lock));
        }
        Ok(())
    }

    fn restore_registers(&mut self, bus: &mut Bus<'_, '_>, part: &Part) -> Result {
        // The locks go first, because the configuration may freeze them.
        self.restore_lock(bus, part)?;
        self.write_mode(bus, part, self.normal)?;
        if self.is_intact(bus, part)? {
            Ok(())
        } else {
            Err(ENXIO)
        }
    }

    pub(super) fn show(&self, file: &SeqFile) {
        let config = u8::from(self.normal);
        seq_print!(file, "registers\tA0h {:02x}, B0h {config:02x}\n", self.lock);
    }
}
