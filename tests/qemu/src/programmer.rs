// SPDX-License-Identifier: GPL-2.0

//! A factory's programmer: makes a chip that holds a payload.

use crate::{
    image::Image,
    wire::{Transfer, Wire},
};
use spinand_chip::{Family, Part, Timing, PAGES_PER_BLOCK};
use std::{fs, io, path::Path, process};

/// Makes an image file with factory bad blocks, and `payload` in the good blocks from the first.
///
/// The file appears whole or not at all, and never replaces another.
pub fn create(part: &'static Part, path: &Path, payload: &[u8], bad: &[u32]) -> io::Result<()> {
    let mut draft = path.as_os_str().to_owned();
    draft.push(format!(".{}.new", process::id()));
    let draft = Path::new(&draft);
    let result = Image::create(part, draft)
        .and_then(|()| program(part, draft, payload, bad))
        .and_then(|()| match fs::symlink_metadata(path) {
            Ok(_) => Err(io::Error::new(
                io::ErrorKind::AlreadyExists,
                "exists already",
            )),
            Err(_) => fs::rename(draft, path),
        });
    let _ = fs::remove_file(draft);
    result
}

fn program(part: &'static Part, path: &Path, payload: &[u8], bad: &[u32]) -> io::Result<()> {
    let mut chip = crate::open(part, path)?;
    chip.faults.timing = Timing::Instant;
    // The last page that may carry the mark is the one that a host is likeliest to miss.
    let marker_page = part.marker_pages.last().copied().unwrap_or(0);
    for &block in bad {
        let marked = chip.mark_factory_bad(block, marker_page);
        chip.storage_mut().take_error()?;
        marked.map_err(|_| io::Error::other(format!("{} has no block {block}", part.name)))?;
    }

    let mut wire = Wire::new(chip);
    let mut send = |parts: &[&[u8]]| {
        for &byte in parts.iter().copied().flatten() {
            wire.transfer(0, 0, Transfer::Duplex(byte));
        }
        wire.deselect(0);
    };
    // The EM73C's lock bits change only once HWP_EN is set.
    if part.family == Family::Em73 {
        send(&[&[0x1f, 0xa0, 0x7e]]);
    }
    send(&[&[
        0x1f,
        0xa0,
        if part.family == Family::Em73 { 0x02 } else { 0 },
    ]]);

    let mut rows = (0..part.pages()).filter(|row| !bad.contains(&(row / PAGES_PER_BLOCK)));
    for data in payload.chunks(part.page_size) {
        let row = rows.next().ok_or_else(|| {
            io::Error::other(format!(
                "{} bytes do not fit in {}",
                payload.len(),
                part.name
            ))
        })?;
        // UBI and UBIFS program such pages later, so they must stay erased.
        if data.iter().all(|&byte| byte == 0xff) {
            continue;
        }
        let plane = (row / PAGES_PER_BLOCK % part.planes) as usize;
        let column = (plane * 2 * part.page_size) as u16;
        let padding = vec![0xff; part.raw_page_size() - data.len()];
        send(&[&[0x06]]);
        send(&[&[0x02], &column.to_be_bytes(), data, &padding]);
        send(&[&[0x10], &row.to_be_bytes()[1..]]);
    }

    wire.chip.storage_mut().take_error()?;
    let stats = &wire.chip.stats;
    if stats.total_breaches() + stats.refused + stats.failed != 0 {
        return Err(io::Error::other(format!(
            "the chip objects:\n{}",
            wire.counters()
        )));
    }
    Ok(())
}
