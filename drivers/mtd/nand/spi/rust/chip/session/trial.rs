// SPDX-License-Identifier: GPL-2.0

//! The commands of the trials at probe, which program nothing, and the choices that follow them.

use super::{
    LoadMethod,
    Session, //
};
use crate::chip::{
    bus,
    regs::{
        self,
        Status, //
    },
    wait,
    Buffer, //
};
use core::ops::Range;
use kernel::{
    mtd::spinand::{
        time::Instant,
        Op, //
    },
    prelude::*, //
};

impl Session<'_, '_> {
    /// Sends one load with columns of [`Buffer::Page`], and returns those that it has carried.
    pub(crate) fn try_load_op(&mut self, op: &Op, columns: Range<usize>) -> Result<Range<usize>> {
        self.invalidate_cache_register()?;
        let start = columns.start;
        let from = Buffer::Page.at(columns)?;
        self.bus.command(&bus::WRITE_ENABLE, 0)?;
        let len = self.bus.dev.write(op, start as u32, from)?;
        self.bus.command(&bus::WRITE_DISABLE, 0)?;
        Ok(start..start + len)
    }

    /// Reads columns of the chip's cache register with `op`.
    pub(crate) fn try_read_op(&mut self, op: &Op, columns: Range<usize>, into: Buffer) -> Result {
        let columns = self.chip.interface.widen(&self.chip.part, columns);
        self.bus.read_with(op, columns, into)
    }

    /// Replaces the core's choice of commands, before the direct mappings exist.
    pub(crate) fn use_ops(&mut self, read: Op, load: Op, update: Op) -> Result {
        self.bus.dev.use_read_op(&read)?;
        self.bus.dev.use_load_ops(&load, &update)?;
        let interface = &mut self.chip.interface;
        interface.read_op = read;
        interface.load_op = load;
        interface.update_op = update;
        Ok(())
    }

    /// Replaces the random load, which has no direct mapping.
    pub(crate) fn use_update_op(&mut self, update: Op) {
        self.chip.interface.update_op = update;
    }

    /// Chooses how pages are loaded. Unless that is `proven`, each write has to be read back.
    pub(crate) fn use_load_method(&mut self, method: LoadMethod, proven: bool) {
        self.chip.loader.method = method;
        self.chip.loader.proven = proven;
    }

    /// Loads [`Buffer::Page`] as a write would, and reads its data back to [`Buffer::Copy`].
    ///
    /// Returns the method that has carried it, since a short transfer can change that.
    pub(crate) fn try_page_load(&mut self, method: LoadMethod) -> Result<LoadMethod> {
        let geometry = self.chip.part.geometry;
        self.use_load_method(method, false);
        self.load_page(0, geometry.raw_page_size())?;
        self.bus.command(&bus::WRITE_DISABLE, 0)?;
        self.fetch(0, 0..geometry.page_size, Buffer::Copy)?;
        Ok(self.chip.loader.method)
    }

    /// Whether the registers read right during a PAGE READ, on which the datasheets are silent.
    pub(crate) fn try_check_while_reading(&mut self) -> Result<bool> {
        self.invalidate_cache_register()?;
        self.bus.command(&bus::PAGE_READ, 0)?;
        let start = Instant::now();
        let intact = self.is_intact()?;
        // A task that was preempted has read the registers of an idle chip.
        let still_busy = self.bus.status()?.busy();
        wait::until_stable(&mut self.bus, start)?;
        Ok(intact && still_busy)
    }

    /// Whether WRITE ENABLE reaches the chip. `spi-qpic-snand` drops it, and refuses WRITE DISABLE.
    pub(crate) fn try_write_enable(&mut self) -> Result<bool> {
        self.bus.command(&bus::WRITE_ENABLE, 0)?;
        let status = Status::from(self.bus.read_register_stable(regs::STATUS)?);
        if status.write_enabled() {
            self.bus.command(&bus::WRITE_DISABLE, 0)?;
        }
        Ok(status.write_enabled())
    }

    /// Leaves the loads to the host ECC engine, and perhaps the rest of a write to its controller.
    pub(crate) fn use_engine(&mut self, runs_sequences: bool) {
        self.chip.loader.proven = true;
        self.chip.interface.runs_sequences = runs_sequences;
    }

    /// Lets the check that ends a session run while the chip reads ahead.
    pub(crate) fn allow_check_while_reading(&mut self) {
        self.chip.answers_while_reading = true;
    }
}
