// SPDX-License-Identifier: GPL-2.0

//! The model against the datasheets, through its bus.

mod commands;
mod ecc;
mod faults;
mod host;
mod readings;
mod security;
mod status;
mod variants;
mod wiring;
