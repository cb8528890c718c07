// SPDX-License-Identifier: GPL-2.0

//! The parts of the bounce buffer.

use core::ops::Range;
use kernel::{
    mtd::spinand::Device,
    prelude::*, //
};

/// Room for the largest page with its OOB area, in whole cache lines.
const SIZE: usize = 5 * 1024;

/// Where a transfer lands that would not start on a cache line in its own buffer.
const STAGING: usize = 2 * SIZE;

const _: () = assert!(STAGING + SIZE <= Device::BUFFER_SIZE);

/// Room for a page, with each byte at its column.
#[derive(Clone, Copy)]
pub(crate) enum Buffer {
    /// What the core hands over for a write, and takes after a read.
    Page,
    /// A second reading of a page, to compare with: usually its raw copy.
    Copy,
}

impl Buffer {
    /// Where these columns are in the bounce buffer.
    pub(super) fn at(self, columns: Range<usize>) -> Result<Range<usize>> {
        if columns.start > columns.end || columns.end > SIZE {
            return Err(EINVAL);
        }
        let base = self as usize * SIZE;
        Ok(base + columns.start..base + columns.end)
    }

    /// Fills columns by way of `transfer`, which gets a range that suits any DMA engine.
    pub(super) fn fill(
        self,
        dev: &mut Device<'_>,
        columns: Range<usize>,
        transfer: impl FnOnce(&mut Device<'_>, Range<usize>) -> Result,
    ) -> Result {
        let target = self.at(columns.clone())?;
        if columns.start == 0 {
            return transfer(dev, target);
        }
        let staging = STAGING..STAGING + target.len();
        transfer(dev, staging.clone())?;
        dev.buffer().copy_within(staging, target.start);
        Ok(())
    }

    /// The first `len` bytes of [`Self::Page`] and of [`Self::Copy`].
    pub(super) fn both<'a>(dev: &'a mut Device<'_>, len: usize) -> Result<(&'a [u8], &'a [u8])> {
        let (page, copy) = dev.buffer().split_at_checked(SIZE).ok_or(EINVAL)?;
        page.get(..len).zip(copy.get(..len)).ok_or(EINVAL)
    }
}

pub(crate) fn is_blank(bytes: &[u8]) -> bool {
    bytes.iter().all(|&byte| byte == 0xff)
}

/// Counts zero bits, and stops once they are over `limit`.
pub(crate) fn zero_bits(bytes: &[u8], limit: u32) -> u32 {
    let mut zeros = 0;
    for byte in bytes.iter().filter(|&&byte| byte != 0xff) {
        zeros += byte.count_zeros();
        if zeros > limit {
            break;
        }
    }
    zeros
}
