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
    protect::partitions, //
};
use kernel::prelude::*;

/// How many good blocks at the end of the lower half are looked at. A power cut may have caught one
/// between its erase and its header.
const LAST_BLOCKS: u32 = 2;

/// Whether two readings of a block's first page show data.
fn holds_data(session: &mut Session<'_, '_>, first: u32) -> Result<bool> {
    if !bad_block::holds_data(session, first)? {
        return Ok(false);
    }
    session.invalidate_cache_register()?;
    bad_block::holds_data(session, first)
}

/// Whether one of the last good blocks below `half` holds data.
fn lower_half_is_filled(access: &mut ChipAccess<'_, '_>, half: u32) -> Result<bool> {
    let mut left = LAST_BLOCKS;
    for block in (0..half).rev() {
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
        if access.run(|s| Ok(holds_data(s, first)? && !bad_block::is_marked(s, first)?))? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Whether the device tree names the part, or has a partition that starts at `half` or above.
fn board_wants_all(access: &ChipAccess<'_, '_>, half: u32) -> bool {
    let part = access.chip().part();
    let mut wanted = is_named(access.dev(), part);
    partitions::for_each(access.dev(), &part.geometry, &mut |_, blocks| {
        wanted |= blocks.start >= half;
    });
    wanted
}

/// Hides the upper half of a chip whose data was laid out for the lower half alone.
pub(crate) fn keep_stored(access: &mut ChipAccess<'_, '_>) -> Result {
    let part = access.chip().part();
    let half = part.geometry.blocks / 2;
    // The long scan comes last, so that only a chip which keeps half pays for all of it.
    if part.quirks.half_size == HalfSize::Never
        || board_wants_all(access, half)
        || !lower_half_is_filled(access, half)?
        || upper_half_is_used(access, half)?
    {
        return Ok(());
    }
    access.dev().notice(fmt!(
        "using only {half} blocks, since the stored data was laid out for so many\n"
    ));
    access.limit_blocks(half);
    Ok(())
}
