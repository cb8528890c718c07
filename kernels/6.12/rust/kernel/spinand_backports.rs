// SPDX-License-Identifier: GPL-2.0

//! What the SPI NAND driver and its tests use of later kernels, and no more.

mod bitfield;
#[cfg(CONFIG_KUNIT)]
pub mod kunit;
pub mod seq_file;
#[cfg(CONFIG_MTD_SPI_NAND_SIM)]
pub mod sim;
mod vec;
mod zeroed;

/// Additions to the prelude.
pub mod prelude {
    #[cfg(CONFIG_MTD_SPI_NAND_SIM)]
    pub use super::sim::pin_init;
    pub use super::{
        vec::LaterVec as _,
        zeroed::ZeroedVec as _, //
    };
    pub use crate::ffi::*;
    pub use core::format_args as fmt;
    pub use macros::kunit_tests;
}
