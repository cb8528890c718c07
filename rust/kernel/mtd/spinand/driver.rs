// SPDX-License-Identifier: GPL-2.0

//! What the core asks of a chip driver.

use super::{
    Chip,
    Device,
    Id, //
};
use crate::{
    bindings,
    prelude::*,
    seq_file::SeqFile, //
};
use core::ops::Range;

/// A request to read from a page.
#[non_exhaustive]
pub struct PageRead {
    /// The row address of the page.
    pub row: u32,
    /// The bytes wanted, which go to the same offsets of [`Device::buffer`].
    pub columns: Range<usize>,
    /// How many pages the caller reads right after this one.
    pub following: u32,
    /// Whether the on-die ECC engine is to be used.
    pub ecc: bool,
    /// The read may fail with [`EAGAIN`], and the whole request then starts again. So one check of
    /// the chip can serve for several pages.
    pub repeatable: bool,
}

/// A request to program a page with the data and OOB bytes at the start of [`Device::buffer`].
#[non_exhaustive]
pub struct PageWrite {
    /// The row address of the page.
    pub row: u32,
    /// The request has written no other page of this block.
    pub first_in_block: bool,
    /// How many pages the caller writes right after this one.
    pub following: u32,
    /// Whether the on-die ECC engine is to be used.
    pub ecc: bool,
}

/// The outcome of a [`PageRead`].
pub struct PageStatus {
    /// The status register after the page was loaded, or whatever else is of use to
    /// [`Driver::ecc_status`].
    pub status: u8,
    /// Whether an earlier read has already put this page's bit flips in the device's total.
    pub counted: bool,
}

/// The optional features of a chip.
#[derive(Default)]
#[non_exhaustive]
pub struct Features {
    /// Ranges of blocks can be locked.
    pub locks: bool,
    /// Blocks can be protected permanently.
    pub permanent_locks: bool,
    /// Nothing relies on a check of each block when a partition is added. MTD then counts the bad
    /// blocks only when it is asked.
    pub lazy_bad_block_count: bool,
    /// The free OOB bytes cannot be programmed apart from their page's data.
    pub oob_needs_data: bool,
    /// A layer above replaces a block that refuses a write, so partitions with the `lock` property
    /// are to be read-only.
    pub locks_cannot_hold: bool,
    /// The bit flips in a sector from which UBI is to scrub, or 0 for MTD's default.
    pub bitflip_threshold: u8,
    /// The smallest write to the user OTP area that uses up no other bytes, or 0 for a page.
    pub otp_write_size: u16,
    /// The factory's serial number.
    pub unique_id: Option<[u8; 16]>,
}

/// What a driver has met since the probe.
#[derive(Default)]
#[non_exhaustive]
pub struct Health {
    /// The chip had lost its registers, or did not answer.
    pub resets: u32,
    /// A reading was different the next time.
    pub misreads: u32,
    /// An operation was repeated.
    pub retries: u32,
    /// An operation failed at its last attempt.
    pub given_up: u32,
    /// The chip failed a program in a block that is not locked.
    pub failed_programs: u32,
    /// The chip failed the erase of such a block.
    pub failed_erases: u32,
    /// The chip was at work while its status showed ready.
    pub hidden_busy: u32,
    /// A command failed its trial, and one on fewer lines is in use.
    pub stepped_down: bool,
}

/// What keeps the block locks from changing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub enum Freeze {
    /// Nothing.
    None = bindings::SPINAND_FREEZE_NONE,
    /// The WP# pin, while it is low.
    WriteProtect = bindings::SPINAND_FREEZE_WP,
    /// The chip itself, until it loses power.
    PowerCycle = bindings::SPINAND_FREEZE_POWER_CYCLE,
}

/// One of a chip's one-time programmable areas.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OtpArea {
    /// Written by the factory.
    Factory,
    /// Written by the user.
    User,
}

/// The size and state of an [`OtpArea`].
pub struct OtpInfo {
    /// The size in bytes.
    pub len: u32,
    /// Whether it can no longer be written.
    pub locked: bool,
}

