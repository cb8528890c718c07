// SPDX-License-Identifier: GPL-2.0

//! Bad block markers.
//!
//! A block whose first page has a clean marker, and data with good parity, is good. No factory bad
//! block is like that. The markers on later pages count only for other blocks, because a power cut
//! can leave noise in them.

use super::{
    erased,
    flips,
    header::HEADER_LEN,
    write,
    RamPages, //
};
use crate::{
    chip::{
        zero_bits,
        Buffer,
        ChipAccess, //
        ChipState,
        Event,
        Session,
    },
    parts::{
        ecc::EccStatus,
        part::Part, //
    }, //
};
use core::ops::Range;
use kernel::{
    mtd::spinand::EccEngine,
    prelude::*, //
};

/// A marker as it was read. One of a single byte has FFh for its second.
type Marker = [u8; 2];

/// The start of a block's first page, read with ECC.
struct Header {
    bytes: [u8; HEADER_LEN],
    /// It is data with good parity.
    is_data: bool,
    /// The page has no flip.
    is_clean: bool,
}

/// What a marker check has found.
struct MarkerCheck {
    /// The first row with a marker that counts.
    marked_row: Option<u32>,
    header: Option<Header>,
}

/// The rows of a block that may carry its marker, in order.
fn marker_rows(part: &Part, first: u32) -> impl Iterator<Item = u32> {
    let last = first + part.geometry.pages_per_block - 1;
    let rows = [
        Some(first),
        part.markers.second_page.then_some(first + 1),
        part.markers.last_page.then_some(last),
    ];
    rows.into_iter().flatten()
}

fn marker_columns(part: &Part) -> Range<usize> {
    part.geometry.page_size..part.geometry.page_size + part.markers.len
}

/// Reads a marker with on-die ECC, whose status means nothing for it.
fn read_marker_with_ecc(session: &mut Session<'_, '_>, row: u32) -> Result<Marker> {
    let columns = marker_columns(session.chip().part());
    session.read_page(row)?;
    session.fetch(row, columns, Buffer::Page)?;
    fetched_marker(session)
}

fn fetched_marker(session: &mut Session<'_, '_>) -> Result<Marker> {
    let columns = marker_columns(session.chip().part());
    match *session.bytes(Buffer::Page, columns)? {
        [only] => Ok([only, 0xff]),
        [first, second] => Ok([first, second]),
        _ => Err(EINVAL),
    }
}

fn read_marker(session: &mut Session<'_, '_>, row: u32) -> Result<Marker> {
    let part = session.chip().part();
    match session.chip().interface().engine {
        EccEngine::OnDie if !part.markers.raw => read_marker_with_ecc(session, row),
        _ => {
            session.read_raw(row, marker_columns(part), Buffer::Page)?;
            fetched_marker(session)
        }
    }
}

/// Whether the first `len` bytes of [`Buffer::Page`], read with this status, are data.
fn is_data(session: &mut Session<'_, '_>, ecc: EccStatus, len: usize) -> Result<bool> {
    // Some chips leave the flips in an erased page.
    let flips = u32::from(session.chip().part().ecc.strength);
    let zeros = zero_bits(session.bytes(Buffer::Page, 0..len)?, flips);
    Ok(!matches!(ecc, EccStatus::Failed | EccStatus::Disputed(_)) && zeros > flips)
}

/// Whether a page holds data with good parity.
pub(crate) fn holds_data(session: &mut Session<'_, '_>, row: u32) -> Result<bool> {
    let len = session.chip().part().geometry.page_size;
    let ecc = match session.read_corrected(row, len, Buffer::Page)? {
        EccStatus::Disputed(n) if flips::settle_dispute(session, row)? => EccStatus::Flips(n),
        ecc => ecc,
    };
    is_data(session, ecc, len)
}

/// Whether to read the start of the first page before its marker. If that holds data, the markers
/// on later pages need no read, and UBI's read of its header needs none either.
fn header_pays(chip: &ChipState) -> bool {
    match chip.interface().engine {
        // It is free: the marker comes from the same PAGE READ.
        EccEngine::OnDie => true,
        // The marker needs a raw read. So this one is extra, and pays only if it spares later pages.
        EccEngine::Host => chip.part().markers.second_page,
        EccEngine::Other => false,
    }
}

fn read_header(session: &mut Session<'_, '_>, first: u32) -> Result<Header> {
    let ecc = session.read_corrected(first, HEADER_LEN, Buffer::Page)?;
    let bytes = session.bytes(Buffer::Page, 0..HEADER_LEN)?.first_chunk();
    Ok(Header {
        bytes: *bytes.ok_or(EINVAL)?,
        is_data: is_data(session, ecc, HEADER_LEN)?,
        is_clean: ecc == EccStatus::Flips(0) && !erased::may_hide_flips(session, 0..HEADER_LEN)?,
    })
}

fn check(session: &mut Session<'_, '_>, first: u32) -> Result<MarkerCheck> {
    let mut header = None;
    if header_pays(session.chip()) {
        header = Some(read_header(session, first)?);
    }
    let marked_row = find_marker(session, first, header.as_ref())?;
    Ok(MarkerCheck { marked_row, header })
}

