// SPDX-License-Identifier: GPL-2.0

//! Lines in the kernel's log, under the chip's name.

use super::Device;
use crate::{
    device,
    fmt::Arguments, //
};

impl Device<'_> {
    /// Logs an error.
    pub fn error(&self, message: Arguments<'_>) {
        self.as_ref().pr_err(message)
    }

    /// Logs a warning.
    pub fn warn(&self, message: Arguments<'_>) {
        self.as_ref().pr_warn(message)
    }

    /// Logs something normal but significant.
    pub fn notice(&self, message: Arguments<'_>) {
        self.as_ref().pr_notice(message)
    }

    /// Logs information.
    pub fn info(&self, message: Arguments<'_>) {
        self.as_ref().pr_info(message)
    }
}

impl AsRef<device::Device> for Device<'_> {
    fn as_ref(&self) -> &device::Device {
        // SAFETY: The SPI device is valid for as long as `self` is.
        unsafe { device::Device::from_raw(&raw mut (*self.spi()).dev) }
    }
}
