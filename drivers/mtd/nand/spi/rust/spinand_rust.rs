// SPDX-License-Identifier: GPL-2.0

//! Etron, ESMT and Zetta SPI NAND chips.
//!
//! A vendor file holds its parts as data ([`part::Part`]). Every other file is one concern that
//! all parts share, most of them as methods of the per-chip state, [`flash::Flash`].
//!
//! The driver follows the datasheets, and has run on simulated chips only.

use core::ops::Range;
use flash::Flash;
use kernel::{
    mtd::spinand::{
        self,
        Device,
        Features,
        Freeze,
        Id,
        OtpArea,
        OtpInfo,
        PageRead,
        PageStatus,
        PageWrite, //
    },
    prelude::*,
    seq_file::SeqFile, //
};
use part::Part;

mod bad_block;
mod bus;
mod casn;
mod catalog;
mod debug;
mod discover;
mod ecc;
mod erased;
mod esmt;
mod etron;
mod flash;
mod flips;
mod identity;
mod lock;
mod lock_table;
mod name;
mod onfi;
mod oob;
mod ops;
mod otp;
mod pace;
mod part;
mod partitions;
mod permanent;
mod read;
mod read_back;
mod regs;
mod write;
mod zetta;

#[cfg(CONFIG_MTD_SPI_NAND_RUST_KUNIT_TEST)]
#[path = "../tests/unit/mod.rs"]
mod tests;

module! {
    type: SpiNandRust,
    name: "spinand_rust",
    description: "Etron, ESMT and Zetta SPI NAND chips",
    license: "GPL",
    // The SPI core names a device after its first compatible, less the vendor.
    alias: [
        "spi-nand-driver",
        "spi:spi-nand",
        "spi:em73c044vcg",
        "spi:em78c044vcg",
        "spi:em78d044vcg",
        "spi:em78e044vce",
        "spi:em78f044vcc",
        "spi:f50d2g41xa",
        "spi:zd35q1gc",
    ],
}

struct SpiNandRust {
    _registration: spinand::Registration,
}

impl kernel::Module for SpiNandRust {
    fn init(_module: &'static ThisModule) -> Result<Self> {
        Ok(Self {
            _registration: spinand::Registration::new::<Flash>()?,
        })
    }
}

#[vtable]
impl spinand::Driver for Flash {
    type Chip = Part;

    fn matches(id: &Id) -> bool {
        catalog::find(id).is_some()
    }

    fn identify(dev: &mut Device<'_>, id: &Id) -> Result<Part> {
        let part = match catalog::find(id) {
            Some(part) => *part,
            None => discover::discover(dev)?,
        };
        identity::check_board(dev, &part)?;
        Ok(part)
    }

    fn setup(dev: &mut Device<'_>, part: &Part, features: &mut Features) -> Result<Self> {
        let mut flash = Self::new(dev, part)?;
        flash.check_identity(dev, features)?;
        flash.check_read_op(dev)?;
        flash.set_up_locks(dev, features)?;
        features.otp_write_size = otp::WRITE_UNIT as u16;
        identity::announce(dev, part);
        Ok(flash)
    }

    fn resume(&mut self, dev: &mut Device<'_>) -> Result {
        self.power_up(dev)
    }

    fn read_page(&mut self, dev: &mut Device<'_>, read: &PageRead) -> Result<PageStatus> {
        self.read(dev, read)
    }

    fn ecc_status(&mut self, dev: &mut Device<'_>, status: u8) -> Result<u8> {
        self.flips(dev, status)
    }

    fn write_page(&mut self, dev: &mut Device<'_>, write: &PageWrite) -> Result {
        self.write(dev, write.row, write.ecc, write.following == 0)
    }

    fn erase(&mut self, dev: &mut Device<'_>, block: u32) -> Result {
        self.erase_block(dev, block)
    }

    fn is_bad(&mut self, dev: &mut Device<'_>, block: u32) -> Result<bool> {
        self.has_marker(dev, block)
    }

    fn mark_bad(&mut self, dev: &mut Device<'_>, block: u32) -> Result {
        self.put_marker(dev, block)
    }

    fn set_lock(&mut self, dev: &mut Device<'_>, blocks: Range<u32>, lock: bool) -> Result {
        self.change_locks(dev, blocks, lock)
    }

    fn is_locked(&self, blocks: Range<u32>) -> bool {
        self.all_locked(blocks)
    }

    fn freeze(&mut self, dev: &mut Device<'_>, how: Freeze) -> Result {
        self.freeze_locks(dev, how)
    }

    fn frozen(&self) -> Freeze {
        self.lock_freeze()
    }

    fn lock_forever(&mut self, dev: &mut Device<'_>, blocks: Range<u32>) -> Result {
        self.protect_permanently(dev, blocks)
    }

    fn disable_lock_forever(&mut self, dev: &mut Device<'_>) -> Result {
        self.disable_permanent_protection(dev)
    }

    fn otp_info(&mut self, dev: &mut Device<'_>, area: OtpArea) -> Result<OtpInfo> {
        self.describe_otp(dev, area)
    }

    fn otp_read(
        &mut self,
        dev: &mut Device<'_>,
        area: OtpArea,
        offset: usize,
        data: &mut [u8],
    ) -> Result<usize> {
        self.read_otp(dev, area, offset, data)
    }

    fn otp_write(&mut self, dev: &mut Device<'_>, offset: usize, data: &[u8]) -> Result {
        self.write_otp(dev, offset, data)
    }

    fn otp_lock(&mut self, dev: &mut Device<'_>, bytes: Range<usize>) -> Result {
        self.lock_otp(dev, bytes)
    }

    fn show(&self, file: &SeqFile) {
        self.print_params(file);
    }
}
