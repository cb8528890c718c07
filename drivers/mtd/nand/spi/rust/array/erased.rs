// SPDX-License-Identifier: GPL-2.0

//! Bit flips in erased pages, for chips whose ECC passes those by.
//!
//! UBIFS takes a zero bit in empty space for corruption.

use crate::chip::{
    zero_bits,
    Buffer,
    Session, //
};
use core::ops::Range;
use kernel::prelude::*;

/// Whether the `columns` just fetched from a clean page may be from an erased one with flips.
pub(super) fn may_hide_flips(session: &mut Session<'_, '_>, columns: Range<usize>) -> Result<bool> {
    let part = session.chip().part();
    if !part.quirks.erased_without_ecc {
        return Ok(false);
    }
    // The columns may begin and end inside a sector.
    let sectors = (columns.len() >> part.ecc.step.ilog2()) + 2;
    let limit = u32::from(part.ecc.strength) * sectors as u32;
    let zeros = zero_bits(session.bytes(Buffer::Page, columns)?, limit);
    Ok((1..=limit).contains(&zeros))
}

/// Returns the flips of such a page, or none if they are more than ECC would correct. Its parity
/// tells an erased page, for which [`Buffer::Page`] is set to FFh, from data with the same bytes.
pub(super) fn correct(session: &mut Session<'_, '_>, row: u32) -> Result<Option<u8>> {
    let all = 0..session.chip().part().geometry.raw_page_size();
    session.read_raw(row, all.clone(), Buffer::Copy)?;

    let (part, _, raw) = session.page_and_copy()?;
    let strength = u32::from(part.ecc.strength);
    let zeros = |bytes| zero_bits(raw.get(bytes).unwrap_or_default(), strength);
    let mut worst = 0;
    for sector in 0..part.sectors() {
        let [data, spare, parity] = part.sector(sector).map(zeros);
        if parity > strength {
            // The page is programmed, so ECC has seen it and found no flip.
            return Ok(Some(0));
        }
        worst = worst.max(data + spare + parity);
    }
    if worst > strength {
        return Ok(None);
    }
    session.bytes(Buffer::Page, all)?.fill(0xff);
    Ok(Some(worst as u8))
}
