// SPDX-License-Identifier: GPL-2.0

//! One chip's state, and the core's calls into it.

use crate::{
    array::{
        bad_block,
        write,
        PageCache,
        Reader, //
    },
    chip::{
        Chip,
        Port,
        Work, //
    },
    parts::{
        catalog,
        part::Part, //
    },
    probe,
    protect, //
};
use core::ops::Range;
use kernel::{
    mtd::spinand::{
        self,
        Device,
        Features,
        Id,
        PageRead,
        PageStatus,
        PageWrite, //
    },
    prelude::*,
    seq_file::SeqFile, //
};

pub(crate) struct Flash {
    chip: Chip,
    cache: PageCache,
    reader: Reader,
    locks: Option<protect::Locks>,
    permanent: protect::Permanent,
}

/// Opens every block, as far as the chip lets it.
fn unlock_all(port: &mut Port<'_, '_>) -> Result {
    let wanted = port.chip().part().unlocked();
    let found = port.session(Work::READ, |session| session.write_lock(wanted))?;
    if found != wanted {
        (port.dev()).warn(fmt!("the block locks are frozen at {found:02x}h\n"));
    }
    Ok(())
}

#[vtable]
impl spinand::Driver for Flash {
    type Chip = Part;

    fn matches(id: &Id) -> bool {
        catalog::find(id).is_some()
    }

    fn identify(dev: &mut Device<'_>, id: &Id) -> Result<Part> {
        let mut part = match catalog::find(id) {
            Some(part) => *part,
            None => probe::discover::discover(dev)?,
        };
        probe::identity::check_board(dev, &mut part)?;
        Ok(part)
    }

    fn setup(dev: &mut Device<'_>, part: &Part, features: &mut Features) -> Result<Self> {
        let mut chip = Chip::new(dev, part)?;
        let port = &mut Port::new(&mut chip, dev);
        probe::identity::check(port, part, features)?;
        probe::read_back::check_read_op(port)?;

        let locks = match part.protection {
            Some(protection) => Some(protect::Locks::new(port, protection)?),
            None => unlock_all(port).and(Ok(None))?,
        };
        let permanent = protect::Permanent::new(port)?;
        features.locks = locks.is_some();
        features.permanent_locks = protect::Permanent::limit(port.chip()) > 0;
        features.otp_write_size = protect::Otp::WRITE_UNIT as u16;

        probe::identity::announce(dev, part);
        Ok(Self {
            cache: PageCache::new(dev, &chip)?,
            reader: Reader::new(),
            chip,
            locks,
            permanent,
        })
    }

    fn start(&mut self, dev: &mut Device<'_>) -> Result {
        probe::read_back::check_loads(&mut Port::new(&mut self.chip, dev))
    }

    fn stop(&mut self, dev: &mut Device<'_>) -> Result {
        Port::new(&mut self.chip, dev).stop()
    }

    fn resume(&mut self, dev: &mut Device<'_>) -> Result {
        Port::new(&mut self.chip, dev).resume()
    }

    fn read_page(&mut self, dev: &mut Device<'_>, read: &PageRead) -> Result<PageStatus> {
        let port = &mut Port::new(&mut self.chip, dev);
        self.reader.read(port, &mut self.cache, read)
    }

    fn ecc_status(&mut self, _dev: &mut Device<'_>, status: u8) -> Result<u8> {
        Reader::flips(status)
    }

    fn write_page(&mut self, dev: &mut Device<'_>, page: &PageWrite) -> Result {
        let port = &mut Port::new(&mut self.chip, dev);
        self.reader.interrupt();
        write::page(port, &mut self.cache, page.row, page.ecc, page.following)
    }

    fn erase(&mut self, dev: &mut Device<'_>, block: u32) -> Result {
        self.reader.interrupt();
        write::erase(&mut Port::new(&mut self.chip, dev), &mut self.cache, block)
    }

    fn is_bad(&mut self, dev: &mut Device<'_>, block: u32) -> Result<bool> {
        bad_block::is_bad(&mut Port::new(&mut self.chip, dev), block)
    }

    fn mark_bad(&mut self, dev: &mut Device<'_>, block: u32) -> Result {
        bad_block::mark(&mut Port::new(&mut self.chip, dev), &mut self.cache, block)
    }

    fn before_core_io(&mut self, dev: &mut Device<'_>) -> Result {
        Port::new(&mut self.chip, dev).settle()
    }

    fn after_core_io(&mut self, dev: &mut Device<'_>, wrote: bool) -> Result {
        let work = if wrote { Work::WRITE } else { Work::READ };
        Port::new(&mut self.chip, dev).session(work, |_| Ok(()))
    }

    fn set_lock(&mut self, dev: &mut Device<'_>, blocks: Range<u32>, lock: bool) -> Result {
        let port = &mut Port::new(&mut self.chip, dev);
        (self.locks.as_mut().ok_or(EOPNOTSUPP)?).change(port, blocks.clone(), lock)?;
        if lock {
            return Ok(());
        }
        self.permanent.check_unlocked(port, blocks)
    }

    fn is_locked(&self, mut blocks: Range<u32>) -> bool {
        (self.locks.as_ref()).is_some_and(|locks| {
            blocks.all(|block| locks.has(&self.chip, block) || self.permanent.has(block))
        })
    }

    fn freeze(&mut self, dev: &mut Device<'_>, how: spinand::Freeze) -> Result {
        let locks = self.locks.as_ref().ok_or(EOPNOTSUPP)?;
        locks.freeze(&mut Port::new(&mut self.chip, dev), how)
    }

    fn frozen(&self) -> spinand::Freeze {
        (self.locks.as_ref()).map_or(spinand::Freeze::None, |locks| locks.frozen(&self.chip))
    }

    fn lock_forever(&mut self, dev: &mut Device<'_>, blocks: Range<u32>) -> Result {
        (self.permanent).protect(&mut Port::new(&mut self.chip, dev), blocks)
    }

    fn disable_lock_forever(&mut self, dev: &mut Device<'_>) -> Result {
        protect::Permanent::disable(&mut Port::new(&mut self.chip, dev))
    }

    fn otp_info(
        &mut self,
        dev: &mut Device<'_>,
        area: spinand::OtpArea,
    ) -> Result<spinand::OtpInfo> {
        protect::Otp::of(&self.chip)?.describe(&mut Port::new(&mut self.chip, dev), area)
    }

    fn otp_read(
        &mut self,
        dev: &mut Device<'_>,
        area: spinand::OtpArea,
        offset: usize,
        data: &mut [u8],
    ) -> Result<usize> {
        protect::Otp::of(&self.chip)?.read(&mut Port::new(&mut self.chip, dev), area, offset, data)
    }

    fn otp_write(&mut self, dev: &mut Device<'_>, offset: usize, data: &[u8]) -> Result {
        protect::Otp::of(&self.chip)?.write(&mut Port::new(&mut self.chip, dev), offset, data)
    }

    fn otp_lock(&mut self, dev: &mut Device<'_>, bytes: Range<usize>) -> Result {
        protect::Otp::of(&self.chip)?.lock(&mut Port::new(&mut self.chip, dev), bytes)
    }

    fn show(&self, file: &SeqFile) {
        self.chip.show(file);
        protect::Locks::show(self.locks.as_ref(), &self.chip, file);
        self.permanent.show(file);
        self.cache.show(file);
        self.reader.show(file, self.chip.part().ecc.strength);
    }
}
