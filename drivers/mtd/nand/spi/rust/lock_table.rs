// SPDX-License-Identifier: GPL-2.0

//! What the values of the block lock register mean.

use core::ops::Range;

/// BRWD: the register cannot be written while WP# is low.
pub(crate) const WRITE_DISABLE: u8 = 0x80;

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

    /// The blocks that `register` locks on a chip of `blocks` blocks; `0..0` if none.
    pub(crate) fn decode(self, register: u8, blocks: u32) -> Range<u32> {
        let size = u32::from(register & self.mask()) >> 3;
        let (side, complement) = (register & 0x04 != 0, register & 0x02 != 0);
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
        let (mut best, mut most) = (None, 1);
        for bits in (0..0x80).filter(|bits| bits & !self.mask() == 0) {
            let range = self.decode(bits, blocks);
            if range.len() >= most && acceptable(&range) {
                (best, most) = (Some(bits), range.len());
            }
        }
        best
    }

    /// The range bits that lock exactly `range`, if there are any.
    pub(crate) fn encode(self, range: &Range<u32>, blocks: u32) -> Option<u8> {
        if range.is_empty() {
            return Some(0);
        }
        self.largest(blocks, &|candidate| candidate == range)
    }
}

/// `a` and `b` together, unless there is a gap between them.
pub(crate) fn union(a: Range<u32>, b: Range<u32>) -> Option<Range<u32>> {
    if a.is_empty() {
        return Some(b);
    }
    (a.start <= b.end && b.start <= a.end).then(|| a.start.min(b.start)..a.end.max(b.end))
}

/// `a` without `b`, unless that leaves two pieces.
pub(crate) fn difference(a: Range<u32>, b: Range<u32>) -> Option<Range<u32>> {
    let (below, above) = (a.start..a.end.min(b.start), a.start.max(b.end)..a.end);
    match (below.is_empty(), above.is_empty()) {
        (true, _) => Some(above),
        (_, true) => Some(below),
        _ => None,
    }
}
