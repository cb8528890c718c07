// SPDX-License-Identifier: GPL-2.0

//! How many bits the on-die ECC engine corrected in a page.

use crate::{
    chip::{
        is_blank,
        Buffer,
        Session, //
    },
    parts::{
        ecc::EccStatus,
        part::Part, //
    }, //
};
use core::ops::Range;
use kernel::{
    prelude::*,
    seq_file::SeqFile,
    seq_print, //
};

/// Pages read from the array, by the flips in their worst sector.
#[derive(Default)]
pub(super) struct Histogram {
    corrected: [u32; 25],
    failed: u32,
}

impl Histogram {
    /// Counts a page with so many flips, or an uncorrectable one.
    pub(super) fn count(&mut self, flips: Option<u8>) {
        let corrected = flips.and_then(|flips| self.corrected.get_mut(usize::from(flips)));
        let pages = corrected.unwrap_or(&mut self.failed);
        *pages = pages.saturating_add(1);
    }

    pub(super) fn show(&self, file: &SeqFile, strength: u8) {
        for (flips, pages) in (0..=strength).zip(&self.corrected) {
            seq_print!(file, "flips {flips}\t{pages}\n");
        }
        seq_print!(file, "uncorrectable\t{}\n", self.failed);
    }
}

/// The number of bits in which two runs of bytes differ.
pub(super) fn differences(a: &[u8], b: &[u8]) -> u32 {
    a.iter().zip(b).map(|(a, b)| (a ^ b).count_ones()).sum()
}

/// The most bits by which one sector differs between two readings of a whole page.
fn worst_sector(part: &Part, corrected: &[u8], raw: &[u8]) -> u32 {
    let differences = |bytes: Range<usize>| match (corrected.get(bytes.clone()), raw.get(bytes)) {
        (Some(a), Some(b)) if a != b => differences(a, b),
        _ => 0,
    };

    let mut worst = 0;
    for sector in 0..part.sectors() {
        let [data, spare, parity] = part.sector(sector);
        let mut flips = differences(data) + differences(spare);
        // With ECC on, some parts show FFh in place of the parity.
        let is_hidden = is_blank(corrected.get(parity.clone()).unwrap_or_default());
        if !is_hidden && !part.quirks.unreadable_parity {
            flips += differences(parity);
        }
        worst = worst.max(flips);
    }
    worst
}

/// Compares the whole corrected page in [`Buffer::Page`] with what the array holds.
pub(super) fn count(session: &mut Session<'_, '_>, row: u32, estimate: u8) -> Result<u8> {
    let all = 0..session.chip().part().geometry.raw_page_size();
    session.read_raw(row, all, Buffer::Copy)?;
    let (part, corrected, raw) = session.page_and_copy()?;
    Ok(match worst_sector(part, corrected, raw) {
        // The flips are in bytes that the chip does not show.
        0 => estimate,
        seen => seen.min(part.ecc.most_estimated().into()) as u8,
    })
}

/// Whether [`Buffer::Page`] has more flips corrected, compared with its raw reading in
/// [`Buffer::Copy`], than the part's weaker namesake can correct. A failed sector has none.
pub(crate) fn shows_full_strength(session: &mut Session<'_, '_>) -> Result<bool> {
    let (part, corrected, raw) = session.page_and_copy()?;
    Ok(worst_sector(part, corrected, raw) > part.least_strength().into())
}

/// Whether a page with a disputed status was corrected. All of it is then in [`Buffer::Page`].
pub(super) fn settle_dispute(session: &mut Session<'_, '_>, row: u32) -> Result<bool> {
    let all = 0..session.chip().part().geometry.raw_page_size();
    // A weak cell may read right once, so the page is read again before it is given up.
    for _ in 0..2 {
        let ecc = session.read_page(row)?.ecc;
        session.fetch(row, all.clone(), Buffer::Page)?;
        if !matches!(ecc, EccStatus::Disputed(_)) {
            return Ok(ecc != EccStatus::Failed);
        }
        session.read_raw(row, all.clone(), Buffer::Copy)?;
        if shows_full_strength(session)? {
            return Ok(true);
        }
    }
    Ok(false)
}
