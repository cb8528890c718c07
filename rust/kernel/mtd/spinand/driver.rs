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
    /// Whether to use the on-die or the host ECC engine. A software engine works on raw bytes.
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
    /// Whether to use the on-die or the host ECC engine. A software engine works on raw bytes.
    pub ecc: bool,
}

/// The outcome of a [`PageRead`].
#[derive(Clone, Copy)]
pub enum PageStatus {
    /// The bytes are right, or were read without ECC.
    Corrected {
        /// The most bit flips in one sector.
        flips: u8,
        /// The bit flips that no earlier read has put in the device's total.
        new_flips: u32,
    },
    /// The bytes are as the cells have them.
    Uncorrectable,
}

impl PageStatus {
    /// A page with no flip, or one that was read without ECC.
    pub const CLEAN: Self = Self::Corrected {
        flips: 0,
        new_flips: 0,
    };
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
/// The core holds `spinand_chip.lock` around every call that takes `self`. It offers users only
/// what [`Features`] and the chip's description announce.
pub trait Driver: Send + Sized + 'static {
    /// What never changes about a chip.
    type Chip: Chip;

    /// Whether the driver has an entry for this ID, which the `rest` of the reply follows. It then
    /// wins over the core's own tables.
    fn matches(id: &Id, rest: &[u8]) -> bool;

    /// Says what the chip is.
    ///
    /// Also called for a chip that is in no table at all. [`ENODEV`] means "not mine", and leaves a
    /// chip that the driver has matched to the core's tables.
    fn identify(dev: &mut Device<'_>, id: &Id) -> Result<Self::Chip>;

    /// Configures and unlocks the chip, and calls [`Device::create_dirmaps`].
    fn setup(dev: &mut Device<'_>, chip: &Self::Chip, features: &mut Features) -> Result<Self>;

    /// Leaves the chip idle, for a suspend, an unbind or a shutdown.
    fn stop(&mut self, dev: &mut Device<'_>) -> Result;

    /// Restores the chip's configuration after a suspend, in which it may have lost power.
    fn resume(&mut self, dev: &mut Device<'_>) -> Result;

    /// Reads from a page into [`Device::buffer`].
    fn read_page(&mut self, dev: &mut Device<'_>, read: &PageRead) -> Result<PageStatus>;

    /// Programs a page. After [`EAGAIN`] the core erases the block, and repeats all that the request
    /// has written to it.
    fn write_page(&mut self, dev: &mut Device<'_>, write: &PageWrite) -> Result;

    /// Erases a block. [`EAGAIN`] means that the block is not to blame for the failure.
    fn erase(&mut self, dev: &mut Device<'_>, block: u32) -> Result;

    /// Whether a block carries a bad block marker. The core remembers the answer, not an error.
    fn is_bad(&mut self, dev: &mut Device<'_>, block: u32) -> Result<bool>;

    /// Writes a bad block marker. The core takes the block for bad after any error but [`EROFS`].
    fn mark_bad(&mut self, dev: &mut Device<'_>, block: u32) -> Result;

    /// Locks or unlocks exactly these blocks.
    fn set_lock(&mut self, dev: &mut Device<'_>, blocks: Range<u32>, lock: bool) -> Result;

    /// Whether all of these blocks would refuse a write.
    fn is_locked(&mut self, dev: &mut Device<'_>, blocks: Range<u32>) -> bool;

    /// Keeps the block locks from changing.
    fn freeze(&mut self, dev: &mut Device<'_>, how: Freeze) -> Result;

    /// What keeps the block locks from changing.
    fn frozen(&self) -> Freeze;

    /// Protects these blocks for the life of the chip. The user has confirmed it.
    fn lock_forever(&mut self, dev: &mut Device<'_>, blocks: Range<u32>) -> Result;

    /// Makes the chip refuse further permanent protection. The user has confirmed it.
    fn disable_lock_forever(&mut self, dev: &mut Device<'_>) -> Result;

    /// Describes an OTP area that the chip's description has announced.
    fn otp_info(&mut self, dev: &mut Device<'_>, area: OtpArea) -> Result<OtpInfo>;

    /// Reads from an OTP area, and returns the number of bytes read: fewer at its end.
    fn otp_read(
        &mut self,
        dev: &mut Device<'_>,
        area: OtpArea,
        offset: usize,
        data: &mut [u8],
    ) -> Result<usize>;

    /// Writes all of `data` to the user OTP area.
    fn otp_write(&mut self, dev: &mut Device<'_>, offset: usize, data: &[u8]) -> Result;

    /// Locks these bytes of the user OTP area for good.
    fn otp_lock(&mut self, dev: &mut Device<'_>, bytes: Range<usize>) -> Result;

    /// Fills in the counts for sysfs.
    fn health(&self, health: &mut Health);

    /// Prints the state for debugfs.
    fn show(&self, file: &SeqFile);
}
