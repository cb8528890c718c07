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

/// Sends a command that changes the chip's contents.
///
/// A chip whose write enable latch is clear ignores it and reports no failure, so the latch is
/// checked first. It is clear if the chip has just lost power, and with it the loaded data.
pub(crate) fn commit(dev: &mut Device<'_>, op: &Op, address: u32) -> Result {
    if !Status::from(dev.read_register(regs::STATUS)?).write_enabled() {
        dev_err!(dev, "the chip did not accept WRITE ENABLE\n");
        return Err(EIO);
    }
    dev.command(op, address)
}

impl Flash {
    /// Programs a page of the main array from the start of the buffer.
    pub(crate) fn write(&mut self, dev: &mut Device<'_>, row: u32, ecc: bool) -> Result {
        self.run(dev, |this, dev| {
            this.set_mode(dev, this.array_mode(ecc))?;
            this.program(dev, row, this.part.random_load != RandomLoad::AnyTime)
        })
    }

    /// Programs a page in the current mode. `enable_first` puts WRITE ENABLE before the loads.
    pub(crate) fn program(&mut self, dev: &mut Device<'_>, row: u32, enable_first: bool) -> Result {
        self.loaded = None;
        let geometry = &self.part.geometry;
        // PROGRAM LOAD need not clear the cache, so every byte that gets programmed is loaded.
        let len = if self.ecc_is_on() && !self.page_engine {
            geometry.page_size + self.part.oob.writable(geometry.oob_size)
        } else {
            geometry.raw_page_size()
        };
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

        commit(dev, &ops::PROGRAM_EXECUTE, row)?;
        let status = self.paces.program.wait(dev, Until::Ready)?;
        self.check(dev, status.program_failed())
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
            dev.command(&ops::WRITE_ENABLE, 0)?;
            commit(dev, &ops::BLOCK_ERASE, this.part.first_row(block))?;
            let status = this.paces.erase.wait(dev, Until::Ready)?;
            this.check(dev, status.erase_failed())
        })
    }

    /// Turns a failure bit into an error. [`EIO`] makes UBI retire the block, which would be wrong
    /// if the chip refused because a dip in its supply has locked it.
    fn check(&self, dev: &mut Device<'_>, failed: bool) -> Result {
        if !failed {
            Ok(())
        } else if dev.read_register(regs::LOCK)? != self.lock {
            dev_err!(dev, "the block locks changed by themselves\n");
            Err(EROFS)
        } else {
            Err(EIO)
        }
    }
}
