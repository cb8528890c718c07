// SPDX-License-Identifier: GPL-2.0

//! What is known about one part.

use core::ops::Range;

/// Pages in an erase block, on every part.
pub const PAGES_PER_BLOCK: u32 = 64;

/// Main-area bytes in an ECC sector.
pub(super) const SECTOR: usize = 512;

/// The datasheet whose command set, register map and protection scheme a part has.
///
/// A part without a datasheet follows its maker's, as far as its [`Source`] says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// Etron EM78x044.
    Em78,
    /// Etron EM73C044VCG.
    Em73,
    /// ESMT F50D2G41XA.
    Esmt,
    /// Zetta ZD35Q1.
    Zetta,
}

/// Where a part's facts come from, which decides what a host may send to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    /// Its datasheet.
    Datasheet,
    /// Public drivers and programmers. An Etron part has the EM78's rules. The others lack what
    /// only their family's datasheet promises, such as a random load that begins a program.
    Drivers,
    /// Linux's C tables, which drive it on real boards. Whatever the C core sends is legal.
    Linux,
}

/// Which of the datasheet's busy times a chip takes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Timing {
    /// The typical time, or the maximum where only that is given.
    #[default]
    Typical,
    /// Half the typical time.
    Half,
    /// The maximum.
    Maximum,
    /// No time at all, for hosts whose clock does not follow the bus.
    Instant,
}

/// One busy time.
#[derive(Clone, Copy, Debug)]
pub struct Busy {
    /// Typical, in microseconds.
    pub typical_us: u32,
    /// Maximum, in microseconds.
    pub max_us: u32,
}

impl Busy {
    /// Returns the time in nanoseconds.
    pub fn ns(self, timing: Timing) -> u64 {
        match timing {
            Timing::Typical => u64::from(self.typical_us) * 1000,
            Timing::Half => u64::from(self.typical_us) * 500,
            Timing::Maximum => u64::from(self.max_us) * 1000,
            Timing::Instant => 0,
        }
    }
}

/// A part's busy times in one ECC mode.
#[derive(Clone, Copy, Debug)]
pub struct Times {
    /// Array to cache, 13h.
    pub read: Busy,
    /// Cache to array, 10h.
    pub program: Busy,
    /// Block erase, D8h.
    pub erase: Busy,
    /// Data register to cache, 30h and 3Fh; zero on parts without them.
    pub cache_read: Busy,
    /// Reset while idle, reading, programming and erasing.
    pub reset: [Busy; 4],
}

/// A run of spare bytes that each ECC sector has.
#[derive(Clone, Copy, Debug)]
pub struct Strip {
    /// Where sector 0's run starts, from the start of the spare area.
    pub offset: usize,
    /// Bytes in a run.
    pub len: usize,
    /// Distance from one sector's run to the next.
    pub stride: usize,
}

/// The layout of the spare area. Bytes in neither strip have no ECC.
#[derive(Clone, Copy, Debug)]
pub struct Spare {
    /// User bytes that ECC covers.
    pub protected: Strip,
    /// Parity. It lies past the end of the spare area if the host cannot address it.
    pub parity: Strip,
}

/// How the status register reports corrected flips.
#[derive(Clone, Copy, Debug)]
pub struct EccCodes {
    /// Rising pairs of the most flips that a code stands for, and the code.
    pub corrected: &'static [(u32, u8)],
    /// The code for an uncorrectable sector.
    pub failed: u8,
}

/// One part.
#[derive(Clone, Debug)]
pub struct Part {
    /// The model name. That of a reading goes on with `/` and a word.
    pub name: &'static str,
    /// The vendor's name.
    pub vendor: &'static str,
    /// Its command set.
    pub family: Family,
    /// Where its facts come from.
    pub source: Source,
    /// Manufacturer and device ID.
    pub id: [u8; 2],
    /// What READ ID gives after those two, before it repeats.
    pub id_tail: &'static [u8],
    /// Main-area bytes in a page.
    pub page_size: usize,
    /// Spare bytes in a page.
    pub oob_size: usize,
    /// Erase blocks.
    pub blocks: u32,
    /// The most blocks that may be bad.
    pub max_bad_blocks: u32,
    /// Planes, 1 or 2. The lowest bit of the block number selects one.
    pub planes: u32,
    /// The pages of a block that may carry the factory's bad-block mark.
    pub marker_pages: &'static [u32],
    /// The first spare bytes that a host can keep at FFh in a good block, to tell it from a bad.
    pub marker_len: usize,
    /// The fastest clock.
    pub max_hz: u32,
    /// The fastest clock for BBh and EBh.
    pub max_io_hz: u32,
    /// Dummy clocks of BBh and EBh, if the part has these commands.
    pub io_dummy_clocks: Option<(u8, u8)>,
    /// Flips that ECC corrects in a sector.
    pub ecc_strength: u32,
    /// Its ECC status codes.
    pub ecc_codes: EccCodes,
    /// Its spare area.
    pub spare: Spare,
    /// Programs allowed on a page between erases, if the datasheet sets a limit.
    pub partial_programs: Option<u8>,
    /// OTP rows that the user may program.
    pub user_otp: Range<u32>,
    /// The OTP row with the ONFI parameter page.
    pub onfi_row: Option<u32>,
    /// The maker and model in the ONFI page, where they are not the part's own.
    pub onfi_names: Option<(&'static str, &'static str)>,
    /// Whether a CASN page follows the ONFI page.
    pub casn: bool,
    /// The OTP row with the unique ID.
    pub unique_id_row: Option<u32>,
    /// Whether it has its family's lock table. If not, any A0h but 00h locks every block.
    pub lock_table: bool,
    /// Groups of four blocks that 2Ch can protect for good.
    pub permanent_groups: u32,
    /// Whether B0h bit 0 is set at power-on and turns on continuous read: the column is ignored,
    /// and the main area of the cache repeats from its start.
    pub continuous_read: bool,
    /// Busy times with ECC on.
    pub times: Times,
    /// Busy times with ECC off.
    pub raw_times: Times,
    /// Initialisation after power-on.
    pub power_on: Busy,
}

