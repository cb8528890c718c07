// SPDX-License-Identifier: GPL-2.0

//! Reading a page back, to see what a program has done to it.

use crate::{
    chip::{
        is_blank,
        Buffer,
        Event,
        Session, //
    },
    parts::{
        ecc::EccStatus,
        part::Part, //
    }, //
};
use kernel::{
    mtd::spinand::EccEngine,
    prelude::*, //
};

/// What a page holds, compared with the data of a write.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Cells {
    /// The data, with no flip.
    Exact,
    /// The data, with a few flips.
    Corrected,
    /// The data, which ECC rejects, as it does after a second program of a sector.
    BadParity,
    /// None of the data.
    Untouched,
    /// Part of the data, or other data.
    Damaged,
}

/// Counts the zero bits of `wanted`, and those of them that are not zero in `found`.
fn count_zeros(part: &Part, wanted: &[u8], found: &[u8], ecc: bool) -> (u32, u32) {
    // With ECC on, the chip puts its own parity in place of the caller's.
    let is_parity = |column| {
        ecc && column >= part.geometry.page_size
            && (0..part.sectors()).any(|sector| part.sector(sector)[2].contains(&column))
    };
    let mut zeros = 0;
    let mut missing = 0;
    for (column, (wanted, found)) in wanted.iter().zip(found).enumerate() {
        if !is_parity(column) {
            zeros += wanted.count_zeros();
            missing += (!wanted & found).count_ones();
        }
    }
    (zeros, missing)
}

/// The most bits by which a sector's data differs. A write leaves its blank sectors as they were.
fn worst_difference(part: &Part, wanted: &[u8], found: &[u8]) -> u32 {
    let sectors = wanted
        .chunks(part.ecc.step)
        .zip(found.chunks(part.ecc.step))
        .take(part.sectors());
    sectors
        .filter(|(wanted, found)| wanted != found && !is_blank(wanted))
        .map(|(wanted, found)| super::flips::differences(wanted, found))
        .max()
        .unwrap_or(0)
}

/// Reads a page to [`Buffer::Copy`], and compares it with [`Buffer::Page`].
pub(super) fn read_back(session: &mut Session<'_, '_>, row: u32, ecc: bool) -> Result<Cells> {
    session.count(Event::ReadBack);
    let all = 0..session.chip().part().geometry.raw_page_size();
    let mut status = EccStatus::Flips(0);
    if ecc {
        status = session.read_corrected(row, all.end, Buffer::Copy)?;
        // A caller that verifies its write gets a reading of its own.
        session.invalidate_cache_register()?;
    } else {
        session.read_raw(row, all, Buffer::Copy)?;
    }

    let has_host_engine = session.chip().interface().engine == EccEngine::Host;
    let (part, mut wanted, found) = session.page_and_copy()?;
    // Such an engine stores only some OOB bytes, so the data has to speak for them.
    let data = wanted.get(..part.geometry.page_size).ok_or(EINVAL)?;
    if has_host_engine && !is_blank(data) {
        wanted = data;
    }
    let (zeros, missing) = count_zeros(part, wanted, found, ecc);
    let difference = worst_difference(part, wanted, found);
    // So many wrong bits are taken for flips. For a write of a few zero bits, such as a marker, the
    // limit is lower, or an untouched page would pass for written.
    let few = (u32::from(part.ecc.strength) / 2).min(zeros / 4);
    let is_corrected = ecc && status != EccStatus::Failed;
    let flips_in_data = if is_corrected { 0 } else { few };

    Ok(
        if missing > 0 && zeros - missing <= few && status != EccStatus::Failed {
            Cells::Untouched
        } else if difference > flips_in_data || missing > few {
            Cells::Damaged
        } else if status == EccStatus::Failed {
            Cells::BadParity
        } else if difference == 0 && missing == 0 && status == EccStatus::Flips(0) {
            Cells::Exact
        } else {
            Cells::Corrected
        },
    )
}
