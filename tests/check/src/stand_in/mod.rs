// SPDX-License-Identifier: GPL-2.0

//! As much of the `kernel` crate as the driver uses. The crate's root exports it under that name.

// The driver uses only part of the abstraction, and the checks only part of the driver.
#![allow(dead_code)]

#[path = "../../../../kernels/6.x/rust/kernel/spinand_backports/bitfield.rs"]
mod bitfield;
pub mod prelude;
pub mod spinand;

pub mod mtd {
    pub use super::spinand;
}

pub mod bindings {
    pub const SPINAND_FREEZE_NONE: u32 = 0;
    pub const SPINAND_FREEZE_WP: u32 = 1;
    pub const SPINAND_FREEZE_POWER_CYCLE: u32 = 2;
}

pub mod seq_file {
    #[derive(Default)]
    pub struct SeqFile(pub std::cell::RefCell<String>);
}

#[macro_export]
macro_rules! seq_print {
    ($file:expr, $($format:tt)+) => {
        $file.0.borrow_mut().push_str(&format!($($format)+))
    };
}
