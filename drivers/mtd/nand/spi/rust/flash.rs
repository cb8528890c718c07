// SPDX-License-Identifier: GPL-2.0

//! One chip's state, and the core's calls into it.

use crate::{
    array::{
        bad_block,
        write,
        RamPages,
        Reader,
        Writer, //
    },
    chip::ChipHandle,
    parts::part::Part,
    probe,
    protect, //
};
use core::ops::Range;
use kernel::{
    mtd::spinand::{
        self,
        Device,
        EccEngine,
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
    chip: ChipHandle,
    trials: probe::Trials,
    ram: RamPages,
    reader: Reader,
    writer: Writer,
    locks: protect::Locks,
    permanent: protect::Permanent,
}

/// Says what the chip's ECC means for the layers above.
fn describe_ecc(part: &Part, engine: EccEngine, features: &mut Features) {
    features.oob_needs_data = match engine {
        EccEngine::OnDie => !part.quirks.oob_apart_from_data,
        // Most cover some OOB bytes, and none says which.
        EccEngine::Host => true,
        EccEngine::Other => false,
    };
    if engine == EccEngine::OnDie {
        // MTD's own rule.
        features.bitflip_threshold = (part.least_strength() * 3).div_ceil(4);
    }
}

impl Flash {
    /// UBI takes [`EIO`] for a worn block, which a locked one is not.
    fn check_unlocked(&mut self, dev: &mut Device<'_>, block: u32) -> Result {
        match spinand::Driver::is_locked(self, dev, block..block + 1) {
            true => Err(EROFS),
            false => Ok(()),
        }
    }
}

impl spinand::Driver for Flash {
    type Chip = Part;

    fn matches(id: &Id, rest: &[u8]) -> bool {
        probe::lookup::is_listed(id, rest)
    }

    fn identify(dev: &mut Device<'_>, id: &Id) -> Result<Part> {
        let mut part = probe::lookup::identify(dev, id.bytes)?;
        probe::identity::check_board(dev, &mut part);
        Ok(part)
    }

    fn setup(dev: &mut Device<'_>, part: &Part, features: &mut Features) -> Result<Self> {
        let mut trials = probe::Trials::default();
        let mut chip = ChipHandle::new(dev, part)?;
        let access = &mut chip.access(dev);
        let onfi_is_checked = probe::identity::check_onfi(access, part)?;

        let locks = protect::Locks::new(access)?;
        let permanent = protect::Permanent::new(access)?;
        features.locks = locks.are_offered();
        features.permanent_locks = protect::Permanent::limit(access.chip()) > 0;
        let is_remapped = protect::is_remapped(access.dev());
        features.locks_cannot_hold = is_remapped;
        // MediaTek's remapping replaces the bad blocks that such a check finds.
        features.lazy_bad_block_count = !is_remapped;
        describe_ecc(part, access.chip().interface().engine, features);
        features.otp_write_size = protect::Otp::WRITE_UNIT as u16;

        // A reset spoils a trial, and shows only once the chip is unlocked.
        trials.choose_commands(access)?;
        // A chip that is set to NOR-style reads shows that page only now.
        if !onfi_is_checked && !probe::identity::check_onfi(access, part)? {
            access
                .dev()
                .warn(fmt!("no copy of the ONFI page is intact\n"));
        }
        features.unique_id = probe::identity::read_unique_id(access)?;
        probe::identity::announce(access.dev(), part);
        access.create_dirmaps()?;
        trials.choose_sequences(access)?;
        probe::size::keep_stored(access)?;
        Ok(Self {
            ram: RamPages::new(dev, chip.state())?,
            reader: Reader::new(chip.state()),
            writer: Writer::default(),
            chip,
            trials,
            locks,
            permanent,
        })
    }

    fn stop(&mut self, dev: &mut Device<'_>) -> Result {
        self.chip.access(dev).quiesce()
    }

    fn resume(&mut self, dev: &mut Device<'_>) -> Result {
        self.chip.access(dev).resume()
    }

    fn read_page(&mut self, dev: &mut Device<'_>, read: &PageRead) -> Result<PageStatus> {
        let access = &mut self.chip.access(dev);
        self.reader.read(access, &mut self.ram, read)
    }

    fn write_page(&mut self, dev: &mut Device<'_>, page: &PageWrite) -> Result {
        self.check_unlocked(dev, self.chip.state().part().block_of(page.row))?;
        let access = &mut self.chip.access(dev);
        self.reader.break_sequence();
        self.writer.write(access, &mut self.ram, page)
    }

    fn erase(&mut self, dev: &mut Device<'_>, block: u32) -> Result {
        self.check_unlocked(dev, block)?;
        self.reader.break_sequence();
        write::erase(&mut self.chip.access(dev), &mut self.ram, block)
    }

    fn is_bad(&mut self, dev: &mut Device<'_>, block: u32) -> Result<bool> {
        let access = &mut self.chip.access(dev);
        let next = self.reader.note_marker_check(block);
        bad_block::is_bad(access, &mut self.ram, block, next)
    }

    fn mark_bad(&mut self, dev: &mut Device<'_>, block: u32) -> Result {
        self.check_unlocked(dev, block)?;
        bad_block::mark(&mut self.chip.access(dev), &mut self.ram, block)
    }

    fn set_lock(&mut self, dev: &mut Device<'_>, blocks: Range<u32>, lock: bool) -> Result {
        let access = &mut self.chip.access(dev);
        self.locks.change(access, blocks.clone(), lock)?;
        if lock {
            return Ok(());
        }
        self.permanent.check_unlocked(access, blocks)
    }

    fn is_locked(&mut self, dev: &mut Device<'_>, mut blocks: Range<u32>) -> bool {
        // If this fails, a program or erase meets the same fault, and reports it.
        let _ = self.chip.access(dev).restore_locks();
        let chip = self.chip.state();
        blocks.all(|block| self.locks.is_locked(chip, block) || self.permanent.has(block))
    }

    fn freeze(&mut self, dev: &mut Device<'_>, how: spinand::Freeze) -> Result {
        self.locks.freeze(&mut self.chip.access(dev), how)
    }

    fn frozen(&self) -> spinand::Freeze {
        self.locks.frozen(self.chip.state())
    }

    fn lock_forever(&mut self, dev: &mut Device<'_>, blocks: Range<u32>) -> Result {
        self.permanent.protect(&mut self.chip.access(dev), blocks)
    }

    fn disable_lock_forever(&mut self, dev: &mut Device<'_>) -> Result {
        protect::Permanent::disable(&mut self.chip.access(dev))
    }

    fn otp_info(
        &mut self,
        dev: &mut Device<'_>,
        area: spinand::OtpArea,
    ) -> Result<spinand::OtpInfo> {
        protect::Otp::of(self.chip.state())?.describe(&mut self.chip.access(dev), area)
    }

    fn otp_read(
        &mut self,
        dev: &mut Device<'_>,
        area: spinand::OtpArea,
        offset: usize,
        data: &mut [u8],
    ) -> Result<usize> {
        protect::Otp::of(self.chip.state())?.read(&mut self.chip.access(dev), area, offset, data)
    }

    fn otp_write(&mut self, dev: &mut Device<'_>, offset: usize, data: &[u8]) -> Result {
        protect::Otp::of(self.chip.state())?.write(&mut self.chip.access(dev), offset, data)
    }

    fn otp_lock(&mut self, dev: &mut Device<'_>, bytes: Range<usize>) -> Result {
        protect::Otp::of(self.chip.state())?.lock(&mut self.chip.access(dev), bytes)
    }

    fn health(&self, health: &mut spinand::Health) {
        self.chip.counters().report(health);
        health.stepped_down = self.trials.has_stepped_down();
    }

    fn show(&self, file: &SeqFile) {
        self.chip.state().show(file);
        self.locks.show(self.chip.state(), file);
        self.permanent.show(file);
        self.trials.show(file);
        self.chip.counters().show(file);
        self.ram.show(file);
        self.reader
            .show(file, self.chip.state().part().ecc.strength);
    }
}
