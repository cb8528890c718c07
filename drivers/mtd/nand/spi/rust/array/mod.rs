// SPDX-License-Identifier: GPL-2.0

//! The main array: reads and the pages in RAM, writes, bit flips and bad blocks.

pub(crate) mod bad_block;
mod erased;
pub(crate) mod flips;
mod header;
mod pattern;
mod ram;
mod read;
mod verify;
pub(crate) mod write;

pub(crate) use ram::RamPages;
pub(crate) use read::Reader;
pub(crate) use write::Writer;