/// A driver for a set of chips. A value of the type is the state of one chip.
///
/// The core holds the chip's lock around every call that takes `self`. Behind a host ECC engine
/// it reads, programs and erases with its own commands. It offers users nothing that needs a method
/// which the driver has left out.
#[vtable]
pub trait Driver: Send + Sized + 'static {
    /// What never changes about a chip.
    type Chip: Chip;

    /// Whether the driver has an entry for this ID. It then wins over the core's own tables.
    fn matches(id: &Id) -> bool;

    /// The same for a chip that only the `rest` of its ID tells from one in the core's tables.
    fn matches_long_id(_id: &Id, _rest: &[u8]) -> bool {
        false
    }

    /// Says what the chip is.
    ///
    /// Also called for a chip that is in no table at all. [`ENODEV`] means "not mine", and leaves a
    /// chip that the driver has matched to the core's tables.
    fn identify(dev: &mut Device<'_>, id: &Id) -> Result<Self::Chip>;

    /// Configures and unlocks the chip.
    fn setup(dev: &mut Device<'_>, chip: &Self::Chip, features: &mut Features) -> Result<Self>;

    /// Finishes the set-up, once [`Device::read_cache`] and [`Device::load_cache`] work.
    fn start(&mut self, _dev: &mut Device<'_>) -> Result {
        Ok(())
    }

    /// Leaves the chip idle, for a suspend, an unbind or a shutdown.
    fn stop(&mut self, _dev: &mut Device<'_>) -> Result {
        Ok(())
    }

    /// Restores the chip's configuration after a suspend, in which it may have lost power.
    fn resume(&mut self, dev: &mut Device<'_>) -> Result;

    /// Reads from a page into [`Device::buffer`].
    fn read_page(&mut self, dev: &mut Device<'_>, read: &PageRead) -> Result<PageStatus>;

    /// Returns the most bit flips corrected in one sector of the page just read, or [`EBADMSG`].
    ///
    /// [`Device::buffer`] is as [`Self::read_page`] left it, and is no longer needed.
    fn ecc_status(&mut self, dev: &mut Device<'_>, status: u8) -> Result<u8>;

    /// Programs a page. After [`EAGAIN`] the core erases the block, and repeats all that the request
    /// has written to it.
    fn write_page(&mut self, dev: &mut Device<'_>, write: &PageWrite) -> Result;

    /// Erases a block. [`EAGAIN`] means that the block is not to blame for the failure.
    fn erase(&mut self, dev: &mut Device<'_>, block: u32) -> Result;

    /// Whether a block carries a bad block marker. The core remembers the answer, not an error.
    fn is_bad(&mut self, dev: &mut Device<'_>, block: u32) -> Result<bool>;

    /// Writes a bad block marker. The core takes the block for bad after any error but [`EROFS`].
    fn mark_bad(&mut self, dev: &mut Device<'_>, block: u32) -> Result;

    /// Is called once the time given to [`Device::start_timer`] has passed.
    fn timer(&mut self) {}

    /// Behind a host ECC engine, serves a read as [`Self::read_page`] would, if the driver has the
    /// bytes in memory and they had no bit flips. Returns whether it has done so.
    fn read_cached(&mut self, _dev: &mut Device<'_>, _read: &PageRead) -> bool {
        false
    }

    /// Readies the chip for a request that the core serves with its own commands.
    ///
    /// After any error, a write fails with [`EIO`] and an erase with [`EAGAIN`].
    fn before_core_io(&mut self, _dev: &mut Device<'_>) -> Result {
        Ok(())
    }

    /// Is called before [`Self::after_core_io`] if such a request has failed, perhaps with the chip
    /// still at work. Returns whether the chip itself reports a failed program or erase.
    ///
    /// If it does not, the core goes on as after [`EAGAIN`] from that method.
    fn core_io_failed(&mut self, _dev: &mut Device<'_>) -> Result<bool> {
        Ok(false)
    }

    /// Follows the request, whatever its outcome. An error here overrules that.
    ///
    /// [`EAGAIN`] means that the chip was disturbed and is in order again. The core then repeats a
    /// read or an erase. It erases a block that was empty and repeats its first write, and fails any
    /// other write with [`EIO`]. After three tries, an erase fails with [`EAGAIN`], and the others
    /// with [`EIO`].
    fn after_core_io(&mut self, _dev: &mut Device<'_>, _wrote: bool) -> Result {
        Ok(())
    }

    /// Locks or unlocks exactly these blocks.
    fn set_lock(&mut self, _dev: &mut Device<'_>, _blocks: Range<u32>, _lock: bool) -> Result {
        Err(EOPNOTSUPP)
    }

    /// Puts back locks that a mishap has changed. Is called before every program and erase.
    fn restore_locks(&mut self, _dev: &mut Device<'_>) {}

    /// Whether all of these blocks are locked. Asked before every program and erase.
    fn is_locked(&self, _blocks: Range<u32>) -> bool {
        false
    }

    /// Keeps the block locks from changing.
    fn freeze(&mut self, _dev: &mut Device<'_>, _how: Freeze) -> Result {
        Err(EOPNOTSUPP)
    }

    /// What keeps the block locks from changing.
    fn frozen(&self) -> Freeze {
        Freeze::None
    }

    /// Protects these blocks for the life of the chip. The user has confirmed it.
    fn lock_forever(&mut self, _dev: &mut Device<'_>, _blocks: Range<u32>) -> Result {
        Err(EOPNOTSUPP)
    }

    /// Makes the chip refuse further permanent protection. The user has confirmed it.
    fn disable_lock_forever(&mut self, _dev: &mut Device<'_>) -> Result {
        Err(EOPNOTSUPP)
    }

    /// Describes an OTP area that [`Description`] announced.
    fn otp_info(&mut self, _dev: &mut Device<'_>, _area: OtpArea) -> Result<OtpInfo> {
        Err(EOPNOTSUPP)
    }

    /// Reads from an OTP area, and returns the number of bytes read: fewer at its end.
    fn otp_read(
        &mut self,
        _dev: &mut Device<'_>,
        _area: OtpArea,
        _offset: usize,
        _data: &mut [u8],
    ) -> Result<usize> {
        Err(EOPNOTSUPP)
    }

    /// Writes all of `data` to the user OTP area.
    fn otp_write(&mut self, _dev: &mut Device<'_>, _offset: usize, _data: &[u8]) -> Result {
        Err(EOPNOTSUPP)
    }

    /// Locks these bytes of the user OTP area for good.
    fn otp_lock(&mut self, _dev: &mut Device<'_>, _bytes: Range<usize>) -> Result {
        Err(EOPNOTSUPP)
    }

    /// Fills in the counts for sysfs.
    fn health(&self, _health: &mut Health) {}

    /// Prints the state for debugfs.
    fn show(&self, _file: &SeqFile) {}
}