impl Part {
    /// Returns the model name, without the word of a reading.
    pub fn base_name(&self) -> &'static str {
        self.name.split('/').next().unwrap_or(self.name)
    }

    /// Returns the whole answer to READ ID.
    pub fn id_bytes(&self) -> impl Iterator<Item = u8> + '_ {
        self.id.iter().chain(self.id_tail).copied()
    }

    /// Whether the byte at `offset` in the spare area holds parity.
    pub fn is_parity(&self, offset: usize) -> bool {
        offset < self.oob_size
            && (0..self.sectors()).any(|sector| {
                let [_, _, parity] = self.sector(sector);
                parity.contains(&(self.page_size + offset))
            })
    }

    /// Returns the most flips that the status can stand for when the worst sector has `flips`, or
    /// `None` if ECC cannot correct so many.
    pub fn reported_flips(&self, flips: u32) -> Option<u32> {
        let mut bounds = self.ecc_codes.corrected.iter().map(|&(most, _)| most);
        bounds.find(|&most| flips <= most)
    }

    /// Returns the number of pages in the array.
    pub const fn pages(&self) -> u32 {
        self.blocks * PAGES_PER_BLOCK
    }

    /// Returns the bytes of a page that the host can address.
    pub const fn raw_page_size(&self) -> usize {
        self.page_size + self.oob_size
    }

    /// Returns the number of ECC sectors in a page.
    pub const fn sectors(&self) -> usize {
        self.page_size / SECTOR
    }

    /// Returns the bytes of a page, hidden parity included.
    pub const fn cells(&self) -> usize {
        let parity = self.spare.parity;
        let end = parity.offset + (self.sectors() - 1) * parity.stride + parity.len;
        self.page_size
            + if end > self.oob_size {
                end
            } else {
                self.oob_size
            }
    }

    /// Returns the columns of a sector: main area, protected spare bytes and parity.
    pub(super) fn sector(&self, sector: usize) -> [Range<usize>; 3] {
        let run = |strip: Strip| {
            let start = self.page_size + strip.offset + sector * strip.stride;
            start..start + strip.len
        };
        let main = sector * SECTOR..(sector + 1) * SECTOR;
        [main, run(self.spare.protected), run(self.spare.parity)]
    }

    /// Returns the plane that holds `row`.
    pub(super) fn plane(&self, row: u32) -> usize {
        ((row / PAGES_PER_BLOCK) & (self.planes - 1)) as usize
    }

    /// Whether four-line commands need the QE bit.
    pub fn has_quad_enable(&self) -> bool {
        matches!(self.family, Family::Em78 | Family::Zetta)
    }

    /// Whether ECC may be switched off.
    pub fn has_raw_access(&self) -> bool {
        self.family != Family::Em73
    }

    /// Whether it is one of the Micron dies that ESMT sells, as the F50D2G41XA is.
    pub(super) fn is_micron(&self) -> bool {
        self.id[0] == 0x2c
    }

    /// Whether it is the part that the datasheet of `family` describes.
    pub(super) fn has_datasheet_of(&self, family: Family) -> bool {
        self.family == family && self.source == Source::Datasheet
    }

    /// Whether the model can hold a part like this. Its indexing relies on these bounds.
    pub(super) fn is_sound(&self) -> bool {
        let Spare { protected, parity } = self.spare;
        (self.page_size == 2048 || self.page_size == 4096)
            && self.oob_size <= 256
            && protected.offset <= 256
            && protected.stride <= 256
            && protected.len <= protected.stride
            && protected.offset + (self.sectors() - 1) * protected.stride + protected.len
                <= self.oob_size
            && parity.offset <= 256
            && parity.stride <= 256
            && parity.len <= parity.stride
            && self.cells() <= super::array::MAX_CELLS
            && self.blocks.is_power_of_two()
            && self.blocks >= 512
            && self.blocks <= 1 << 16
            && (self.planes == 1 || self.planes == 2)
            && self.user_otp.end <= super::storage::OTP_ROWS
            && self.permanent_groups <= 16
            && self.base_name().len() <= 16
            && self.name.len() <= 32
            && self
                .onfi_names
                .is_none_or(|(maker, model)| maker.len() <= 12 && model.len() <= 20)
            && self.vendor.len() <= 12
    }
}
