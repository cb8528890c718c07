// SPDX-License-Identifier: GPL-2.0

//! What the values of the block lock register mean.

use core::ops::Range;

/// The register cannot be written while WP# is low.
pub(crate) const BRWD: u8 = 0x80;

/// INV or TB: which end of the chip is locked.
pub(crate) const SIDE: u8 = 0x04;

/// CMP: the other blocks are locked. Only [`Table::Fractions`] has it.
const COMPLEMENT: u8 = 0x02;

/// A datasheet's block protection table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Table {
    /// BP2-BP0 pick from 1/64 to 1/2, INV picks the lower end, and CMP takes the complement.
    Fractions,
    /// BP3-BP0 pick from 1/1024 to 1/2, and bit 2 picks the end.
    Powers {
        /// The value of bit 2 that picks the lower end.
        lower: bool,
    },
}

impl Table {
    /// The bits that select the range.
    pub(crate) const fn mask(self) -> u8 {
        match self {
            Self::Fractions => 0x3e,
            Self::Powers { .. } => 0x7c,
        }
    }

    /// The register after power-on, which locks every block.
    pub(crate) const fn power_on(self) -> u8 {
        match self {
            Self::Fractions => 0x38,
            Self::Powers { .. } => 0x7c,
        }
    }

    /// The settings of the range bits that the driver uses.
    fn settings(self) -> impl Iterator<Item = u8> {
        /// One of two ways to lock block 0 alone. Zetta's table has misprinted its row.
        const DOUBTFUL: u8 = 0x36;
        (0..0x80).filter(move |&bits| bits & !self.mask() == 0 && bits != DOUBTFUL)
    }

    /// The blocks that `register` locks on a chip of `blocks` blocks; `0..0` if none.
    pub(crate) fn decode(self, register: u8, blocks: u32) -> Range<u32> {
        let size = u32::from(register & self.mask()) >> 3;
        let side = register & SIDE != 0;
        let complement = register & COMPLEMENT != 0;
        let (count, lower) = match (self, size) {
            (_, 0) => (0, true),
            (Self::Fractions, 6) if complement => (1, true),
            (Self::Fractions, 1..=5) if complement => (blocks - (blocks >> (7 - size)), !side),
            (Self::Fractions, 1..=6) => (blocks >> (7 - size), side),
            (Self::Powers { lower }, 1..=10) => (blocks >> (11 - size), side == lower),
            _ => (blocks, true),
        };
        if lower {
            0..count
        } else {
            blocks - count..blocks
        }
    }

    /// Of the settings of the range bits whose range is `acceptable`, the one that locks the most.
    ///
    /// Of equals it is the last, which is the way to lock everything that every datasheet lists.
    pub(crate) fn largest(
        self,
        blocks: u32,
        acceptable: &dyn Fn(&Range<u32>) -> bool,
    ) -> Option<u8> {
        let mut best = None;
        let mut most = 1;
        for bits in self.settings() {
            let range = self.decode(bits, blocks);
            if range.len() >= most && acceptable(&range) {
                best = Some(bits);
                most = range.len();
            }
        }
        best
    }

    /// The smallest range that the chip can lock, and that has all of `blocks` in it.
    pub(crate) fn around(self, blocks: u32, inner: &Range<u32>) -> Range<u32> {
        let mut best = 0..blocks;
        for range in self.settings().map(|bits| self.decode(bits, blocks)) {
            if range.start <= inner.start && inner.end <= range.end && range.len() < best.len() {
                best = range;
            }
        }
        best
    }
}
