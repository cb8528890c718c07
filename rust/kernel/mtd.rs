// SPDX-License-Identifier: GPL-2.0

//! Memory technology devices.

pub mod spinand;
