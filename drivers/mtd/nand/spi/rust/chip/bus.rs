// SPDX-License-Identifier: GPL-2.0

//! The commands that are the same on every part. Only this layer can name them.

use super::{
    pace::{
        self,
        Pace,
        Until, //
    },
    regs::Status,
    Buffer, //
};
use crate::parts::ops::{
    self,
    command, //
};
use core::ops::Range;
use kernel::{
    mtd::spinand::{
        time::Instant,
        Device,
        Op, //
    },
    prelude::*, //
};

const RESET: Op = command(0xff, 0, 0);
/// With a zero address byte, which also serves the chips that expect a dummy one.
const READ_ID: Op = command(0x9f, 1, 0);
pub(super) const WRITE_ENABLE: Op = command(0x06, 0, 0);
pub(super) const WRITE_DISABLE: Op = command(0x04, 0, 0);
pub(super) const PAGE_READ: Op = command(0x13, 3, 0);
pub(super) const PAGE_READ_NEXT: Op = command(0x30, 3, 0);
pub(super) const PAGE_READ_LAST: Op = command(0x3f, 0, 0);
pub(super) const PROGRAM_EXECUTE: Op = command(0x10, 3, 0);
pub(super) const BLOCK_ERASE: Op = command(0xd8, 3, 0);
pub(super) const PROTECT: Op = command(0x2c, 3, 0);
pub(super) const PROTECTION_STATUS: Op = command(0x7a, 3, 8);

/// Calls `transfer` with the number of bytes moved so far and the rest of `range`, until a
/// controller that moves little at a time has moved it all.
pub(super) fn in_pieces(
    range: Range<usize>,
    mut transfer: impl FnMut(usize, Range<usize>) -> Result<usize>,
) -> Result {
    let mut done = 0;
    while done < range.len() {
        done += transfer(done, range.start + done..range.end)?;
    }
    Ok(())
}

/// Reads columns of the first plane's cache with a command of the caller's choice.
pub(super) fn read_with(
    dev: &mut Device<'_>,
    op: &Op,
    columns: Range<usize>,
    into: Buffer,
) -> Result {
    let start = columns.start;
    into.fill(dev, columns, |dev, range| {
        in_pieces(range, |done, rest| {
            dev.read(op, (start + done) as u32, rest)
        })
    })
}

/// Reads columns of a row with the one command that every chip has for its OTP pages.
pub(super) fn read_row(
    dev: &mut Device<'_>,
    row: u32,
    typical_us: u16,
    columns: Range<usize>,
    into: Buffer,
) -> Result<Status> {
    dev.command(&PAGE_READ, row)?;
    let status = Pace::new(typical_us).wait(dev, Instant::now(), Until::ReadyTwice)?;
    read_with(dev, &ops::READ, columns, into).and(Ok(status))
}

/// Reads the manufacturer and device bytes. The start of [`Buffer::Copy`] is lost.
pub(super) fn read_id(dev: &mut Device<'_>) -> Result<[u8; 2]> {
    let into = Buffer::Copy.at(0..2)?;
    dev.read(&READ_ID, 0, into.clone())?;
    dev.bytes(into)?.first_chunk().copied().ok_or(EINVAL)
}

pub(super) fn reset(dev: &mut Device<'_>) -> Result {
    dev.command(&RESET, 0)?;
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
