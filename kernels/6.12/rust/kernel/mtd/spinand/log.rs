// SPDX-License-Identifier: GPL-2.0

//! The kernel's log, straight from C.

use super::Device;
use core::{
    fmt::Arguments,
    ptr, //
};

impl Device<'_> {
    #[cfg_attr(not(CONFIG_PRINTK), allow(unused_variables))]
    fn log(&self, level: &[u8; 3], message: Arguments<'_>) {
        let (format, message) = (c"%pA".as_ptr().cast::<u8>(), ptr::from_ref(&message));
        #[cfg(CONFIG_PRINTK)]
        // SAFETY: The SPI device is valid, the level is one of the terminated `KERN_` strings, and
        // `%pA` takes a pointer to `Arguments`.
        unsafe {
            let dev = &raw const (*self.spi()).dev;
            bindings::_dev_printk(level.as_ptr(), dev, format, message)
        }
    }

    /// As `dev_err()`.
    pub fn error(&self, message: Arguments<'_>) {
        self.log(bindings::KERN_ERR, message)
    }

    /// As `dev_warn()`.
    pub fn warn(&self, message: Arguments<'_>) {
        self.log(bindings::KERN_WARNING, message)
    }

    /// As `dev_notice()`.
    pub fn notice(&self, message: Arguments<'_>) {
        self.log(bindings::KERN_NOTICE, message)
    }

    /// As `dev_info()`.
    pub fn info(&self, message: Arguments<'_>) {
        self.log(bindings::KERN_INFO, message)
    }
}
