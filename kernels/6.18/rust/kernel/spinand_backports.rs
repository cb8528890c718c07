// SPDX-License-Identifier: GPL-2.0

//! What the SPI NAND driver and its tests use of later kernels, and no more.

mod bitfield;
mod zeroed;

/// Additions to the prelude.
pub mod prelude {
    pub use super::zeroed::ZeroedVec as _;
}
