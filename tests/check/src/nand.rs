// SPDX-License-Identifier: GPL-2.0

//! What the SPI NAND core and the seam do around the driver: its probe, and requests as pages.

use crate::{
    board::Board,
    flash::Flash,
    mtd::spinand::{
        Chip,
        Device,
        Driver,
        Features,
        Id,
        IdMethod,
        Op,
        PageRead,
        PageStatus,
        PageWrite, //
    },
    parts::part::Part,
    prelude::*, //
};
use spinand_chip::{
    Breach,
    PAGES_PER_BLOCK, //
};

/// A probed chip.
pub struct Nand<'a> {
    pub driver: Flash,
    pub dev: Device<'a>,
    pub part: Part,
    pub features: Features,
}

impl<'a> Nand<'a> {
    pub fn probe(board: &'a mut Board) -> Result<Self> {
        // The core reads the ID with transfers of its own.
        let id = Id {
            bytes: board.misread_id.unwrap_or(board.config.id()),
            method: IdMethod::Address,
        };
        let mut dev = Device::new(board);
        let part = Flash::identify(&mut dev, &id)?;
        dev.board.plane_probes = dev.board.chip.stats.breaches(Breach::Plane);

        let chip = part.description();
        let widest =
            |ops: &[Option<Op>]| *ops.iter().flatten().find(|op| dev.can_read(op)).unwrap();
        dev.ops = Some([chip.read_ops, chip.load_ops, chip.update_ops].map(widest));

        let mut features = Features::default();
        let driver = Flash::setup(&mut dev, &part, &mut features)?;
        if dev.board.config.part.name.contains("/no-onfi") {
            dev.board.command_probes = dev.board.chip.stats.breaches(Breach::UnknownCommand);
        }
        Ok(Self {
            driver,
            dev,
            part,
            features,
        })
    }

    pub fn page_size(&self) -> usize {
        self.dev.board.config.part.page_size
    }

    /// Reads `len` bytes from a column of `row` on, and returns them with their worst flips.
    pub fn read(
        &mut self,
        row: u32,
        column: usize,
        len: usize,
        ecc: bool,
    ) -> Result<(Vec<u8>, u8)> {
        match self.read_pages(row, column, len, ecc, true) {
            Err(EAGAIN) => self.read_pages(row, column, len, ecc, false),
            result => result,
        }
    }

    fn read_pages(
        &mut self,
        row: u32,
        column: usize,
        len: usize,
        ecc: bool,
        repeatable: bool,
    ) -> Result<(Vec<u8>, u8)> {
        let size = self.page_size();
        let pages = (column + len).div_ceil(size) as u32;
        let mut data = Vec::new();
        let mut worst: Result<u8> = Ok(0);
        for page in 0..pages {
            let start = if page == 0 { column } else { 0 };
            let read = PageRead {
                row: row + page,
                columns: start..size.min(start + len - data.len()),
                following: pages - 1 - page,
                ecc,
                repeatable,
            };
            let status = self.driver.read_page(&mut self.dev, &read)?;
            data.extend_from_slice(self.dev.bytes(read.columns)?);
            let flips = match status {
                PageStatus::Corrected { flips, .. } => Ok(flips),
                PageStatus::Uncorrectable => Err(EBADMSG),
            };
            worst = worst.and_then(|worst| Ok(worst.max(flips?)));
        }
        Ok((data, worst?))
    }

    /// Writes whole pages from `row` on.
    pub fn write(&mut self, row: u32, data: &[u8], ecc: bool) -> Result {
        let pages: Vec<_> = (row..).zip(data.chunks(self.page_size())).collect();
        let end = row + pages.len() as u32;
        pages
            .chunk_by(|a, b| a.0 / PAGES_PER_BLOCK == b.0 / PAGES_PER_BLOCK)
            .try_for_each(|pages| self.finish_block(pages, end, ecc))
    }

    fn finish_block(&mut self, pages: &[(u32, &[u8])], end: u32, ecc: bool) -> Result {
        let block = pages[0].0 / PAGES_PER_BLOCK;
        for tries_left in (0..3).rev() {
            match self.write_block(pages, end, ecc) {
                Err(EAGAIN) => {}
                result => return result,
            }
            if tries_left == 0 || self.driver.erase(&mut self.dev, block).is_err() {
                break;
            }
        }
        Err(EIO)
    }

    fn write_block(&mut self, pages: &[(u32, &[u8])], end: u32, ecc: bool) -> Result {
        for &(row, page) in pages {
            let raw_size = self.part.geometry.raw_page_size();
            self.dev.bytes(0..raw_size)?.fill(0xff);
            self.dev.bytes(0..page.len())?.copy_from_slice(page);
            let write = PageWrite {
                row,
                first_in_block: row == pages[0].0,
                following: end - 1 - row,
                ecc,
            };
            self.driver.write_page(&mut self.dev, &write)?;
        }
        Ok(())
    }

    pub fn erase(&mut self, block: u32) -> Result {
        self.driver.erase(&mut self.dev, block)
    }

    pub fn is_bad(&mut self, block: u32) -> Result<bool> {
        self.driver.is_bad(&mut self.dev, block)
    }
}
