// SPDX-License-Identifier: GPL-2.0

//! The size that the stored data has, on a part of which other drivers show only half.
//!
//! UBI formats the blocks that it gains, and moves data there which the old bootloader or kernel
//! cannot reach. MediaTek's remapping looks for its tables in the last blocks. Both write to the
//! last blocks that they were given, so the chip itself shows which size they had.

use super::identity::is_named;
use crate::{
    array::bad_block,
    chip::{
        ChipAccess,
        Session, //
    },
    parts::part::HalfSize,
    protect::{
        is_remapped,
        partitions, //
    }, //
};
use kernel::prelude::*;

/// How many good blocks at the end of a half are looked at. A power cut may have caught one between
/// its erase and its header.
const LAST_BLOCKS: u32 = 2;

/// Whether a block's first page holds data. Neither answer can be undone, so it takes two readings
/// that agree.
fn holds_data(session: &mut Session<'_, '_>, first: u32) -> Result<bool> {
    let mut read = || {
        session.invalidate_cache_register()?;
        bad_block::holds_data(session, first)
    };
    let found = read()?;
    if read()? == found {
        Ok(found)
    } else {
        read()
    }
}

/// Whether one of the last good blocks below `end` holds data.
fn is_filled_to(access: &mut ChipAccess<'_, '_>, end: u32) -> Result<bool> {
    let mut left = LAST_BLOCKS;
    for block in (0..end).rev() {
        let first = access.chip().part().first_row(block);
        if access.run(|session| bad_block::is_marked(session, first))? {
            continue;
        }
        if access.run(|session| holds_data(session, first))? {
            return Ok(true);
        }
        left -= 1;
        if left == 0 {
            break;
        }
    }
    Ok(false)
}

/// Whether any good block from `half` up holds data.
fn upper_half_is_used(access: &mut ChipAccess<'_, '_>, half: u32) -> Result<bool> {
    for block in half..2 * half {
        let first = access.chip().part().first_row(block);
        // A half that is in use has more than one such block, so one reading may pass a block over.
        let is_used = |session: &mut Session<'_, '_>| {
            Ok(bad_block::holds_data(session, first)?
                && holds_data(session, first)?
                && !bad_block::is_marked(session, first)?)
        };
        if access.run(is_used)? {
            return Ok(true);
        }
    }
    Ok(false)
}

fn has_upper_partition(access: &ChipAccess<'_, '_>, half: u32) -> bool {
    let mut found = false;
    let geometry = &access.chip().part().geometry;
    partitions::for_each(access.dev(), geometry, &mut |_, blocks| {
        found |= blocks.start >= half;
    });
    found
}

fn was_laid_out_for(access: &mut ChipAccess<'_, '_>, half: u32) -> Result<bool> {
    // Without its tables, the remapping loses every block that it has moved.
    if is_remapped(access.dev()) {
        return Ok(is_filled_to(access, half)? && !is_filled_to(access, 2 * half)?);
    }
    // The long scan comes last, so that only a chip which keeps half pays for all of it.
    Ok(!has_upper_partition(access, half)
        && is_filled_to(access, half)?
        && !upper_half_is_used(access, half)?)
}

/// Hides the upper half of a chip whose data was laid out for the lower half alone.
pub(crate) fn keep_stored(access: &mut ChipAccess<'_, '_>) -> Result {
    let part = access.chip().part();
    let half = part.geometry.blocks / 2;
    if part.quirks.half_size == HalfSize::Never
        || is_named(access.dev(), part)
        || !was_laid_out_for(access, half)?
    {
        return Ok(());
    }
    access.dev().notice(fmt!(
        "using only {half} blocks, since the stored data was laid out for so many\n"
    ));
    access.limit_blocks(half);
    Ok(())
}
