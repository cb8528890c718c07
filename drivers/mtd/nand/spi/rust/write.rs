// SPDX-License-Identifier: GPL-2.0

//! Programming pages and erasing blocks.

use crate::{
    bus,
    flash::Flash,
    ops,
    pace::Until,
    part::RandomLoad,
    regs::{
        self,
        Status, //
    }, //
};
use kernel::{
    mtd::spinand::{
        Device,
        Op, //
    },
    prelude::*, //
};

/// Sends WRITE ENABLE, and then a command that needs it.
///
/// A chip whose latch is clear ignores the command and reports no failure, so the latch is checked.
pub(crate) fn enable_and_send(dev: &mut Device<'_>, op: &Op, address: u32) -> Result {
    dev.command(&ops::WRITE_ENABLE, 0)?;
    if !Status::from(dev.read_register(regs::STATUS)?).write_enabled() {
        dev_err!(dev, "the chip did not accept WRITE ENABLE\n");
        return Err(EIO);
    }
    dev.command(op, address)
}

impl Flash {
    /// Programs a page of the main array from the start of the buffer.
    pub(crate) fn write(
        &mut self,
        dev: &mut Device<'_>,
        row: u32,
        ecc: bool,
        last: bool,
    ) -> Result {
        let (plane, size) = (self.part.plane(row), self.part.geometry.page_size);
        let after_blank_oob = self.blank_oob == Some(plane);
        self.run(dev, |this, dev| {
            this.set_mode(dev, this.array_mode(ecc))?;
            // PROGRAM LOAD need not clear the cache, so every byte that gets programmed is loaded.
            // FFh is left out only if the datasheet promises to clear, and it is there anyway.
            let mut len = this.load_len();
            let sparing = ecc && this.part.quirks.load_clears_cache && !this.page_engine;
            let blank_oob = sparing && bus::is_blank(dev.bytes(size..len)?);
            if blank_oob && after_blank_oob {
                len = size;
            }
            let enable_first = this.part.random_load != RandomLoad::AnyTime;
            let failed = this.program(dev, row, len, enable_first)?;
            this.blank_oob = blank_oob.then_some(plane);
            // After a dip in the supply the next page fails, so only the last needs the check.
            if failed || last {
                this.check(dev, failed)?;
            }
            Ok(())
        })
    }

    /// The bytes of a page that can be programmed in the current mode.
    pub(crate) fn load_len(&self) -> usize {
        let geometry = &self.part.geometry;
        if self.ecc_is_on() && !self.page_engine {
            geometry.page_size + self.part.oob.writable(geometry.oob_size)
        } else {
            geometry.raw_page_size()
        }
    }

    /// Programs a page in the current mode, and returns whether the chip reports a failure.
    /// `enable_first` puts WRITE ENABLE before the loads.
    pub(crate) fn program(
        &mut self,
        dev: &mut Device<'_>,
        row: u32,
        len: usize,
        enable_first: bool,
    ) -> Result<bool> {
        self.loaded = None;
        let by_data_move = self.part.random_load == RandomLoad::AfterPageRead;
        let (mut loaded, mut enabled) = (0, false);

        if !(by_data_move && self.split_loads) {
            if enable_first {
                dev.command(&ops::WRITE_ENABLE, 0)?;
                enabled = true;
            }
            loaded = dev.load_cache(self.part.plane(row), len)?;
        }
        if loaded < len {
            self.note_split(dev);
            if by_data_move {
                // Move the page onto itself, and replace all of it on the way.
                self.read_array(dev, row)?;
                (loaded, enabled) = (0, false);
            }
            bus::in_pieces(loaded..len, |_, rest| {
                let address = self.part.cache_address(row, rest.start);
                dev.write(&self.update_op, address, rest)
            })?;
        }
        if !enabled {
            dev.command(&ops::WRITE_ENABLE, 0)?;
        }

        dev.command(&ops::PROGRAM_EXECUTE, row)?;
        Ok(self.paces.program.wait(dev, Until::Ready)?.program_failed())
    }

    fn note_split(&mut self, dev: &Device<'_>) {
        self.split_loads = true;
        if self.part.random_load == RandomLoad::Undocumented && !self.warned_of_split {
            self.warned_of_split = true;
            dev_warn!(
                dev,
                "the controller splits pages: using command {:02x}h, which the datasheet omits\n",
                self.update_op.opcode
            );
        }
    }

    pub(crate) fn erase_block(&mut self, dev: &mut Device<'_>, block: u32) -> Result {
        self.run(dev, |this, dev| {
            this.loaded = None;
            enable_and_send(dev, &ops::BLOCK_ERASE, this.part.first_row(block))?;
            let status = this.paces.erase.wait(dev, Until::Ready)?;
            this.check(dev, status.erase_failed())
        })
    }

    /// Judges a program or erase.
    ///
    /// A dip in the supply resets the chip, which then reports success for what it dropped and
    /// failure for all that follows. It shows in the locks. Neither is [`EIO`], which would make
    /// UBI retire the block.
    fn check(&self, dev: &mut Device<'_>, failed: bool) -> Result {
        if dev.read_register(regs::LOCK)? != self.lock {
            dev_err!(dev, "the block locks changed by themselves\n");
            Err(EROFS)
        } else if !failed {
            Ok(())
        } else if self.has_unknown_locks() {
            Err(EROFS)
        } else {
            Err(EIO)
        }
    }
}
