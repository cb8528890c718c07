// SPDX-License-Identifier: GPL-2.0

//! Plain values that describe a chip.

use core::ops::Range;

/// What the host sends between the READ ID opcode and the ID.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IdMethod {
    /// Nothing.
    Opcode,
    /// An address byte.
    Address,
    /// A dummy byte.
    Dummy,
}

/// A chip's answer to READ ID.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Id {
    /// The manufacturer and device bytes.
    pub bytes: [u8; 2],
    /// How they were read.
    pub method: IdMethod,
}

/// The number of data lines that carry one phase of an [`Op`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lines {
    /// Standard SPI.
    One = 1,
    /// Dual SPI.
    Two = 2,
    /// Quad SPI.
    Four = 4,
}

/// The shape of a command on the bus. The opcode is always on one line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Op {
    /// The opcode.
    pub opcode: u8,
    /// The number of address bytes, four at most.
    pub address_bytes: u8,
    /// The lines that carry the address and the dummy clocks.
    pub address_lines: Lines,
    /// The clocks between address and data: a whole number of bytes on `address_lines`.
    pub dummy_clocks: u8,
    /// The lines that carry the data.
    pub data_lines: Lines,
    /// The command's own clock ceiling in MHz, or 0 for none.
    pub max_mhz: u8,
}

/// The organisation of a single-die SLC array.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Geometry {
    /// Data bytes in a page.
    pub page_size: usize,
    /// Out-of-band bytes in a page.
    pub oob_size: usize,
    /// Pages in a block.
    pub pages_per_block: u32,
    /// Blocks in the chip.
    pub blocks: u32,
    /// The most blocks that go bad in the chip's life.
    pub max_bad_blocks: u32,
    /// Planes, over which consecutive blocks alternate.
    pub planes: u32,
}

impl Geometry {
    /// Returns the name of a field that the core cannot work with, if there is one.
    pub const fn flaw(&self) -> Option<&'static str> {
        const fn power_of_two(value: usize, min: usize, max: usize) -> bool {
            value.is_power_of_two() && min <= value && value <= max
        }

        if !power_of_two(self.page_size, 2048, 4096) {
            Some("page size")
        } else if self.oob_size < 16 || self.oob_size > 512 || self.oob_size % 8 != 0 {
            Some("OOB size")
        } else if !power_of_two(self.pages_per_block as usize, 32, 256) {
            Some("pages per block")
        } else if !power_of_two(self.blocks as usize, 128, 16384) {
            Some("block count")
        } else if self.max_bad_blocks > self.blocks / 8 {
            Some("bad block limit")
        } else if !power_of_two(self.planes as usize, 1, 2) {
            Some("plane count")
        } else {
            None
        }
    }

    /// The bytes in a page, OOB included.
    #[inline]
    pub const fn raw_page_size(&self) -> usize {
        self.page_size.saturating_add(self.oob_size)
    }
}

/// What an entry of the core's own tables says about a chip.
#[derive(Clone, Copy)]
pub struct TableEntry {
    /// Data bytes in a page.
    pub page_size: usize,
    /// Out-of-band bytes in a page.
    pub oob_size: usize,
    /// The bits that ECC has to correct in one step.
    pub ecc_strength: u8,
    /// The data bytes in one step.
    pub ecc_step: usize,
}

/// What the core needs to know about a chip.
pub struct Description<'a> {
    /// The manufacturer's name.
    pub vendor: &'a str,
    /// The model's name.
    pub model: &'a str,
    /// The manufacturer and device bytes.
    pub id: [u8; 2],
    /// The array.
    pub geometry: Geometry,
    /// The bits that the on-die ECC corrects in one sector.
    pub ecc_strength: u8,
    /// The data bytes in one sector.
    pub ecc_step: usize,
    /// Whether the on-die ECC may be switched off.
    pub raw_access: bool,
    /// The variants of READ FROM CACHE. The core picks the fastest that the board allows.
    pub read_ops: &'a [Option<Op>],
    /// The variants of PROGRAM LOAD.
    pub load_ops: &'a [Option<Op>],
    /// The variants of PROGRAM LOAD RANDOM DATA.
    pub update_ops: &'a [Option<Op>],
    /// The pages in the factory OTP area.
    pub factory_otp_pages: u16,
    /// The pages in the user OTP area.
    pub user_otp_pages: u16,
}

/// What never changes about a chip. The core uses it without the chip's lock.
pub trait Chip: Send + Sync + 'static {
    /// Describes the chip.
    fn description(&self) -> Description<'_>;

    /// Returns a region of the OOB area that is free for users, or [`None`] after the last.
    fn oob_free(&self, section: usize) -> Option<Range<usize>>;

    /// Returns a region of the OOB area that holds ECC parity, or [`None`] after the last.
    fn oob_ecc(&self, section: usize) -> Option<Range<usize>>;
}
