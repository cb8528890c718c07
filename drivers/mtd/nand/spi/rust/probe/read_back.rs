// SPDX-License-Identifier: GPL-2.0

//! Proof that reads and loads work, where a datasheet or a controller leaves room for doubt.
//!
//! A pattern goes into the chip's cache and is never programmed, so the checks change nothing and
//! work on a blank chip.

use crate::{
    chip::{
        Buffer,
        Port,
        Session,
        Work, //
    },
    parts::ops, //
};
use kernel::{
    mtd::spinand::{
        EccEngine,
        Lines,
        Op, //
    },
    prelude::*, //
};

/// Uses every address line, in both address bytes.
const COLUMN: usize = 0x5a8;

/// No shift by a clock or more maps this onto itself, and it toggles every data line.
const PATTERN: [u8; 16] = [
    0x1e, 0xd2, 0x00, 0x69, 0xff, 0x87, 0x3c, 0xa5, 0x4b, 0xf0, 0x96, 0x2d, 0xc3, 0x78, 0x5a, 0xe1,
];

fn returns_pattern(session: &mut Session<'_, '_>, op: &Op) -> Result<bool> {
    let columns = COLUMN..COLUMN + PATTERN.len();
    (session.bytes(Buffer::Page, columns.clone())?).copy_from_slice(&PATTERN);
    session.try_read_op(op, columns.clone())?;
    Ok(*session.bytes(Buffer::Copy, columns)? == PATTERN)
}

/// Replaces the core's choice of read command if it is unproven and cannot be proven.
pub(crate) fn check_read_op(port: &mut Port<'_, '_>) -> Result {
    let link = *port.chip().link();
    let chosen = link.read_op;
    if !port.chip().part().quirks.unproven_io_reads || chosen.address_lines == Lines::One {
        return Ok(());
    }
    let checkable = !link.page_engine && link.engine != EccEngine::Host;
    port.session(Work::READ, |session| {
        if checkable
            && returns_pattern(session, &ops::READ_FAST)?
            && returns_pattern(session, &chosen)?
        {
            return Ok(());
        }

        let fallback = (session.chip().part().ops.read.iter().flatten())
            .filter(|op| op.data_lines as u8 <= chosen.data_lines as u8)
            .find(|op| op.address_lines == Lines::One && session.dev().can_read(op))
            .copied()
            .ok_or(EOPNOTSUPP)?;
        session.dev().notice(fmt!(
            "read command {:02x}h {}; using {:02x}h\n",
            chosen.opcode,
            if checkable {
                "failed the read-back check"
            } else {
                "cannot be checked behind this controller"
            },
            fallback.opcode
        ));
        session.use_read_op(fallback)
    })
}

/// Whether a whole page arrives in the cache. No byte of its data is FFh, which a later piece that
/// clears the cache would leave, and `seed` keeps it apart from what an earlier trial has left.
fn page_arrives(session: &mut Session<'_, '_>, mut seed: u32) -> Result<bool> {
    let geometry = session.chip().part().geometry;
    (session.bytes(Buffer::Page, 0..geometry.raw_page_size())?).fill(0xff);
    for byte in session.bytes(Buffer::Page, 0..geometry.page_size)? {
        seed = seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        *byte = ((seed >> 24) as u8).min(0xfe);
    }
    session.try_load()?;
    let (_, sent, found) = session.page_and_copy()?;
    Ok(sent.get(..geometry.page_size) == found.get(..geometry.page_size))
}

/// Finds a way to load pages that works. Some controllers split a transfer without saying so, and
/// repeat its opcode for each piece.
pub(crate) fn check_loads(port: &mut Port<'_, '_>) -> Result {
    // There the core sends the commands.
    if port.chip().link().engine == EccEngine::Host {
        return Ok(());
    }
    port.session(Work::READ, |session| {
        session.try_overlap()?;
        let mut trial = 0;
        while !page_arrives(session, trial)? {
            trial += 1;
            if !session.fall_back() {
                (session.dev()).warn(fmt!("no load reads back, so each write will be verified\n"));
                break;
            }
            (session.dev()).notice(fmt!("a page failed the load check; using random loads\n"));
        }
        Ok(())
    })
}
