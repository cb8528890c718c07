// SPDX-License-Identifier: GPL-2.0

//! How many bits the on-die ECC engine corrected in a page.

use crate::{
    bus::{
        self,
        SCRATCH, //
    },
    ecc::Verdict,
    flash::Flash,
    part::Part,
    read::Loaded, //
};
use core::ops::Range;
use kernel::{
    mtd::spinand::Device,
    prelude::*, //
};

/// Pages read from the array, by the flips in their worst sector.
#[derive(Default)]
pub(crate) struct Histogram {
    pub(crate) corrected: [u32; 25],
    pub(crate) failed: u32,
}

/// The bits in which some bytes differ between two readings.
#[inline(never)]
fn differences(a: &[u8], b: &[u8], bytes: Range<usize>) -> u32 {
    match (a.get(bytes.clone()), b.get(bytes)) {
        (Some(a), Some(b)) if a != b => a.iter().zip(b).map(|(a, b)| (a ^ b).count_ones()).sum(),
        _ => 0,
    }
}

/// The most bits by which one sector differs between two readings of a whole page.
fn worst_sector(part: &Part, corrected: &[u8], raw: &[u8]) -> u32 {
    let differences = |bytes| differences(corrected, raw, bytes);
    let (page_size, step) = (part.geometry.page_size, part.ecc.step);
    let in_oob = |bytes: Range<usize>| page_size + bytes.start..page_size + bytes.end;

    let mut worst = 0;
    for sector in 0..page_size >> step.ilog2() {
        let mut flips = differences(sector * step..(sector + 1) * step)
            + differences(in_oob(part.oob.spare.of_sector(sector)));
        // With ECC on, some parts show FFh in place of the parity.
        let parity = in_oob(part.oob.parity.of_sector(sector));
        let shown = corrected.get(parity.clone()).unwrap_or_default();
        if !bus::is_blank(shown) {
            flips += differences(parity);
        }
        worst = worst.max(flips);
    }
    worst
}

impl Flash {
    /// Returns the flips in the worst sector of the page that was just read, or [`EBADMSG`].
    pub(crate) fn flips(&mut self, dev: &mut Device<'_>, status: u8) -> Result<u8> {
        let page = self.loaded.ok_or(EINVAL)?;
        if let Some(flips) = page.flips {
            return Ok(flips);
        }
        let flips = match self.part.ecc.decoder.decode(status, page.extra) {
            Verdict::Flips(flips) => flips.max(page.erased_flips),
            Verdict::Some(stand_in) => {
                match self.count_flips(dev, page)? {
                    // The flips are in bytes that the chip does not show.
                    0 => stand_in,
                    seen => seen.min(u32::from(self.part.ecc.strength) - 1) as u8,
                }
            }
            Verdict::Failed => {
                self.histogram.failed = self.histogram.failed.saturating_add(1);
                return Err(EBADMSG);
            }
        };
        if let Some(pages) = self.histogram.corrected.get_mut(usize::from(flips)) {
            *pages = pages.saturating_add(1);
        }
        if let Some(cached) = self.loaded.as_mut().filter(|c| c.verdict == page.verdict) {
            cached.flips = Some(flips);
        }
        Ok(flips)
    }

    /// Reads a page without ECC to [`SCRATCH`], within [`Self::run`].
    pub(crate) fn read_raw(&mut self, dev: &mut Device<'_>, row: u32) -> Result {
        self.load(dev, row, false, 0)?;
        let size = self.part.geometry.raw_page_size();
        self.read_cache(dev, row, 0, SCRATCH..SCRATCH + size)
    }

    /// Compares the corrected page at the start of the buffer with what the array holds.
    fn count_flips(&mut self, dev: &mut Device<'_>, page: Loaded) -> Result<u32> {
        self.run(dev, |this, dev| {
            this.read_raw(dev, page.row)?;
            if page.in_part {
                // Put the corrected page back, so that its other parts need no new count.
                this.load(dev, page.row, true, 0)?;
            }
            let (corrected, raw) = dev.buffer().split_at_checked(SCRATCH).ok_or(EINVAL)?;
            Ok(worst_sector(&this.part, corrected, raw))
        })
    }
}
