// SPDX-License-Identifier: GPL-2.0

//! The commands that move data to and from the cache register, in which parts differ.

use kernel::mtd::spinand::{
    Lines::{
        self,
        Four,
        One,
        Two, //
    },
    Op, //
};

/// A command on one line.
pub(crate) const fn command(opcode: u8, address_bytes: u8, dummy_clocks: u8) -> Op {
    Op {
        opcode,
        address_bytes,
        address_lines: One,
        dummy_clocks,
        data_lines: One,
        max_mhz: 0,
    }
}

const fn cache(opcode: u8, address_lines: Lines, dummy_clocks: u8, data_lines: Lines) -> Op {
    Op {
        address_lines,
        data_lines,
        ..command(opcode, 2, dummy_clocks)
    }
}

pub(crate) const READ: Op = cache(0x03, One, 8, One);
pub(crate) const READ_FAST: Op = cache(0x0b, One, 8, One);
/// What Micron's dies make of [`READ`] once they are set to NOR-style reads, which is for good.
pub(crate) const READ_NOR: Op = command(0x03, 3, 0);
pub(crate) const READ_X2: Op = cache(0x3b, One, 8, Two);
pub(crate) const READ_X4: Op = cache(0x6b, One, 8, Four);
pub(crate) const LOAD: Op = cache(0x02, One, 0, One);
pub(crate) const LOAD_X4: Op = cache(0x32, One, 0, Four);
pub(crate) const UPDATE: Op = cache(0x84, One, 0, One);
pub(crate) const UPDATE_X4: Op = cache(0x34, One, 0, Four);

pub(crate) const fn read_dual_io(dummy_clocks: u8, max_mhz: u8) -> Op {
    Op {
        max_mhz,
        ..cache(0xbb, Two, dummy_clocks, Two)
    }
}

pub(crate) const fn read_quad_io(dummy_clocks: u8, max_mhz: u8) -> Op {
    Op {
        max_mhz,
        ..cache(0xeb, Four, dummy_clocks, Four)
    }
}

/// A part's variants of the cache commands, widest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Variants {
    pub(crate) read: [Option<Op>; 6],
    pub(crate) load: [Option<Op>; 2],
    pub(crate) update: [Option<Op>; 2],
}

impl Variants {
    /// The variants that send their address on one line, and so are the same on every part.
    pub(crate) const COMMON: Self = Self {
        read: [
            None,
            Some(READ_X4),
            None,
            Some(READ_X2),
            Some(READ_FAST),
            Some(READ),
        ],
        load: [Some(LOAD_X4), Some(LOAD)],
        update: [Some(UPDATE_X4), Some(UPDATE)],
    };

    /// The common variants, and a part's own dual and quad I/O reads.
    pub(crate) const fn all(dual_io: Op, quad_io: Op) -> Self {
        let mut all = Self::COMMON;
        all.read[0] = Some(quad_io);
        all.read[2] = Some(dual_io);
        all
    }
}