/// The first row of a block that carries a marker which counts.
fn find_marker(
    session: &mut Session<'_, '_>,
    first: u32,
    header: Option<&Header>,
) -> Result<Option<u32>> {
    let has_data = header.is_some_and(|header| header.is_data);
    // On some parts ECC covers the marker, and would "correct" it to FFh. With no flip reported, it
    // has not, and the page in the cache register will do.
    let is_uncorrected = has_data && header.is_some_and(|header| header.is_clean);
    let marker = match session.chip().interface().engine {
        EccEngine::OnDie if is_uncorrected => read_marker_with_ecc(session, first)?,
        _ => read_marker(session, first)?,
    };

    // The datasheets name one byte. The core looks at two on the first page, and so does this, unless
    // the second is parity.
    let zeros = u16::from_ne_bytes(marker).count_zeros();
    if zeros > 0 {
        // ECC may not cover the marker, so one zero bit in a block with data is taken for a flip.
        let is_flip = zeros == 1 && holds_data(session, first)?;
        return Ok(if is_flip { None } else { Some(first) });
    }
    if has_data {
        return Ok(None);
    }
    find_later_marker(session, first)
}

/// Looks at the later marker pages of a block whose first page has FFh there.
fn find_later_marker(session: &mut Session<'_, '_>, first: u32) -> Result<Option<u32>> {
    // Without on-die ECC the core may have filled this block, and it never looks at these pages. A
    // single flip there must not turn such a block bad.
    let later_zeros = session.chip().part().markers.later_zeros;
    let least_zeros = match session.chip().interface().engine {
        EccEngine::OnDie => later_zeros,
        _ => later_zeros.max(2),
    };
    for row in marker_rows(session.chip().part(), first).skip(1) {
        let [marker, _] = read_marker(session, row)?;
        if marker.count_zeros() >= least_zeros {
            let is_noise = holds_data(session, first)?;
            return Ok(if is_noise { None } else { Some(row) });
        }
    }
    Ok(None)
}

/// As [`check`], but a marker is believed only if a new reading of the array shows it too.
fn check_twice(session: &mut Session<'_, '_>, first: u32) -> Result<MarkerCheck> {
    let found = check(session, first)?;
    if found.marked_row.is_none() {
        return Ok(found);
    }
    session.invalidate_cache_register()?;
    let found = check(session, first)?;
    if found.marked_row.is_none() {
        session.count(Event::Misread);
    }
    Ok(found)
}

/// Checks a block's markers. The chip then goes on to the row `next`, if it may.
pub(crate) fn is_bad(
    access: &mut ChipAccess<'_, '_>,
    ram: &mut RamPages,
    block: u32,
    next: Option<u32>,
) -> Result<bool> {
    let first = access.chip().part().first_row(block);
    let next = next.filter(|&row| access.chip().may_read_ahead(row));
    let found = access.run(|session| {
        if let Some(row) = next {
            session.plan_read_ahead(row);
        }
        check_twice(session, first)
    })?;

    let Some(row) = found.marked_row else {
        if let Some(header) = found.header.filter(|header| header.is_clean) {
            ram.keep_header(access.chip(), first, header.bytes);
        }
        return Ok(false);
    };
    if row != first {
        access.dev().notice(fmt!(
            "block {block} is marked bad on page {} only, which a bootloader may miss\n",
            row - first
        ));
    }
    Ok(true)
}

fn write_marker(access: &mut ChipAccess<'_, '_>, ram: &mut RamPages, row: u32) -> Result {
    let part = access.chip().part();
    let all = 0..part.geometry.raw_page_size();
    let marker = marker_columns(part);
    access.bytes(Buffer::Page, all)?.fill(0xff);
    access.bytes(Buffer::Page, marker)?.fill(0);
    write::page(access, ram, row, false, 0)
}

/// Whether the next probe will find a block bad. The page is then dropped from the cache register,
/// so that the next read of it goes to the array.
pub(crate) fn is_marked(session: &mut Session<'_, '_>, first: u32) -> Result<bool> {
    let found = check_twice(session, first)?;
    session.invalidate_cache_register()?;
    Ok(found.marked_row.is_some())
}

/// Tries each marker page twice, and returns whether the block then counts as bad.
fn try_marking(access: &mut ChipAccess<'_, '_>, ram: &mut RamPages, first: u32) -> Result<bool> {
    for row in marker_rows(access.chip().part(), first) {
        for _ in 0..2 {
            // A worn block may report failure and take the marker anyway, or the reverse.
            let written = write_marker(access, ram, row);
            if access.run(|session| is_marked(session, first))? {
                return Ok(true);
            }
            if written == Err(EROFS) {
                return Err(EROFS);
            }
        }
    }
    Ok(false)
}

/// Writes a marker where [`is_bad`] finds it again.
pub(crate) fn mark(access: &mut ChipAccess<'_, '_>, ram: &mut RamPages, block: u32) -> Result {
    let part = access.chip().part();
    let first = part.first_row(block);
    ram.forget(first..part.first_row(block + 1));
    if try_marking(access, ram, first)? {
        return Ok(());
    }
    // Without its patch, `spi-qpic-snand` stores no marker at all, and an erase would not help.
    if access.chip().interface().runs_sequences {
        return Err(EIO);
    }

    // An erase destroys what could still be rescued from the block, so it comes last. Even one that
    // fails may clear the first page, and the markers on later pages then count.
    let _ = write::erase(access, ram, block);
    if try_marking(access, ram, first)? {
        return Ok(());
    }
    Err(EIO)
}
