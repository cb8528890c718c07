// SPDX-License-Identifier: GPL-2.0

//! Programming pages and erasing blocks.
//!
//! The errors are chosen for UBI. It moves the data after [`EIO`] from a write, and repeats an erase
//! after [`EAGAIN`]. [`EIO`] from an erase retires the block, and all else makes it read-only.

use super::{
    verify::{
        self,
        Cells, //
    },
    RamPages, //
};
use crate::chip::{
    is_blank,
    Area,
    Attempt,
    Buffer,
    ChipAccess, //
    Event,
    Outcome,
    Session,
};
use kernel::{
    mtd::spinand::{
        EccEngine,
        PageWrite, //
    },
    prelude::*, //
};

/// Where any of the datasheets has a block protect bit.
const ANY_BLOCK_PROTECT: u8 = 0x78;

/// The error for a program or erase that the chip has failed, as it does on a locked block too.
/// On any other block it counts as `wear`.
fn failure(access: &mut ChipAccess<'_, '_>, block: u32, wear: Event) -> Error {
    let chip = access.chip();
    let part = chip.part();
    let locked = match part.protection {
        Some(protection) => protection
            .table
            .decode(chip.lock_register(), part.geometry.blocks)
            .contains(&block),
        None => chip.lock_register() & ANY_BLOCK_PROTECT != 0,
    };
    if locked {
        return EROFS;
    }
    access.count(wear);
    EIO
}

/// What has become of a page.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Written {
    Whole,
    /// The chip has failed the program.
    Failed,
    /// A mishap has cut the program short. No ECC sector may be programmed twice, so only an erase
    /// mends that.
    Torn,
}

fn program(session: &mut Session<'_, '_>, row: u32, ecc: bool) -> Result<Written> {
    let outcome = session.program(Area::Array, row, ecc)?;
    match outcome {
        Outcome::Done => return Ok(Written::Whole),
        Outcome::Failed => return Ok(Written::Failed),
        Outcome::NeverBusy | Outcome::LoadUntested => {}
    }
    match verify::read_back(session, row, ecc)? {
        Cells::Untouched => Err(session.ignored_program()),
        Cells::Exact | Cells::Corrected => Ok(Written::Whole),
        // The same write succeeds when the chip is seen busy. JFFS2 makes such writes.
        Cells::BadParity if outcome == Outcome::NeverBusy => Ok(Written::Whole),
        // The next attempt reads the page again.
        Cells::BadParity | Cells::Damaged => Err(EIO),
    }
}

/// Finishes a write of which an earlier attempt may have done any part.
fn finish(session: &mut Session<'_, '_>, row: u32, ecc: bool) -> Result<Written> {
    let may_be_torn = session.attempt() == Attempt::AfterRecovery;
    match verify::read_back(session, row, ecc)? {
        Cells::Exact => Ok(Written::Whole),
        Cells::Corrected if !may_be_torn => Ok(Written::Whole),
        Cells::Untouched => program(session, row, ecc),
        Cells::Corrected | Cells::BadParity | Cells::Damaged => Ok(Written::Torn),
    }
}

/// Whether a page of nothing but FFh is left out.
///
/// FFh may get parity that is not FFh, which would use up a page that a file system takes for
/// erased. But a boot ROM that reads through a host engine needs that parity.
fn stays_erased(session: &mut Session<'_, '_>, row: u32, ecc: bool) -> Result<bool> {
    if !ecc || session.chip().interface().engine != EccEngine::Host {
        return Ok(true);
    }
    let part = session.chip().part();
    let first = part.first_row(part.block_of(row));
    session.read_corrected(first, 4, Buffer::Copy)?;
    // UBI's header, or a node of JFFS2 in either byte order.
    Ok(matches!(
        session.bytes(Buffer::Copy, 0..4)?,
        [b'U', b'B', b'I', b'#'] | [0x85, 0x19, ..] | [0x19, 0x85, ..]
    ))
}

/// Programs a page from [`Buffer::Page`], or fails with [`EAGAIN`] if it is torn. `following` more
/// pages come in this request.
pub(super) fn page(
    access: &mut ChipAccess<'_, '_>,
    ram: &mut RamPages,
    row: u32,
    ecc: bool,
    following: u32,
) -> Result {
    ram.forget(row..row + 1);
    let part = access.chip().part();
    let block = part.block_of(row);
    let all = 0..part.geometry.raw_page_size();
    let more_follow = following > 0 && !part.is_last_in_block(row);
    let blank = is_blank(access.bytes(Buffer::Page, all)?);

    let written = access.run(|session| {
        let written = if blank && stays_erased(session, row, ecc)? {
            Written::Whole
        } else if session.attempt() == Attempt::First || blank {
            // No reading tells whether FFh has been programmed. The same parity again does no harm.
            program(session, row, ecc)?
        } else {
            finish(session, row, ecc)?
        };
        if written == Written::Whole && more_follow {
            session.keep_mode();
        }
        Ok(written)
    });
    match written {
        Ok(Written::Whole) => Ok(()),
        Ok(Written::Failed) => Err(failure(access, block, Event::FailedProgram)),
        Ok(Written::Torn) => Err(EAGAIN),
        Err(_) => Err(EIO),
    }
}

#[derive(Default)]
pub(crate) struct Writer {
    /// The block holds nothing but pages of the present request.
    began_empty: bool,
}

impl Writer {
    /// Programs a page of a request from [`Buffer::Page`].
    ///
    /// A torn page gives [`EAGAIN`] if the block can be erased and written again. That saves the
    /// block, which UBI retires if its first write fails, or any write of its torture test.
    pub(crate) fn write(
        &mut self,
        access: &mut ChipAccess<'_, '_>,
        ram: &mut RamPages,
        write: &PageWrite,
    ) -> Result {
        if write.first_in_block {
            let chip = access.chip();
            self.began_empty = chip.is_empty(chip.part().block_of(write.row));
        }
        match page(access, ram, write.row, write.ecc, write.following) {
            Err(error) if error == EAGAIN && !self.began_empty => Err(EIO),
            result => result,
        }
    }
}

pub(crate) fn erase(access: &mut ChipAccess<'_, '_>, ram: &mut RamPages, block: u32) -> Result {
    let part = access.chip().part();
    ram.forget(part.first_row(block)..part.first_row(block + 1));
    match access.run(|session| session.erase(block)) {
        Ok(true) => {
            access.note_empty(block);
            Ok(())
        }
        Ok(false) => Err(failure(access, block, Event::FailedErase)),
        Err(_) => Err(EAGAIN),
    }
}
