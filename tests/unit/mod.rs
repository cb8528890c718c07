// SPDX-License-Identifier: GPL-2.0

//! KUnit suites for the parts of the driver that need no chip. The driver's crate includes them.

mod pages;
mod sample;
mod tables;
