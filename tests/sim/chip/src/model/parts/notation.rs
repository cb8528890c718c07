// SPDX-License-Identifier: GPL-2.0

//! Short forms for the entries.

use super::super::part::{Busy, Strip};

pub(super) const fn us(typical_us: u32, max_us: u32) -> Busy {
    Busy { typical_us, max_us }
}

/// A time for which the datasheet has only a maximum.
pub(super) const fn max(max_us: u32) -> Busy {
    us(max_us, max_us)
}

pub(super) const fn strip(offset: usize, len: usize, stride: usize) -> Strip {
    Strip {
        offset,
        len,
        stride,
    }
}
