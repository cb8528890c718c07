// SPDX-License-Identifier: GPL-2.0

//! Bad block markers.
//!
//! A block whose first page has a clean marker, and data with good parity, is good. No factory bad
//! block is like that. The markers on later pages count only for other blocks, because a power cut
//! can leave noise in them.

use super::{
    write,
    PageCache, //
};
use crate::{
    chip::{
        zero_bits,
        Buffer,
        ChipAccess, //
        Event,
        Session,
    },
    parts::{
        ecc::EccStatus,
        oob::MARKER_LEN,
        part::Part, //
    }, //
};
use core::ops::Range;
use kernel::{
    mtd::spinand::EccEngine,
    prelude::*, //
};

/// So much of a first page is enough to see that UBI has formatted the block.
const HEADER_LEN: usize = 64;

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
    part.geometry.page_size..part.geometry.page_size + MARKER_LEN
}

/// Reads a marker with on-die ECC, whose status means nothing for it.
fn read_marker_with_ecc(session: &mut Session<'_, '_>, row: u32) -> Result<[u8; MARKER_LEN]> {
    let columns = marker_columns(session.chip().part());
    session.read_page(row)?;
    session.fetch(row, columns, Buffer::Page)?;
    fetched_marker(session)
}

fn fetched_marker(session: &mut Session<'_, '_>) -> Result<[u8; MARKER_LEN]> {
    let columns = marker_columns(session.chip().part());
    let marker = session.bytes(Buffer::Page, columns)?.first_chunk();
    marker.copied().ok_or(EINVAL)
}

fn read_marker(session: &mut Session<'_, '_>, row: u32) -> Result<[u8; MARKER_LEN]> {
    let part = session.chip().part();
    match session.chip().interface().engine {
        EccEngine::Host => session.read_host_marker(row),
        EccEngine::OnDie if !part.markers.raw => read_marker_with_ecc(session, row),
        _ => {
            session.read_raw(row, marker_columns(part), Buffer::Page)?;
            fetched_marker(session)
        }
    }
}

/// Returns the on-die status on a page whose first `len` bytes hold data with good parity.
fn find_data(session: &mut Session<'_, '_>, row: u32, len: usize) -> Result<Option<EccStatus>> {
    let status = session.read_page(row)?.ecc;
    if status == EccStatus::Failed {
        return Ok(None);
    }
    session.fetch(row, 0..len, Buffer::Page)?;
    // Some chips leave the flips in an erased page.
    let flips = u32::from(session.chip().part().ecc.strength);
    let zeros = zero_bits(session.bytes(Buffer::Page, 0..len)?, flips);
    Ok((zeros > flips).then_some(status))
}

/// Whether a page holds data with good parity.
fn holds_data(session: &mut Session<'_, '_>, row: u32) -> Result<bool> {
    if session.chip().interface().engine != EccEngine::OnDie {
        return session.engine_finds_data(row);
    }
    let len = session.chip().part().geometry.page_size;
    Ok(find_data(session, row, len)?.is_some())
}

/// The first row of a block that carries a marker which counts.
fn find_marker(session: &mut Session<'_, '_>, first: u32) -> Result<Option<u32>> {
    let on_die = session.chip().interface().engine == EccEngine::OnDie;
    let header = match on_die {
        true => find_data(session, first, HEADER_LEN)?,
        false => None,
    };
    let marker = match header {
        // ECC has changed nothing, so it cannot have hidden a marker.
        Some(EccStatus::Flips(0)) => read_marker_with_ecc(session, first)?,
        _ => read_marker(session, first)?,
    };

    // The datasheets name one byte. On the first page the core's entries look at two.
    let zeros = u16::from_ne_bytes(marker).count_zeros();
    if zeros > 0 {
        // No ECC need cover the marker, and one flip must not take a block's data away.
        let is_flip = zeros == 1 && holds_data(session, first)?;
        return Ok(if is_flip { None } else { Some(first) });
    }
    if header.is_some() {
        return Ok(None);
    }
    find_later_marker(session, first)
}

/// The same for a block whose first page has a clean marker.
fn find_later_marker(session: &mut Session<'_, '_>, first: u32) -> Result<Option<u32>> {
    // Behind another engine, one flip gives up no block that the core would keep.
    let least_zeros = match session.chip().interface().engine {
        EccEngine::OnDie => 1,
        _ => 2,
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

/// As [`find_marker`], but a marker is believed only if a new reading of the array shows it too.
fn find_marker_twice(session: &mut Session<'_, '_>, first: u32) -> Result<Option<u32>> {
    if find_marker(session, first)?.is_none() {
        return Ok(None);
    }
    session.invalidate_cache_register()?;
    let found = find_marker(session, first)?;
    if found.is_none() {
        session.count(Event::Misread);
    }
    Ok(found)
}

pub(crate) fn is_bad(access: &mut ChipAccess<'_, '_>, block: u32) -> Result<bool> {
    let first = access.chip().part().first_row(block);
    let Some(row) = access.run(|session| find_marker_twice(session, first))? else {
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

fn write_marker(access: &mut ChipAccess<'_, '_>, cache: &mut PageCache, row: u32) -> Result {
    if access.chip().interface().engine == EccEngine::Host {
        return access.run(|session| session.write_host_marker(row));
    }
    let part = access.chip().part();
    let all = 0..part.geometry.raw_page_size();
    let marker = marker_columns(part);
    access.bytes(Buffer::Page, all)?.fill(0xff);
    access.bytes(Buffer::Page, marker)?.fill(0);
    write::page(access, cache, row, false, 0)
}

/// Whether the next probe will find a block bad. The next reader gets a reading of its own.
fn is_marked(session: &mut Session<'_, '_>, first: u32) -> Result<bool> {
    let found = find_marker_twice(session, first)?;
    session.invalidate_cache_register()?;
    Ok(found.is_some())
}

/// Tries each marker page twice, and returns whether the block then counts as bad.
fn try_marking(access: &mut ChipAccess<'_, '_>, cache: &mut PageCache, first: u32) -> Result<bool> {
    for row in marker_rows(access.chip().part(), first) {
        for _ in 0..2 {
            // A worn block may report failure and take the marker anyway, or the reverse.
            let written = write_marker(access, cache, row);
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
pub(crate) fn mark(access: &mut ChipAccess<'_, '_>, cache: &mut PageCache, block: u32) -> Result {
    let part = access.chip().part();
    let first = part.first_row(block);
    cache.forget(first..part.first_row(block + 1));
    if try_marking(access, cache, first)? {
        return Ok(());
    }
    // There only the core erases.
    if access.chip().interface().engine == EccEngine::Host {
        return Err(EIO);
    }

    // An erase destroys what could still be rescued from the block, so it comes last. Even one that
    // fails may clear the first page, and the markers on later pages then count.
    let _ = write::erase(access, cache, block);
    if try_marking(access, cache, first)? {
        return Ok(());
    }
    Err(EIO)
}
