// SPDX-License-Identifier: GPL-2.0

//! Proof that a dual or quad I/O read works, for parts whose datasheet leaves room for doubt.
//!
//! A pattern goes into the chip's cache and is never programmed, so the check changes nothing and
//! works on a blank chip.

use crate::{
    bus::{
        self,
        SCRATCH, //
    },
    flash::Flash,
    ops, //
};
use kernel::{
    mtd::spinand::{
        Device,
        EccEngine,
        Lines,
        Op, //
    },
    prelude::*, //
};

/// Uses every address line, in both address bytes.
const COLUMN: u32 = 0x5a8;

/// No shift by a clock or more maps this onto itself, and it toggles every data line.
const PATTERN: [u8; 16] = [
    0x1e, 0xd2, 0x00, 0x69, 0xff, 0x87, 0x3c, 0xa5, 0x4b, 0xf0, 0x96, 0x2d, 0xc3, 0x78, 0x5a, 0xe1,
];

fn returns_pattern(dev: &mut Device<'_>, op: &Op) -> Result<bool> {
    let into = SCRATCH..SCRATCH + PATTERN.len();
    dev.bytes(into.clone())?.fill(0);
    bus::read_with(dev, op, COLUMN, into.clone())?;
    Ok(*dev.bytes(into)? == PATTERN)
}

fn reads_back(dev: &mut Device<'_>, op: &Op) -> Result<bool> {
    dev.bytes(0..PATTERN.len())?.copy_from_slice(&PATTERN);
    bus::in_pieces(0..PATTERN.len(), |done, rest| {
        let load = if done == 0 { &ops::LOAD } else { &ops::UPDATE };
        dev.write(load, COLUMN + done as u32, rest)
    })?;
    Ok(returns_pattern(dev, &ops::READ_FAST)? && returns_pattern(dev, op)?)
}

impl Flash {
    /// Replaces the core's choice of read command if it is unproven and cannot be proven.
    pub(crate) fn check_read_op(&mut self, dev: &mut Device<'_>) -> Result {
        let chosen = self.read_op;
        if !self.part.quirks.unproven_io_reads || chosen.address_lines == Lines::One {
            return Ok(());
        }
        let checkable = !self.page_engine && self.engine != EccEngine::Host;
        if checkable && self.run(dev, |_, dev| reads_back(dev, &chosen))? {
            return Ok(());
        }

        self.read_op = (self.part.ops.read.iter().flatten())
            .filter(|op| op.data_lines as u8 <= chosen.data_lines as u8)
            .find(|op| op.address_lines == Lines::One && dev.can_read(op))
            .copied()
            .ok_or(EOPNOTSUPP)?;
        dev_notice!(
            dev,
            "read command {:02x}h {}; using {:02x}h\n",
            chosen.opcode,
            if checkable {
                "failed the read-back check"
            } else {
                "cannot be checked behind this controller"
            },
            self.read_op.opcode
        );
        dev.use_read_op(&self.read_op)
    }
}
