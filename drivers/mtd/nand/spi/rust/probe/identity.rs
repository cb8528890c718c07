// SPDX-License-Identifier: GPL-2.0

//! Checks of a part's entry against the board and against the chip's factory pages.

use crate::{
    chip::{
        Buffer,
        ChipAccess, //
    },
    parts::{
        catalog,
        onfi::{
            Onfi,
            COPIES_LEN, //
        },
        part::Part, //
    }, //
};
use kernel::{
    mtd::spinand::{
        Device,
        EccEngine,
        Geometry, //
    },
    prelude::*, //
};

/// Whether the device's firmware node names `part`.
pub(super) fn is_named(dev: &Device<'_>, part: &Part) -> bool {
    match (dev.node(), part.compatible) {
        (Some(node), Some(compatible)) => node.is_compatible(compatible),
        _ => false,
    }
}

/// Asks for a slower clock. Some controllers refuse, and others keep their clock without saying so.
fn slow_down(dev: &mut Device<'_>, part: &Part, max_hz: u32) {
    let clock = dev.clock();
    let answer = match dev.limit_clock(max_hz) {
        Ok(()) => "not every controller slows down when asked",
        Err(_) => "the controller refuses to slow down",
    };
    dev.warn(fmt!(
        "{clock} Hz is too fast for {}, and {answer}: set spi-max-frequency to {max_hz} or less\n",
        part.model.as_str()
    ));
}

/// Deals with a board description that does not suit the chip.
pub(crate) fn check_board(dev: &mut Device<'_>, part: &mut Part) {
    if let Some(named) = catalog::parts().find(|p| p.id != part.id && is_named(dev, p)) {
        dev.warn(fmt!(
            "the device tree names {}, but the ID is that of {}; trusting the ID\n",
            named.model.as_str(),
            part.model.as_str()
        ));
    }
    if let Some(max_hz) = part.max_hz.filter(|&hz| hz < dev.clock()) {
        slow_down(dev, part, max_hz);
    }
    // A command with a ceiling of its own gains nothing on a faster bus, and nothing would hold it
    // to that ceiling on a bus whose clock is not known.
    let clock = dev.clock();
    for op in &mut part.ops.read {
        op.take_if(|op| {
            op.max_mhz > 0 && !(1..=u32::from(op.max_mhz) * 1_000_000).contains(&clock)
        });
    }
}

pub(crate) fn announce(dev: &Device<'_>, part: &Part) {
    let vendor = part.vendor.as_str();
    let model = part.model.as_str();
    match part.quirks.twin {
        Some(twin) if !is_named(dev, part) => dev.info(fmt!(
            "{vendor} {model} (or {twin}, which has the same ID)\n"
        )),
        _ => dev.info(fmt!("{vendor} {model}\n")),
    }
}

/// The first of 16 copies that is followed by its complement.
pub(crate) fn unique_id(page: &[u8]) -> Option<[u8; 16]> {
    page.chunks_exact(32).take(16).find_map(|copy| {
        let (id, complement) = copy.split_first_chunk::<16>()?;
        let intact = id.iter().zip(complement).all(|(a, b)| *a == !b);
        intact.then_some(*id)
    })
}

fn can_read_otp(access: &ChipAccess<'_, '_>) -> bool {
    access.chip().interface().engine != EccEngine::Host
}

/// Reads the copies at the start of an OTP page without ECC, which factory pages do not have.
/// A chip that ignores the read has no bytes to show.
fn factory_page<'a>(access: &'a mut ChipAccess<'_, '_>, row: u8) -> Result<&'a [u8]> {
    let len = access.run(|session| {
        match session.read_otp(row.into(), 0..COPIES_LEN, false, Buffer::Page) {
            Ok(_) => Ok(COPIES_LEN),
            Err(error) if error == EOPNOTSUPP => Ok(0),
            Err(error) => Err(error),
        }
    })?;
    Ok(access.bytes(Buffer::Page, 0..len)?)
}

/// Keeps to what a chip has, if its ONFI page contradicts the entry for its ID.
///
/// Returns `false` if the part has such a page, and no copy of it reads intact.
pub(crate) fn check_onfi(access: &mut ChipAccess<'_, '_>, part: &Part) -> Result<bool> {
    let Some(row) = part.quirks.onfi_row.filter(|_| can_read_otp(access)) else {
        return Ok(true);
    };
    let entry = part.geometry;
    let Some(onfi) = Onfi::parse(factory_page(access, row)?) else {
        return Ok(false);
    };
    if onfi.agrees_with(&entry) || Onfi::parse(factory_page(access, row)?).as_ref() != Some(&onfi) {
        return Ok(true);
    }

    // Only the first die can be reached, unless the entry vouches for all.
    let blocks = match onfi.blocks == entry.blocks {
        true => onfi.blocks,
        false => onfi.blocks.checked_div(onfi.luns.into()).unwrap_or(0),
    };
    let usable = Geometry {
        blocks: blocks.min(entry.blocks),
        max_bad_blocks: 0,
        ..entry
    };
    let outcome = if onfi.page_size as usize != entry.page_size
        || onfi.pages_per_block != entry.pages_per_block
        || usable.flaw().is_some()
    {
        // The markers are elsewhere, so an erase would destroy the factory's.
        access.set_read_only();
        "the chip is read-only"
    } else if usable.blocks < entry.blocks {
        // A row past the end would wrap to the first blocks.
        access.limit_blocks(usable.blocks);
        "using only those blocks"
    } else {
        // Sources differ on OOB sizes, and blocks that are left out come to no harm.
        "keeping the entry"
    };
    access.dev().warn(fmt!(
        "the ONFI page contradicts the entry for {}: {} blocks, {} pages, {}+{} bytes; {outcome}\n",
        part.model.as_str(),
        onfi.blocks,
        onfi.pages_per_block,
        onfi.page_size,
        onfi.oob_size
    ));
    Ok(true)
}

pub(crate) fn read_unique_id(access: &mut ChipAccess<'_, '_>) -> Result<Option<[u8; 16]>> {
    let row = access.chip().part().quirks.unique_id_row;
    let Some(row) = row.filter(|_| can_read_otp(access)) else {
        return Ok(None);
    };
    let id = unique_id(factory_page(access, row)?);
    if id.is_none() {
        access
            .dev()
            .warn(fmt!("no copy of the unique ID is intact\n"));
    }
    Ok(id)
}
