// SPDX-License-Identifier: GPL-2.0

//! The state of one chip, and how it returns to a known mode after anything unusual.
//!
//! Between calls the chip is idle, on the main array and, with the on-die engine, has ECC on. A
//! boot ROM that takes over after a warm reset relies on that as much as the next call does.

use crate::{
    bus,
    flips::Histogram,
    pace::{
        self,
        Pace,
        Until, //
    },
    part::{
        OtpLockState,
        Part,
        QuadEnable, //
    },
    read::{
        Ahead,
        Loaded, //
    },
    regs::{
        self,
        Config, //
    }, //
};
use kernel::{
    mtd::spinand::{
        Device,
        EccEngine,
        Lines,
        Op, //
    },
    prelude::*,
    time::{
        delay,
        Delta, //
    }, //
};

/// The longest that any of the parts ignores commands, or only writes, after power-on.
const POWER_UP: Delta = Delta::from_millis(5);

pub(crate) fn uses_four_lines(ops: &[Op]) -> bool {
    ops.iter().any(|op| op.data_lines == Lines::Four)
}

/// The sleeps that the driver has learned.
pub(crate) struct Paces {
    pub(crate) read: Pace,
    pub(crate) raw_read: Pace,
    pub(crate) read_ahead: Pace,
    pub(crate) cache_read: Pace,
    pub(crate) program: Pace,
    pub(crate) erase: Pace,
}

pub(crate) struct Flash {
    pub(crate) part: Part,
    pub(crate) read_op: Op,
    pub(crate) load_op: Op,
    pub(crate) update_op: Op,
    pub(crate) clock: u32,
    pub(crate) engine: EccEngine,
    /// The controller moves whole pages only.
    pub(crate) page_engine: bool,
    /// A page has had to be loaded in pieces, or would have to be.
    pub(crate) split_loads: bool,
    pub(crate) warned_of_split: bool,
    /// The configuration register between calls.
    pub(crate) normal: Config,
    /// The configuration register now, unless `unsettled`.
    mode: Config,
    /// The block lock register.
    pub(crate) lock: u8,
    /// A bit for each group of blocks that is known to be protected for good.
    pub(crate) permanent: u16,
    /// After an error nothing is known about the chip until [`Self::recover`] succeeds.
    unsettled: bool,
    /// The page that was read last, with ECC, if nothing has happened since.
    pub(crate) loaded: Option<Loaded>,
    pub(crate) ahead: Option<Ahead>,
    /// The plane whose cache has just been programmed from, with FFh in all OOB bytes.
    pub(crate) blank_oob: Option<u32>,
    pub(crate) paces: Paces,
    pub(crate) histogram: Histogram,
}

impl Flash {
    /// Configures a chip that the core has just reset, whatever the bootloader left behind. The
    /// block locks stay as they are.
    pub(crate) fn new(dev: &mut Device<'_>, part: &Part) -> Result<Self> {
        let ops @ [read_op, load_op, update_op] = dev.cache_ops()?;
        let engine = dev.ecc_engine();
        if engine == EccEngine::Other && part.ecc.always_on {
            dev_err!(
                dev,
                "{} needs its on-die ECC, which the device tree turns off\n",
                part.model.as_str()
            );
            return Err(EINVAL);
        }
        let mut normal = Config::from(dev.read_register(regs::CONFIG)?)
            .with_otp(false)
            .with_otp_protect(false)
            .with_ecc(engine == EccEngine::OnDie);
        if part.quad_enable == QuadEnable::ConfigBit {
            normal = normal.with_quad(uses_four_lines(&ops));
        }

        let mut flash = Self {
            part: *part,
            read_op,
            load_op,
            update_op,
            clock: dev.clock(),
            engine,
            page_engine: dev.is_page_engine(),
            split_loads: !dev.writes_at_once(&load_op, part.geometry.raw_page_size()),
            warned_of_split: false,
            normal,
            mode: normal,
            lock: dev.read_register(regs::LOCK)?,
            permanent: 0,
            unsettled: false,
            loaded: None,
            ahead: None,
            blank_oob: None,
            paces: Paces {
                read: Pace::new(part.timing.read),
                raw_read: Pace::new(part.timing.read),
                read_ahead: Pace::new(part.timing.read),
                cache_read: Pace::new(part.quirks.cache_read.unwrap_or(0)),
                program: Pace::new(part.timing.program),
                erase: Pace::new(part.timing.erase),
            },
            histogram: Histogram::default(),
        };
        flash.write_mode(dev, normal, true)?;
        Ok(flash)
    }

