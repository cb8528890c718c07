// SPDX-License-Identifier: GPL-2.0

//! Layouts of the out-of-band area.

use core::ops::Range;

/// The bytes at the start of the OOB area that the bad block marker takes, on most parts.
pub(crate) const MARKER_LEN: usize = 2;

/// Equal runs of bytes, one for each ECC sector.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Sections {
    pub(crate) start: u16,
    pub(crate) len: u16,
    pub(crate) stride: u16,
    pub(crate) count: u8,
}

impl Sections {
    pub(crate) const NONE: Self = Self::packed(0, 0, 0);

    /// Runs with nothing between them.
    pub(crate) const fn packed(start: u16, len: u16, count: u8) -> Self {
        Self::spaced(start, len, len, count)
    }

    /// Runs that start `stride` bytes apart.
    pub(crate) const fn spaced(start: u16, len: u16, stride: u16, count: u8) -> Self {
        Self {
            start,
            len,
            stride,
            count,
        }
    }

    /// The run of one sector; empty if there is none.
    pub(crate) const fn of_sector(&self, sector: usize) -> Range<usize> {
        if sector >= self.count as usize {
            return 0..0;
        }
        let start = self.start as usize + sector * self.stride as usize;
        start..start + self.len as usize
    }

    pub(crate) const fn end(&self) -> usize {
        self.of_sector((self.count as usize).wrapping_sub(1)).end
    }

    /// The `n`th of the regions, without the bytes below `from`.
    fn region(&self, from: usize, n: usize) -> Option<Range<usize>> {
        self.regions()
            .map(|region| region.start.max(from)..region.end)
            .filter(|region| !region.is_empty())
            .nth(n)
    }

    /// The runs as MTD sees them, adjacent ones joined.
    fn regions(self) -> impl Iterator<Item = Range<usize>> {
        let joined = self.stride == self.len;
        let count = if joined {
            self.count.min(1)
        } else {
            self.count
        };
        (0..count.into()).map(move |sector| match self.of_sector(sector) {
            first if joined => first.start..self.end(),
            run => run,
        })
    }
}

/// Who owns which OOB bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Layout {
    /// The bytes that can be written with ECC on.
    pub(crate) spare: Sections,
    /// How many bytes at the start are kept from users, for the marker.
    pub(crate) reserved: usize,
    /// The parity, unless the chip hides it.
    pub(crate) parity: Sections,
}

impl Layout {
    pub(crate) fn free(&self, section: usize) -> Option<Range<usize>> {
        self.spare.region(self.reserved, section)
    }

    pub(crate) fn ecc(&self, section: usize) -> Option<Range<usize>> {
        self.parity.region(0, section)
    }

    /// How much of the OOB area a program with ECC on has to load: all but trailing parity.
    pub(crate) const fn writable(&self, oob_size: usize) -> usize {
        let parity = &self.parity;
        if parity.stride == parity.len && parity.end() == oob_size {
            parity.start as usize
        } else {
            oob_size
        }
    }

    /// Names what makes the layout impossible, if anything does.
    pub(crate) const fn flaw(&self, oob_size: usize) -> Option<&'static str> {
        if self.reserved > oob_size {
            return Some("marker length");
        }
        if self.spare.end() > oob_size || self.spare.stride < self.spare.len {
            return Some("free OOB region");
        }
        if self.parity.end() > oob_size
            || self.parity.stride < self.parity.len
            || (self.parity.count > 0
                && (self.parity.len == 0 || (self.parity.start as usize) < self.reserved))
        {
            return Some("parity region");
        }
        let mut i = 0;
        while i < self.spare.count as usize {
            let mut j = 0;
            while j < self.parity.count as usize {
                let spare = self.spare.of_sector(i);
                let parity = self.parity.of_sector(j);
                if spare.start < parity.end && parity.start < spare.end {
                    return Some("OOB layout, whose regions overlap");
                }
                j += 1;
            }
            i += 1;
        }
        None
    }
}
