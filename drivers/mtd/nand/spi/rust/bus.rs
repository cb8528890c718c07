// SPDX-License-Identifier: GPL-2.0

//! Command sequences that need no knowledge of the part.

use crate::{
    ops,
    pace::{
        self,
        Until, //
    }, //
};
use core::ops::Range;
use kernel::{
    mtd::spinand::{
        Device,
        Op, //
    },
    prelude::*, //
};

/// Where the bounce buffer has room for a second page.
pub(crate) const SCRATCH: usize = Device::BUFFER_SIZE / 2;

/// Calls `transfer` with the number of bytes moved so far and the rest of `range`, until a
/// controller that moves little at a time has moved it all.
pub(crate) fn in_pieces(
    range: Range<usize>,
    mut transfer: impl FnMut(usize, Range<usize>) -> Result<usize>,
) -> Result {
    let mut done = 0;
    while done < range.len() {
        done += transfer(done, range.start + done..range.end)?;
    }
    Ok(())
}

/// Reads from the cache with a command of the caller's choice.
pub(crate) fn read_with(dev: &mut Device<'_>, op: &Op, column: u32, into: Range<usize>) -> Result {
    in_pieces(into, |done, rest| dev.read(op, column + done as u32, rest))
}

/// Reads columns of a row to the same offsets of the buffer, with the one command that every chip
/// has for its OTP pages. Returns the status register.
pub(crate) fn read_row(dev: &mut Device<'_>, row: u32, columns: Range<usize>) -> Result<u8> {
    dev.command(&ops::PAGE_READ, row)?;
    let status = pace::wait(dev, Until::ReadyTwice)?;
    read_with(dev, &ops::READ, columns.start as u32, columns)?;
    Ok(status.into())
}

pub(crate) fn reset(dev: &mut Device<'_>) -> Result {
    dev.command(&ops::RESET, 0)?;
    pace::wait(dev, Until::Ready).and(Ok(()))
}

/// Gives `attempt` three tries, for operations whose callers cannot try again.
pub(crate) fn retry<T>(mut attempt: impl FnMut() -> Result<T>) -> Result<T> {
    let mut tries_left = 3;
    loop {
        tries_left -= 1;
        match attempt() {
            Err(_) if tries_left > 0 => {}
            result => return result,
        }
    }
}

#[inline(never)]
pub(crate) fn is_blank(bytes: &[u8]) -> bool {
    bytes.iter().all(|&byte| byte == 0xff)
}
