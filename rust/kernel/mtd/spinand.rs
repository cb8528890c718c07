// SPDX-License-Identifier: GPL-2.0

//! Chip drivers for the SPI NAND core.
//!
//! The core binds to the SPI-MEM device, reads the ID and registers the MTD device. A [`Driver`]
//! tells it what the chip is and sends the commands for one page or block at a time.
//!
//! C header: [`spinand-driver.h`](srctree/include/linux/mtd/spinand-driver.h)

use crate::{
    error::to_result,
    prelude::*, //
};

mod adapter;
mod chip;
mod device;
mod driver;
mod firmware;
mod log;
mod tables;
pub mod time;

pub use chip::{
    Chip,
    Description,
    Geometry,
    Id,
    IdMethod,
    Lines,
    Op,
    TableEntry, //
};
pub use device::{
    Device,
    EccEngine, //
};
pub use driver::{
    Driver,
    Features,
    Freeze,
    Health,
    OtpArea,
    OtpInfo,
    PageRead,
    PageStatus,
    PageWrite, //
};
pub use firmware::Node;

/// Offers chips to a [`Driver`] for as long as it exists.
///
/// A chip that the driver has taken keeps the module from being unloaded. Dropping this unbinds any
/// such chip. To be loaded on demand, the module needs the alias `spi-nand-driver`.
pub struct Registration(&'static bindings::spinand_driver);

// SAFETY: The hooks are immutable, and `spinand_unregister_driver()` may be called from any thread.
unsafe impl Send for Registration {}

// SAFETY: A shared reference gives access to nothing.
unsafe impl Sync for Registration {}

impl Registration {
    /// Registers `T`. Chips that were probed before are offered to it before this returns.
    ///
    /// `owner` is the module that implements `T`.
    pub fn with_owner<T: Driver>(owner: &'static ThisModule) -> Result<Self> {
        let hooks = adapter::Adapter::<T>::HOOKS;
        // SAFETY: `hooks` is static and has every hook, and `owner` is null or a module. The core is
        // done with both when `drop` returns.
        to_result(unsafe { bindings::spinand_register_driver(hooks, owner.as_ptr()) })?;
        Ok(Self(hooks))
    }
}

impl Drop for Registration {
    fn drop(&mut self) {
        // SAFETY: `with_owner` registered these hooks.
        unsafe { bindings::spinand_unregister_driver(self.0) }
    }
}
