// SPDX-License-Identifier: GPL-2.0

//! Programming pages and erasing blocks.

use super::PageCache;
use crate::chip::{
    is_blank,
    Area,
    Buffer,
    Chip,
    Outcome,
    Port,
    Session,
    Work, //
};
use crate::parts::ecc::Verdict;
use kernel::prelude::*;

/// Where any of the datasheets has a block protect bit.
const ANY_BLOCK_PROTECT: u8 = 0x78;

/// The error for a program or erase that the chip has failed. Only [`EIO`] makes UBI retire a block,
/// and on a part with no known lock table, one that stayed locked cannot be told from a worn one.
fn failure(chip: &Chip) -> Error {
    if chip.part().protection.is_none() && chip.lock() & ANY_BLOCK_PROTECT != 0 {
        EROFS
    } else {
        EIO
    }
}

/// Reads a page back to [`Buffer::Copy`], and returns whether ECC accepts it.
fn read_back(session: &mut Session<'_, '_>, row: u32, ecc: bool) -> Result<bool> {
    let all = 0..session.chip().part().geometry.raw_page_size();
    if !ecc {
        return session.read_raw(row, all, Buffer::Copy).and(Ok(true));
    }
    let verdict = session.load(row, 0)?.verdict;
    session.fetch(row, all, Buffer::Copy)?;
    // A caller that verifies its write gets a reading of its own.
    session.vacate().and(Ok(verdict != Verdict::Failed))
}

/// Whether [`Buffer::Copy`] has the zero bits of [`Buffer::Page`], but for a few flips. It may have
/// more, since a page can be programmed in parts.
fn was_programmed(session: &mut Session<'_, '_>, ecc: bool) -> Result<bool> {
    let (part, wanted, found) = session.page_and_copy()?;
    if wanted.get(..part.geometry.page_size) == found.get(..part.geometry.page_size)
        && !is_blank(wanted.get(..part.geometry.page_size).unwrap_or_default())
    {
        return Ok(true);
    }
    // With ECC on, the chip puts its own parity in place of the caller's.
    let is_parity = |column| (0..part.sectors()).any(|s| part.sector(s)[2].contains(&column));
    let (mut zeros, mut missing) = (0, 0);
    for (column, (wanted, found)) in wanted.iter().zip(found).enumerate() {
        if column < part.geometry.page_size || !(ecc && is_parity(column)) {
            zeros += wanted.count_zeros();
            missing += (!wanted & found).count_ones();
        }
    }
    Ok(missing <= (zeros / 2).min(u32::from(part.ecc.strength) * part.sectors() as u32))
}

/// Programs a page from [`Buffer::Page`]. So many pages follow it in the request.
pub(crate) fn page(
    port: &mut Port<'_, '_>,
    cache: &mut PageCache,
    row: u32,
    ecc: bool,
    following: u32,
) -> Result {
    cache.forget(row..row + 1);
    let part = port.chip().part();
    let all = 0..part.geometry.raw_page_size();
    let work = Work::WRITE.followed_by(part.following_in_block(row, following));
    port.session(work, |session| {
        // FFh may get parity that is not FFh, which would use up a page that still looks erased.
        if is_blank(session.bytes(Buffer::Page, all)?) {
            return Ok(());
        }
        let outcome = session.program(Area::Array, row, ecc)?;
        let sound = match outcome {
            Outcome::Done => return Ok(()),
            Outcome::Failed => return Err(failure(session.chip())),
            Outcome::Unseen | Outcome::Unproven => read_back(session, row, ecc)?,
        };
        if was_programmed(session, ecc)? && (sound || outcome == Outcome::Unseen) {
            return Ok(());
        }
        (session.dev()).error(fmt!("row {row:#x} does not hold what was written\n"));
        Err(ENXIO)
    })
}

pub(crate) fn erase(port: &mut Port<'_, '_>, cache: &mut PageCache, block: u32) -> Result {
    let part = port.chip().part();
    cache.forget(part.first_row(block)..part.first_row(block + 1));
    port.session(Work::WRITE, |session| {
        if session.erase(block)? {
            Ok(())
        } else {
            Err(failure(session.chip()))
        }
    })
}
