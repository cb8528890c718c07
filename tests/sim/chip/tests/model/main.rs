// SPDX-License-Identifier: GPL-2.0

//! The model against the datasheets, through its bus.

mod commands;
mod ecc;
mod faults;
mod host;
mod lists;
mod mainline;
mod readings;
mod security;
mod siblings;
mod status;
mod variants;
mod wiring;
