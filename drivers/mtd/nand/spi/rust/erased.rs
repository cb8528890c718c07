// SPDX-License-Identifier: GPL-2.0

//! Bit flips in erased pages, for chips whose ECC passes those by.
//!
//! UBIFS takes a zero bit in empty space for corruption.

use crate::{
    bus::SCRATCH,
    ecc::Verdict,
    flash::Flash,
    read::Loaded, //
};
use core::ops::Range;
use kernel::{
    mtd::spinand::Device,
    prelude::*, //
};

/// Counts the zero bits in some bytes of the buffer, and stops once they are over `limit`.
#[inline(never)]
fn zeros(dev: &mut Device<'_>, base: usize, bytes: Range<usize>, limit: u8) -> Result<usize> {
    let mut zeros = 0;
    for byte in dev.bytes(base + bytes.start..base + bytes.end)? {
        if *byte != 0xff {
            zeros += byte.count_zeros() as usize;
            if zeros > limit.into() {
                break;
            }
        }
    }
    Ok(zeros)
}

impl Flash {
    /// Sets the buffer to FFh if the `columns` just fetched are from an erased page with no more
    /// flips than ECC would correct. The parity tells that from a page that holds the same bytes.
    pub(crate) fn correct_erased(&mut self, dev: &mut Device<'_>, columns: Range<usize>) -> Result {
        let Some(page) = self.loaded.filter(|page| page.verdict == Verdict::Flips(0)) else {
            return Ok(());
        };
        let (strength, step) = (self.part.ecc.strength, self.part.ecc.step);
        let sectors = (columns.len() >> step.ilog2()) + 2;
        let limit = strength.saturating_mul(sectors as u8);
        if !(1..=limit.into()).contains(&zeros(dev, 0, columns, limit)?) {
            return Ok(());
        }

        self.read_raw(dev, page.row)?;
        self.set_mode(dev, self.normal)?;
        let (geometry, oob) = (&self.part.geometry, &self.part.oob);
        let (mut worst, in_oob) = (0, SCRATCH + geometry.page_size);
        for sector in 0..geometry.page_size >> step.ilog2() {
            let flips = zeros(dev, SCRATCH + sector * step, 0..step, strength)?
                + zeros(dev, in_oob, oob.spare.of_sector(sector), strength)?
                + zeros(dev, in_oob, oob.parity.of_sector(sector), strength)?;
            worst = worst.max(flips);
        }
        let mut erased_flips = 0;
        if worst <= strength.into() {
            dev.bytes(0..geometry.raw_page_size())?.fill(0xff);
            erased_flips = worst as u8;
        }
        self.loaded = Some(Loaded {
            erased_flips,
            flips: None,
            cached: None,
            ..page
        });
        Ok(())
    }
}
