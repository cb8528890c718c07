// SPDX-License-Identifier: GPL-2.0

//! Commands, registers, waiting, modes and recovery.
//!
//! Other layers get a [`Port`], which sends nothing. A command takes a [`Session`], which begins
//! with the chip in a known state, and ends by checking that the chip kept it and restoring its
//! normal mode.

mod buffer;
mod bus;
mod link;
mod load;
mod pace;
mod page;
mod port;
mod regs;
mod session;
mod state;
mod stranger;

pub(crate) use buffer::{
    is_blank,
    zero_bits,
    Buffer, //
};
pub(crate) use bus::retry;
pub(crate) use page::Loaded;
pub(crate) use port::{
    Port,
    Work, //
};
pub(crate) use session::{
    Chip,
    Outcome,
    Session, //
};
pub(crate) use state::{
    Area,
    Fuse, //
};
pub(crate) use stranger::Stranger;
