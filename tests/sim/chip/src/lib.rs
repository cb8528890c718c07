// SPDX-License-Identifier: GPL-2.0

//! A model of SPI NAND chips, as strict as their datasheets. Start at [`Chip`].
//!
//! Everything lives in `model/`, which the kernel simulator includes as a module of its own.

#![no_std]
#![forbid(unsafe_code)]
#![warn(missing_docs, unreachable_pub)]

mod model;

pub use model::*;
