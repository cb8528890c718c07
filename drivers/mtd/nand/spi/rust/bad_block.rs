// SPDX-License-Identifier: GPL-2.0

//! Bad block markers.

use crate::{
    bus,
    ecc::Verdict,
    flash::Flash,
    oob::MARKER_LEN, //
};
use kernel::{
    mtd::spinand::{
        Device,
        EccEngine, //
    },
    prelude::*, //
};

impl Flash {
    /// The rows of a block that may carry its marker, in order.
    fn marker_rows(&self, block: u32) -> [Option<u32>; 3] {
        let (first, markers) = (self.part.first_row(block), self.part.markers);
        let last = first + self.part.geometry.pages_per_block - 1;
        [
            Some(first),
            markers.second_page.then_some(first + 1),
            markers.last_page.then_some(last),
        ]
    }

    fn read_marker(&mut self, dev: &mut Device<'_>, row: u32) -> Result<[u8; MARKER_LEN]> {
        if self.engine == EccEngine::Host {
            return dev.read_host_marker(row);
        }
        self.run(dev, |this, dev| {
            // The ECC verdict means nothing here. With ECC on, the page serves the next read too.
            let ecc = this.engine == EccEngine::OnDie && !this.part.markers.raw;
            let start = this.part.geometry.page_size;
            this.load(dev, row, ecc, 0)?;
            this.fetch(dev, row, start..start + MARKER_LEN)?;
            this.check_quad(dev)?;
            let marker = &*dev.bytes(start..start + MARKER_LEN)?;
            marker.try_into().map_err(|_| EINVAL)
        })
    }

    /// The number of zero bits in a row's marker.
    fn marker_bits(&mut self, dev: &mut Device<'_>, row: u32) -> Result<u32> {
        let [first, second] = bus::retry(|| self.read_marker(dev, row))?;
        // The datasheets name one byte. On the first page the core's entries look at two.
        let first_page = row & (self.part.geometry.pages_per_block - 1) == 0;
        Ok(first.count_zeros() + if first_page { second.count_zeros() } else { 0 })
    }

    /// Whether a block starts with data under good parity, which no factory bad block does.
    fn is_in_use(&mut self, dev: &mut Device<'_>, block: u32) -> Result<bool> {
        if self.engine != EccEngine::OnDie {
            return Ok(false);
        }
        self.run(dev, |this, dev| {
            let (row, size) = (this.part.first_row(block), this.part.geometry.page_size);
            this.load(dev, row, true, 0)?;
            this.fetch(dev, row, 0..size)?;
            let sound = this
                .loaded
                .is_some_and(|page| page.verdict != Verdict::Failed);
            Ok(sound && !bus::is_blank(dev.bytes(0..size)?))
        })
    }

    pub(crate) fn has_marker(&mut self, dev: &mut Device<'_>, block: u32) -> Result<bool> {
        // The first page goes last: UBI reads its header from it next.
        for row in self.marker_rows(block).iter().rev() {
            let Some(row) = *row else { continue };
            match self.marker_bits(dev, row)? {
                0 => {}
                // No ECC covers the marker. One flip in it must not take a block's data away.
                1 if bus::retry(|| self.is_in_use(dev, block))? => {}
                _ => return Ok(true),
            }
        }
        Ok(false)
    }

    fn write_marker(&mut self, dev: &mut Device<'_>, row: u32) -> Result {
        if self.engine == EccEngine::Host {
            return dev.write_host_marker(row);
        }
        let geometry = self.part.geometry;
        dev.bytes(0..geometry.raw_page_size())?.fill(0xff);
        dev.bytes(geometry.page_size..geometry.page_size + MARKER_LEN)?
            .fill(0);
        self.write(dev, row, false, true)
    }

    /// Tries each marker page twice, and returns whether a marker holds.
    fn try_marking(&mut self, dev: &mut Device<'_>, block: u32) -> Result<bool> {
        let [first, second, last] = self.marker_rows(block);
        for row in &[first, first, second, second, last, last] {
            let Some(row) = *row else { continue };
            // A worn block may report failure and take the marker anyway, or the reverse.
            let written = self.write_marker(dev, row);
            if self.marker_bits(dev, row)? > 1 {
                return Ok(true);
            }
            if matches!(written, Err(error) if error != EIO) {
                written?;
            }
        }
        Ok(false)
    }

    /// Writes a marker where [`Self::has_marker`] finds it again.
    pub(crate) fn put_marker(&mut self, dev: &mut Device<'_>, block: u32) -> Result {
        if self.try_marking(dev, block)? {
            return Ok(());
        }
        // An erase destroys what could still be rescued from the block, so it comes last.
        let erased = self.engine != EccEngine::Host && self.erase_block(dev, block).is_ok();
        if erased && self.try_marking(dev, block)? {
            return Ok(());
        }
        // An error would make UBI go read-only over a block that it has already stopped using.
        dev_warn!(
            dev,
            "block {} takes no marker, and is known as bad only until the next probe\n",
            block
        );
        Ok(())
    }
}
