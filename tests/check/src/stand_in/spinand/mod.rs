// SPDX-License-Identifier: GPL-2.0

//! The abstraction: its own values and traits, and stand-ins for what needs a kernel.

#[path = "../../../../../rust/kernel/mtd/spinand/chip.rs"]
mod chip;
mod device;
#[path = "../../../../../rust/kernel/mtd/spinand/driver.rs"]
mod driver;
mod engine;
pub mod time;

pub use chip::*;
pub use device::*;
pub use driver::*;
