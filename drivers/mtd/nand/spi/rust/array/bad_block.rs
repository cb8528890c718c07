// SPDX-License-Identifier: GPL-2.0

//! Bad block markers.

use super::{
    write,
    PageCache, //
};
use crate::{
    chip::{
        is_blank,
        retry,
        Buffer,
        Port,
        Session,
        Work, //
    },
    parts::{
        ecc::Verdict,
        oob::MARKER_LEN,
        part::Part, //
    }, //
};
use kernel::{
    mtd::spinand::EccEngine,
    prelude::*, //
};

/// The rows of a block that may carry its marker, in order.
fn marker_rows(part: &Part, block: u32) -> [Option<u32>; 3] {
    let first = part.first_row(block);
    let last = first + part.geometry.pages_per_block - 1;
    [
        Some(first),
        part.markers.second_page.then_some(first + 1),
        part.markers.last_page.then_some(last),
    ]
}

/// The number of zero bits in a row's marker.
fn marker_bits(session: &mut Session<'_, '_>, row: u32) -> Result<u32> {
    let (part, engine) = (session.chip().part(), session.chip().link().engine);
    let first_page = row & (part.geometry.pages_per_block - 1) == 0;
    let columns = part.geometry.page_size..part.geometry.page_size + MARKER_LEN;
    let [first, second] = if engine == EccEngine::Host {
        session.read_host_marker(row)?
    } else {
        if engine == EccEngine::OnDie && !part.markers.raw {
            // The ECC verdict means nothing here. With ECC on, the page serves the next read too.
            session.load(row, 0)?;
            session.fetch(row, columns.clone(), Buffer::Page)?;
        } else {
            session.read_raw(row, columns.clone(), Buffer::Page)?;
        }
        let marker = session.bytes(Buffer::Page, columns)?.first_chunk();
        marker.copied().ok_or(EINVAL)?
    };
    // The datasheets name one byte. On the first page the core's entries look at two.
    Ok(first.count_zeros() + if first_page { second.count_zeros() } else { 0 })
}

/// Whether one zero bit in the marker of `row` is a flip. No ECC covers the marker, and a flip must
/// not take a block's data away.
fn is_a_flip(session: &mut Session<'_, '_>, first: u32, row: u32) -> Result<bool> {
    if session.chip().link().engine != EccEngine::OnDie {
        // The driver cannot judge such pages. It gives up no block that the core would keep.
        return Ok(row != first);
    }
    // No factory bad block starts with data under good parity.
    let data = 0..session.chip().part().geometry.page_size;
    let sound = session.load(first, 0)?.verdict != Verdict::Failed;
    session.fetch(first, data.clone(), Buffer::Page)?;
    Ok(sound && !is_blank(session.bytes(Buffer::Page, data)?))
}

/// The first row of a block that carries a marker.
fn find_marker(session: &mut Session<'_, '_>, block: u32) -> Result<Option<u32>> {
    let part = session.chip().part();
    let (first, mut found) = (part.first_row(block), None);
    // The first page goes last: UBI reads its header from it next.
    for row in marker_rows(part, block).into_iter().rev().flatten() {
        match marker_bits(session, row)? {
            0 => {}
            1 if is_a_flip(session, first, row)? => {}
            _ => found = Some(row),
        }
    }
    Ok(found)
}

pub(crate) fn is_bad(port: &mut Port<'_, '_>, block: u32) -> Result<bool> {
    let found = retry(|| port.session(Work::READ, |session| find_marker(session, block)))?;
    let first = port.chip().part().first_row(block);
    if let Some(page) = found.map(|row| row - first).filter(|&page| page > 0) {
        port.dev().notice(fmt!(
            "block {block} is marked bad on page {page} only, which a bootloader may miss\n"
        ));
    }
    Ok(found.is_some())
}

fn write_marker(port: &mut Port<'_, '_>, cache: &mut PageCache, row: u32) -> Result {
    if port.chip().link().engine == EccEngine::Host {
        return port.session(Work::WRITE, |session| session.write_host_marker(row));
    }
    let geometry = port.chip().part().geometry;
    let marker = geometry.page_size..geometry.page_size + MARKER_LEN;
    (port.bytes(Buffer::Page, 0..geometry.raw_page_size())?).fill(0xff);
    port.bytes(Buffer::Page, marker)?.fill(0);
    write::page(port, cache, row, false, 0)
}

/// Reads a new marker back, and leaves the next reader a reading of its own.
fn is_marked(session: &mut Session<'_, '_>, row: u32) -> Result<bool> {
    let bits = marker_bits(session, row)?;
    session.vacate().and(Ok(bits > 1))
}

/// Tries each marker page twice, and returns whether a marker holds.
fn try_marking(port: &mut Port<'_, '_>, cache: &mut PageCache, block: u32) -> Result<bool> {
    for row in marker_rows(port.chip().part(), block).into_iter().flatten() {
        for last_try in [false, true] {
            // A worn block may report failure and take the marker anyway, or the reverse.
            let written = write_marker(port, cache, row);
            if retry(|| port.session(Work::READ, |session| is_marked(session, row)))? {
                return Ok(true);
            }
            if last_try && written != Err(EIO) {
                written?;
            }
        }
    }
    Ok(false)
}

/// Writes a marker where [`is_bad`] finds it again.
pub(crate) fn mark(port: &mut Port<'_, '_>, cache: &mut PageCache, block: u32) -> Result {
    let part = port.chip().part();
    cache.forget(part.first_row(block)..part.first_row(block + 1));
    // An erase destroys what could still be rescued from the block, so it comes last.
    let marked = try_marking(port, cache, block)?
        || (port.chip().link().engine != EccEngine::Host
            && write::erase(port, cache, block).is_ok()
            && try_marking(port, cache, block)?);
    marked.then_some(()).ok_or(EIO)
}
