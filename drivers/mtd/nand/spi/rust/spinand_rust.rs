// SPDX-License-Identifier: GPL-2.0

//! Etron, ESMT and Zetta SPI NAND chips.
//!
//! The folders are layers, each of which uses only those before it: [`parts`], [`chip`], [`array`],
//! `protect` and [`probe`]. [`flash`] hands the calls of the core to them.
//!
//! The driver follows the datasheets, and has run on simulated chips only.

use kernel::{
    mtd::spinand,
    prelude::*, //
};

mod array;
mod chip;
mod flash;
mod parts;
mod probe;
mod protect;

#[cfg(CONFIG_MTD_SPI_NAND_RUST_KUNIT_TEST)]
#[path = "../tests/unit/mod.rs"]
mod tests;

module! {
    type: SpiNandRust,
    name: "spinand_rust",
    description: "Etron, ESMT and Zetta SPI NAND chips",
    license: "GPL",
    // The SPI core names a device after its first compatible, less the vendor.
    alias: [
        "spi-nand-driver",
        "spi:spi-nand",
        "spi:u-boot-dont-touch-spi-nand",
        "spi:em73c044vcg",
        "spi:em73d044vcg",
        "spi:em78c044vcg",
        "spi:em78d044vcg",
        "spi:em78e044vce",
        "spi:em78f044vcc",
        "spi:f50d2g41xa",
        "spi:f50l2g41ka",
        "spi:zd35q1ga",
        "spi:zd35q1gc",
    ],
}

struct SpiNandRust {
    _registration: spinand::Registration,
}

impl kernel::Module for SpiNandRust {
    fn init(module: &'static ThisModule) -> Result<Self> {
        Ok(Self {
            _registration: spinand::Registration::with_owner::<flash::Flash>(module)?,
        })
    }
}
