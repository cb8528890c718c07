// SPDX-License-Identifier: GPL-2.0

//! Bit flips in erased pages, for chips whose ECC passes those by.
//!
//! UBIFS takes a zero bit in empty space for corruption. Only the parity tells such a page from
//! data with the same bytes. Sources differ on where a Zetta GA has it, and one says that it is
//! hidden. So nothing is corrected until a page with data has shown some.

use super::flips::differences;
use crate::{
    chip::{
        zero_bits,
        Buffer,
        Session, //
    },
    parts::part::Part, //
};
use core::ops::Range;
use kernel::{
    mtd::spinand::PageStatus,
    prelude::*, //
};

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

/// The columns of a sector's data, and those in which any source has its parity: all but the first
/// four of its 16 OOB bytes. ECC may not cover those four, so a zero bit there may be data.
fn columns(part: &Part, sector: usize) -> [Range<usize>; 2] {
    let [data, ..] = part.sector(sector);
    let oob = part.geometry.page_size + 16 * sector;
    [data, oob + 4..oob + 16]
}

/// The zero bits in those two runs of the raw page in [`Buffer::Copy`], each counted until it is
/// over the strength.
fn zeros(session: &mut Session<'_, '_>, sector: usize) -> Result<[u32; 2]> {
    let (part, _, raw) = session.page_and_copy()?;
    let count = |bytes| zero_bits(raw.get(bytes).unwrap_or_default(), part.ecc.strength.into());
    Ok(columns(part, sector).map(count))
}

/// Whether two raw readings of `row` show a good block's data, with parity.
///
/// Where the parity is hidden, another driver may have let users write to those bytes. JFFS2 and
/// YAFFS then leave some of the sectors' bytes alone, and UBI all.
fn shows_parity(session: &mut Session<'_, '_>, row: u32) -> Result<bool> {
    let part = session.chip().part();
    let all = 0..part.geometry.raw_page_size();
    let marker = part.geometry.page_size..part.geometry.page_size + 1;
    let flips = u32::from(part.least_strength());
    let sectors = part.sectors();
    for _ in 0..2 {
        session.read_raw(row, all.clone(), Buffer::Copy)?;
        if session.bytes(Buffer::Copy, marker.clone())? != [0xff] {
            return Ok(false);
        }
        let is_ubi_header = differences(session.bytes(Buffer::Copy, 0..4)?, b"UBI#") <= flips;
        for sector in 0..if is_ubi_header { 1 } else { sectors } {
            let [data, parity] = zeros(session, sector)?;
            if data <= flips || parity <= flips {
                return Ok(false);
            }
        }
    }
    Ok(true)
}

/// Judges a page that a host engine has rejected, as Qualcomm's does an erased one with a single
/// flip. If it is erased, [`Buffer::Page`] is set to FFh.
pub(super) fn correct_for_engine(session: &mut Session<'_, '_>, row: u32) -> Result<PageStatus> {
    let all = 0..session.chip().part().geometry.raw_page_size();
    session.read_raw(row, all.clone(), Buffer::Copy)?;
    let (part, _, raw) = session.page_and_copy()?;
    // The engine's sectors and strength are not known, so the limit is for the whole page.
    let limit = u32::from(part.least_strength());
    let zeros = zero_bits(raw, limit);
    if zeros > limit {
        return Ok(PageStatus::Uncorrectable);
    }
    session.bytes(Buffer::Page, all)?.fill(0xff);
    Ok(PageStatus::Corrected {
        flips: zeros as u8,
        new_flips: zeros,
    })
}

/// What is known about a chip's erased pages.
#[derive(Default)]
pub(super) struct ErasedPages {
    parity_shows: bool,
}

impl ErasedPages {
    /// Returns the flips of a page that [`may_hide_flips`], or none if they are more than ECC would
    /// correct. If it is erased, [`Buffer::Page`] is set to FFh.
    pub(super) fn correct(
        &mut self,
        session: &mut Session<'_, '_>,
        row: u32,
    ) -> Result<Option<u8>> {
        let part = session.chip().part();
        let sectors = 0..part.sectors();
        let first_row = part.first_row(part.block_of(row));
        let strength = u32::from(part.ecc.strength);
        let least_parity = u32::from(part.least_strength()) + 1;
        session.read_raw(row, 0..part.geometry.raw_page_size(), Buffer::Copy)?;

        let mut worst = 0;
        for sector in sectors.clone() {
            let [data, parity] = zeros(session, sector)?;
            if parity >= least_parity {
                // The page is programmed, so ECC has seen it and found no flip.
                return Ok(Some(0));
            }
            worst = worst.max(data + parity);
        }
        // UBI has a header in the first page of each block, and a bootloader begins in row 0.
        self.parity_shows =
            self.parity_shows || shows_parity(session, first_row)? || shows_parity(session, 0)?;
        if !self.parity_shows {
            return Ok(Some(0));
        }
        if worst > strength {
            return Ok(None);
        }
        for sector in sectors {
            for run in columns(session.chip().part(), sector) {
                session.bytes(Buffer::Page, run)?.fill(0xff);
            }
        }
        Ok(Some(worst as u8))
    }
}
