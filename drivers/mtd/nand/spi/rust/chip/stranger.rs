// SPDX-License-Identifier: GPL-2.0

//! A chip of which nothing is known, and the few commands that are safe for it.

use super::{
    bus,
    pace::{
        self,
        Until, //
    },
    regs::{
        self,
        Config, //
    },
    Buffer, //
};
use kernel::{
    mtd::spinand::Device,
    prelude::*, //
};

/// The smallest page of any part, which is what a page engine moves before it is set up.
const PAGE_LEN: usize = 2048 + 64;

/// Writes the configuration register, and returns whether the chip is then in OTP mode.
fn configure(dev: &mut Device<'_>, config: Config) -> Result<bool> {
    dev.write_register(regs::CONFIG, config.into())?;
    Ok(Config::from(dev.read_register(regs::CONFIG)?).otp())
}

/// A chip that is in no table, in OTP mode.
pub(crate) struct Stranger<'a, 'd>(&'a mut Device<'d>);

impl<'d> Stranger<'_, 'd> {
    /// Reads the manufacturer and device bytes, which any chip gives in any mode.
    pub(crate) fn id(dev: &mut Device<'_>) -> Result<[u8; 2]> {
        bus::read_id(dev)
    }

    /// Runs `search` if the chip enters OTP mode. Either way its registers end as they were.
    pub(crate) fn visit(
        dev: &mut Device<'d>,
        search: impl FnOnce(&mut Stranger<'_, 'd>) -> Result,
    ) -> Result {
        let config = Config::from(dev.read_register(regs::CONFIG)?);
        let result = match configure(dev, config.with_otp(true)) {
            Ok(true) => search(&mut Stranger(dev)),
            // What the main array holds is no description of the chip.
            result => result.and(Ok(())),
        };
        bus::retry(|| {
            pace::wait(dev, Until::ReadyTwice)?;
            let restored = configure(dev, config)? == config.otp();
            restored.then_some(()).ok_or(EIO)
        })?;
        result
    }

    /// Reads the start of an OTP page.
    pub(crate) fn read(&mut self, row: u32) -> Result<&[u8]> {
        bus::read_row(self.0, row, 0, 0..PAGE_LEN, Buffer::Page)?;
        Ok(self.0.bytes(Buffer::Page.at(0..PAGE_LEN)?)?)
    }
}
