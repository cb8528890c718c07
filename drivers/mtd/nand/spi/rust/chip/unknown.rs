// SPDX-License-Identifier: GPL-2.0

//! A chip of which nothing is known, and the few commands that are safe for it.

use super::{
    bus::{
        self,
        Bus, //
    },
    regs::{
        self,
        Config, //
    },
    wait,
    Buffer,
    Counters, //
};
use crate::parts::ops;
use kernel::{
    mtd::spinand::{
        time::Instant,
        Device, //
    },
    prelude::*, //
};

/// The smallest page of any part, which is what a page engine moves before it is set up.
const PAGE_LEN: usize = 2048 + 64;

/// What becomes of the on-die ECC in OTP mode.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum OtpEcc {
    /// For a chip that may forbid turning it off.
    Unchanged,
    Off,
}

/// A chip that has no entry yet.
pub(crate) struct UnknownChip<'a, 'd>(Bus<'a, 'd>);

impl<'a, 'd> UnknownChip<'a, 'd> {
    pub(crate) fn new(dev: &'a mut Device<'d>, counters: &'a mut Counters) -> Self {
        Self(Bus { dev, counters })
    }

    /// For the log and the board's description. It sends nothing.
    pub(crate) fn dev(&self) -> &Device<'d> {
        self.0.dev
    }

    /// Reads the manufacturer and device bytes, which any chip gives in any mode.
    pub(crate) fn id(&mut self) -> Result<[u8; 2]> {
        bus::retry(|| {
            wait::until_stable(&mut self.0, Instant::now())?;
            self.0.read_stable(Bus::read_id)
        })
    }

    /// Reads the three bytes that follow these two of the ID. Some controllers give only two.
    pub(crate) fn rest_of_id(&mut self, id: [u8; 2]) -> Result<[u8; 3]> {
        bus::retry(|| {
            wait::until_stable(&mut self.0, Instant::now())?;
            let [manufacturer, device, rest @ ..] = self.0.read_stable(Bus::read_id::<5>)?;
            if [manufacturer, device] == id {
                return Ok(rest);
            }
            self.0.wait_for_answer()?;
            Err(EIO)
        })
    }

    /// Calls `ask` until it gives the same answer twice in a row.
    ///
    /// A chip that has missed a PAGE READ shows another page, which would pass for a blank one.
    pub(crate) fn confirmed<T: PartialEq>(
        &mut self,
        mut ask: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let mut previous = None;
        for _ in 0..=bus::ATTEMPTS {
            let answer = bus::retry(|| ask(self))?;
            if previous.as_ref() == Some(&answer) {
                return Ok(answer);
            }
            previous = Some(answer);
        }
        Err(EIO)
    }

    /// Waits for the end of an outage.
    pub(crate) fn wait_for_answer(&mut self) -> Result {
        self.0.wait_for_answer()
    }

    /// Runs `search` if the chip enters OTP mode. Either way its registers end as they were.
    pub(crate) fn in_otp_mode<T>(
        &mut self,
        ecc: OtpEcc,
        mut search: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Option<T>> {
        let config = bus::retry(|| self.config())?;
        let keep_ecc = config.ecc() && ecc == OtpEcc::Unchanged;
        let otp_mode = config.with_otp(true).with_ecc(keep_ecc);
        let found = bus::retry(|| {
            if !self.configure(otp_mode)? {
                // A bus that reads 00h gives that answer too.
                self.wait_for_answer()?;
                if !self.configure(otp_mode)? {
                    return Ok(None);
                }
            }
            let found = search(self)?;
            // A reset leaves OTP mode, and what the main array holds is no description of the chip.
            if !self.config()?.otp() {
                return Err(EIO);
            }
            Ok(Some(found))
        });
        bus::retry(|| match self.configure(config)? {
            true => Ok(()),
            false => Err(EIO),
        })?;
        found
    }

    fn config(&mut self) -> Result<Config> {
        self.0.read_setting(regs::CONFIG).map(Config::from)
    }

    /// Writes the configuration register, and returns whether the chip has taken its OTP bit.
    fn configure(&mut self, config: Config) -> Result<bool> {
        wait::until_stable(&mut self.0, Instant::now())?;
        let mask = Config::from(0).with_otp(true).into();
        let found = self.0.write_register(regs::CONFIG, config.into(), mask)?;
        Ok(Config::from(found).otp() == config.otp())
    }

    /// Reads the start of a page.
    pub(crate) fn read(&mut self, row: u32) -> Result<&[u8]> {
        // A failed attempt may have left the chip busy.
        wait::until_stable(&mut self.0, Instant::now())?;
        self.0
            .read_row(&ops::READ, row, 0..PAGE_LEN, Buffer::Page)?;
        Ok(self.0.dev.bytes(Buffer::Page.at(0..PAGE_LEN)?)?)
    }
}
