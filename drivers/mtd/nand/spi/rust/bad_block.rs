// SPDX-License-Identifier: GPL-2.0

//! Bad block markers.

use crate::{
    bus,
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
    fn marker_rows(&self, block: u32) -> impl DoubleEndedIterator<Item = u32> {
        let (first, markers) = (self.part.first_row(block), self.part.markers);
        let last = first + self.part.geometry.pages_per_block - 1;
        [
            Some(first),
            markers.second_page.then_some(first + 1),
            markers.last_page.then_some(last),
        ]
        .into_iter()
        .flatten()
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
            let marker = &*dev.bytes(start..start + MARKER_LEN)?;
            marker.try_into().map_err(|_| EINVAL)
        })
    }

    fn row_is_marked(&mut self, dev: &mut Device<'_>, row: u32) -> Result<bool> {
        let [first, second] = bus::retry(|| self.read_marker(dev, row))?;
        // The datasheets name one byte. On the first page the core's entries look at two.
        let first_page = row & (self.part.geometry.pages_per_block - 1) == 0;
        Ok(first != 0xff || (first_page && second != 0xff))
    }

    pub(crate) fn has_marker(&mut self, dev: &mut Device<'_>, block: u32) -> Result<bool> {
        // The first page goes last: UBI reads its header from it next.
        for row in self.marker_rows(block).rev() {
            if self.row_is_marked(dev, row)? {
                return Ok(true);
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
        self.write(dev, row, false)
    }

    /// Writes a marker where [`Self::has_marker`] finds it again.
    pub(crate) fn put_marker(&mut self, dev: &mut Device<'_>, block: u32) -> Result {
        for row in self.marker_rows(block) {
            for _ in 0..3 {
                // A worn block may report failure and take the marker anyway, or the reverse.
                let written = self.write_marker(dev, row);
                if self.row_is_marked(dev, row)? {
                    return Ok(());
                }
                if matches!(written, Err(error) if error != EIO) {
                    return written;
                }
            }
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