    /// Runs one operation, and leaves the chip in its normal mode whether or not that works.
    pub(crate) fn run<T>(
        &mut self,
        dev: &mut Device<'_>,
        operation: impl FnOnce(&mut Self, &mut Device<'_>) -> Result<T>,
    ) -> Result<T> {
        self.enter(dev)?;
        let result = operation(self, dev);
        let left = self.leave(dev, result.is_ok());
        result.and_then(|value| left.and(Ok(value)))
    }

    fn enter(&mut self, dev: &mut Device<'_>) -> Result {
        self.blank_oob = None;
        if self.unsettled || self.ahead.is_some() {
            self.recover(dev)?;
        }
        Ok(())
    }

    fn leave(&mut self, dev: &mut Device<'_>, succeeded: bool) -> Result {
        let result = if succeeded {
            self.set_mode(dev, self.normal)
        } else {
            Err(EIO)
        };
        if result.is_err() {
            // The caller hears of the first error. If this fails too, the next call tries again.
            let _ = self.recover(dev);
        }
        result
    }

    /// The mode for an access to the main array.
    pub(crate) fn array_mode(&self, ecc: bool) -> Config {
        self.normal.with_ecc(ecc || self.part.ecc.always_on)
    }

    pub(crate) fn ecc_is_on(&self) -> bool {
        self.mode.ecc()
    }

    /// Changes the configuration register, within [`Self::run`].
    pub(crate) fn set_mode(&mut self, dev: &mut Device<'_>, mode: Config) -> Result {
        if mode == self.mode {
            return Ok(());
        }
        let was_otp = self.mode.otp();
        // A change that the chip ignored would send OTP data to the main array, or the reverse.
        self.write_mode(dev, mode, was_otp || mode.otp())?;
        if was_otp && !mode.otp() && self.part.otp.is_some_and(|otp| otp.reset_on_exit) {
            bus::reset(dev)?;
        }
        Ok(())
    }

    fn write_mode(&mut self, dev: &mut Device<'_>, mode: Config, verify: bool) -> Result {
        self.loaded = None;
        self.mode = mode;
        dev.write_register(regs::CONFIG, mode.into())?;
        if verify {
            let found = Config::from(dev.read_register(regs::CONFIG)?);
            let expected = match self.part.otp.map(|otp| otp.lock_state) {
                Some(OtpLockState::StatePage | OtpLockState::Note) => mode,
                // Here the bit may show the state of the lock, whatever was written.
                _ => mode.with_otp_protect(found.otp_protect()),
            };
            // A chip that will not be frozen is still safe to use.
            if found != expected.with_lock_down(found.lock_down()) {
                dev_err!(
                    dev,
                    "configuration register is {:02x}h after writing {:02x}h\n",
                    found.into_raw(),
                    mode.into_raw()
                );
                return Err(EPERM);
            }
        }
        Ok(())
    }

    /// Fails if a dip in the supply has cleared QE, after which a read returns garbage and no error.
    pub(crate) fn check_quad(&self, dev: &mut Device<'_>) -> Result {
        let needed = self.part.quad_enable == QuadEnable::ConfigBit && self.normal.quad();
        if needed && !Config::from(dev.read_register(regs::CONFIG)?).quad() {
            return Err(EIO);
        }
        Ok(())
    }

    /// Returns to the normal mode and the known locks from any state at all.
    fn recover(&mut self, dev: &mut Device<'_>) -> Result {
        self.unsettled = true;
        (self.loaded, self.ahead, self.blank_oob) = (None, None, None);

        // Let a program or erase finish. Only one that never does is cut short by the reset.
        match pace::wait(dev, Until::ReadyTwice) {
            Err(error) if error != ETIMEDOUT => return Err(error),
            _ => bus::reset(dev)?,
        }
        // The locks go first, because the configuration may freeze them.
        self.adopt_lock(dev, self.lock, !0)?;
        self.write_mode(dev, self.normal, true)?;
        self.unsettled = false;
        Ok(())
    }

    /// Restores a chip that may have just got its power back.
    pub(crate) fn power_up(&mut self, dev: &mut Device<'_>) -> Result {
        delay::fsleep(POWER_UP);
        bus::retry(|| self.recover(dev))
    }

    /// Whether the core is about to use a chip in an unknown state: behind a host ECC engine its
    /// accesses do not come through [`Self::run`]. The chip then counts as locked.
    pub(crate) fn is_adrift(&self) -> bool {
        self.unsettled && self.engine == EccEngine::Host
    }
}
