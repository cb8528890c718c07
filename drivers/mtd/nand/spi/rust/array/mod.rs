// SPDX-License-Identifier: GPL-2.0

//! The main array: reads and their cache, writes, bit flips and bad blocks.

pub(crate) mod bad_block;
mod cache;
mod erased;
mod flips;
mod header;
mod pattern;
mod read;
mod verify;
pub(crate) mod write;

pub(crate) use cache::PageCache;
pub(crate) use read::Reader;
