// SPDX-License-Identifier: GPL-2.0

//! All that the driver knows about one part.

use super::{
    ecc::Ecc,
    lock_table::{
        self,
        Table, //
    },
    name::Name,
    oob::{
        self,
        Layout, //
    },
    ops::Variants, //
};
use core::{
    ffi::CStr,
    ops::Range, //
};
use kernel::mtd::spinand::{
    Chip,
    Description,
    Geometry,
    Op, //
};

/// What tells a part from others with the same manufacturer and device bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ToldBy {
    /// Nothing more is needed.
    Id,
    /// The third ID byte is [`CONTINUATION`], where GigaDevice repeats the first.
    ThirdIdByte,
    /// It has an ONFI page, and the part that is told by the same ID has none.
    OnfiPage,
}

/// JEDEC's continuation code.
pub(crate) const CONTINUATION: u8 = 0x7f;

/// When the core takes a part for one of GigaDevice's, which has half as many blocks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum HalfSize {
    Never,
    Always,
    /// The core's right entry needs five ID bytes, and some controllers give four.
    WithShortId,
}

/// What commands on four lines need. No entry can leave it out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum QuadEnable {
    /// Nothing.
    Always,
    /// Bit 0 of the configuration register, which turns WP# into a data line.
    ConfigBit,
}

/// When PROGRAM LOAD RANDOM DATA is allowed, which a controller that splits a page needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RandomLoad {
    /// After WRITE ENABLE.
    AfterWriteEnable,
    /// After WRITE ENABLE and either PROGRAM LOAD or PAGE READ. That is safe without a datasheet.
    AfterLoadOrPageRead,
    /// Only after a PAGE READ, as part of an internal data move.
    AfterPageRead,
    /// The datasheet does not list the command. It is used, with a warning, if nothing else can be.
    Undocumented,
}

/// How a bad block is marked. The first page may always carry the marker.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Markers {
    /// How many bytes at the start of the OOB area are FFh in a good block.
    pub(crate) len: usize,
    pub(crate) second_page: bool,
    pub(crate) last_page: bool,
    /// How many zero bits make a marker on one of those two pages.
    pub(crate) later_zeros: u32,
    /// The ECC engine covers the marker, or may, so it is read with ECC off.
    pub(crate) raw: bool,
}

impl Markers {
    /// Where the core looks.
    pub(crate) const FIRST_PAGE: Self = Self {
        len: oob::MARKER_LEN,
        second_page: false,
        last_page: false,
        later_zeros: 1,
        raw: true,
    };
    pub(crate) const FIRST_TWO_PAGES: Self = Self {
        second_page: true,
        ..Self::FIRST_PAGE
    };
    /// Every page that any vendor uses.
    pub(crate) const ANY_PAGE: Self = Self {
        last_page: true,
        ..Self::FIRST_TWO_PAGES
    };
}

/// Typical busy times in microseconds. They are only where the waits start from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Timing {
    pub(crate) read: u16,
    pub(crate) program: u16,
    pub(crate) erase: u16,
}

/// A part's block protection.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Protection {
    pub(crate) table: Table,
    /// Bits of the lock register that must be set before the others can change.
    pub(crate) enable: u8,
    /// Only 00h is known to leave every block open.
    pub(crate) open_is_zero: bool,
    /// Bit 5 of the configuration register freezes the locks until a power cycle.
    pub(crate) lock_down: bool,
    /// Command 7Ah tells whether a block is protected.
    pub(crate) status_command: bool,
    /// How many groups of four blocks command 2Ch can protect for good.
    pub(crate) permanent_groups: u8,
}

impl Protection {
    /// A lock register and nothing more.
    pub(crate) const fn plain(table: Table) -> Self {
        Self {
            table,
            enable: 0,
            open_is_zero: false,
            lock_down: false,
            status_command: false,
            permanent_groups: 0,
        }
    }

    /// The lock register for these range bits.
    ///
    /// It avoids 00h and the value after power-on, so that one reading of it tells a working chip
    /// from a dead bus and from a chip that was reset. Where no block is locked, or all are, the bit
    /// that picks the end of the chip makes no difference.
    pub(crate) const fn register(&self, bits: u8) -> u8 {
        let register = bits | self.enable;
        if (register == 0 && !self.open_is_zero) || register == self.table.power_on() {
            register ^ lock_table::SIDE
        } else {
            register
        }
    }
}

/// How to learn that the OTP area is locked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum OtpLockState {
    /// OTP_PRT stays set in the configuration register.
    ConfigBit,
    /// Row 0 reads as zeros in the mode that sets the lock.
    StatePage,
    /// The datasheet offers no way, so the driver leaves a note in the area before it locks it.
    Note,
    /// No way is known, so the area shows as unlocked.
    Unknown,
}

/// A part's one-time programmable pages.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct OtpLayout {
    /// The factory's pages start at row 0.
    pub(crate) factory_pages: u16,
    pub(crate) first_user_row: u16,
    pub(crate) user_pages: u16,
    pub(crate) lock_state: OtpLockState,
    /// A RESET completes the return to the main array.
    pub(crate) reset_on_exit: bool,
    /// Users see what the core shows: whole pages with their OOB bytes, and no ECC.
    pub(crate) raw: bool,
}

/// Departures from the common behaviour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Quirks {
    /// After any command the chip may show ready and then busy again.
    pub(crate) false_ready: bool,
    /// The datasheet allows nothing but the status check until a PAGE READ has ended.
    pub(crate) only_status_while_reading: bool,
    /// Bit 0 of the configuration register turns on continuous read, which has no OOB bytes.
    pub(crate) continuous_read_bit: bool,
    /// What a read shows in place of the parity means nothing.
    pub(crate) unreadable_parity: bool,
    /// The dummy clocks of the dual and quad I/O reads are in doubt, so they are tried first.
    pub(crate) unproven_io_reads: bool,
    /// Erased pages may get a clean ECC status, whatever flips they have.
    pub(crate) erased_without_ecc: bool,
    /// After power-on the chip may show ready while it still ignores WRITE ENABLE.
    pub(crate) late_writes: bool,
    /// Once its OTP area is locked, the chip may ignore a PAGE READ of it.
    pub(crate) locked_otp_may_be_mute: bool,
    /// The OTP row of the ONFI parameter page.
    pub(crate) onfi_row: Option<u8>,
    /// The OTP row of the unique ID.
    pub(crate) unique_id_row: Option<u8>,
    /// Sources disagree on whether it has a second plane, so the probe looks for one.
    pub(crate) planes_in_doubt: bool,
    /// Boards may hold data that was laid out for half of its blocks.
    pub(crate) half_size: HalfSize,
    /// ECC does not cover the first free OOB bytes, so they can be programmed before the data.
    pub(crate) oob_apart_from_data: bool,
    /// The ECC strength of a weaker part with the same ID, which the probe cannot always rule out.
    pub(crate) namesake_strength: Option<u8>,
    /// A part with the same ID that this entry drives just as well.
    pub(crate) twin: Option<&'static str>,
}

impl Quirks {
    pub(crate) const NONE: Self = Self {
        false_ready: false,
        only_status_while_reading: false,
        continuous_read_bit: false,
        unreadable_parity: false,
        unproven_io_reads: false,
        erased_without_ecc: false,
        late_writes: false,
        locked_otp_may_be_mute: false,
        onfi_row: None,
        unique_id_row: None,
        planes_in_doubt: false,
        half_size: HalfSize::Never,
        oob_apart_from_data: false,
        namesake_strength: None,
        twin: None,
    };
}

/// One part.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Part {
    pub(crate) vendor: Name,
    pub(crate) model: Name,
    /// The optional device tree compatible that names it.
    pub(crate) compatible: Option<&'static CStr>,
    /// The manufacturer and device bytes.
    pub(crate) id: [u8; 2],
    pub(crate) told_by: ToldBy,
    /// A CASN page wins over the entry. A kernel without the entry has used that page, so boards
    /// hold data in its OOB layout.
    pub(crate) casn_first: bool,
    pub(crate) geometry: Geometry,
    /// The clock ceiling of all commands, if it is known.
    pub(crate) max_hz: Option<u32>,
    pub(crate) ops: Variants,
    pub(crate) quad_enable: QuadEnable,
    pub(crate) random_load: RandomLoad,
    pub(crate) ecc: Ecc,
    pub(crate) oob: Layout,
    pub(crate) markers: Markers,
    pub(crate) timing: Timing,
    pub(crate) protection: Option<Protection>,
    pub(crate) otp: Option<OtpLayout>,
    pub(crate) quirks: Quirks,
}

/// The usual array: one plane, 64 pages a block, and 20 bad blocks in 1024.
pub(crate) const fn geometry(page_size: usize, oob_size: usize, blocks: u32) -> Geometry {
    Geometry {
        page_size,
        oob_size,
        pages_per_block: 64,
        blocks,
        max_bad_blocks: blocks.saturating_mul(20) / 1024,
        planes: 1,
    }
}

impl Part {
    /// A nameless part of which no more is known: every other choice is safe for any chip.
    pub(crate) const fn cautious(id: [u8; 2], geometry: Geometry, ecc: Ecc, oob: Layout) -> Self {
        Self {
            vendor: Name::new(b""),
            model: Name::new(b""),
            compatible: None,
            id,
            told_by: ToldBy::Id,
            casn_first: true,
            geometry,
            max_hz: None,
            ops: Variants::COMMON,
            quad_enable: QuadEnable::ConfigBit,
            random_load: RandomLoad::AfterPageRead,
            ecc,
            oob,
            markers: Markers::ANY_PAGE,
            timing: Timing {
                read: 50,
                program: 300,
                erase: 2000,
            },
            protection: None,
            otp: None,
            quirks: Quirks {
                late_writes: true,
                ..Quirks::NONE
            },
        }
    }

    /// A part that differs from this one only in its name, its device byte and its size.
    pub(crate) const fn sibling(self, model: &str, device: u8, blocks: u32) -> Self {
        Self {
            model: Name::new(model.as_bytes()),
            compatible: None,
            id: [self.id[0], device],
            geometry: Geometry {
                planes: self.geometry.planes,
                ..geometry(self.geometry.page_size, self.geometry.oob_size, blocks)
            },
            ..self
        }
    }

    /// The same part with this clock ceiling.
    pub(crate) const fn up_to_mhz(self, mhz: u32) -> Self {
        Self {
            max_hz: Some(mhz * 1_000_000),
            ..self
        }
    }

    pub(crate) const fn first_row(&self, block: u32) -> u32 {
        block.saturating_mul(self.geometry.pages_per_block)
    }

    pub(crate) const fn block_of(&self, row: u32) -> u32 {
        row >> self.geometry.pages_per_block.ilog2()
    }

    pub(crate) const fn is_last_in_block(&self, row: u32) -> bool {
        self.block_of(row) != self.block_of(row + 1)
    }

    /// The ECC sectors in a page.
    pub(crate) const fn sectors(&self) -> usize {
        self.geometry.page_size >> self.ecc.step.ilog2()
    }

    /// The columns of a sector's data, its spare bytes and its parity.
    pub(crate) fn sector(&self, sector: usize) -> [Range<usize>; 3] {
        let size = self.geometry.page_size;
        let step = self.ecc.step;
        let in_oob = |bytes: Range<usize>| size + bytes.start..size + bytes.end;
        [
            sector * step..(sector + 1) * step,
            in_oob(self.oob.spare.of_sector(sector)),
            in_oob(self.oob.parity.of_sector(sector)),
        ]
    }

    /// The bits that its ECC corrects in a sector, whichever chip has answered with its ID.
    pub(crate) fn least_strength(&self) -> u8 {
        self.quirks.namesake_strength.unwrap_or(self.ecc.strength)
    }

    /// Whether the lock register may hold this value after power-on.
    pub(crate) fn powers_on_with(&self, lock: u8) -> bool {
        match self.protection {
            Some(protection) => lock == protection.table.power_on(),
            None => lock != 0,
        }
    }

    pub(crate) const fn plane(&self, row: u32) -> u32 {
        self.block_of(row) & (self.geometry.planes - 1)
    }

    /// The address of a byte in the cache register of a row's plane.
    pub(crate) const fn cache_address(&self, row: u32, column: usize) -> u32 {
        (self.plane(row) << (self.geometry.page_size.ilog2() + 1)) | column as u32
    }

    const fn ops_are_sound(ops: &[Option<Op>]) -> bool {
        let mut any = false;
        let mut i = 0;
        while i < ops.len() {
            if let Some(op) = ops[i] {
                any = true;
                if op.dummy_clocks % (8 / op.address_lines as u8) != 0 {
                    return false;
                }
            }
            i += 1;
        }
        any
    }

    /// Names what makes the entry impossible, if anything does. No such entry is ever used.
    pub(crate) const fn flaw(&self) -> Option<&'static str> {
        if let Some(flaw) = self.geometry.flaw() {
            Some(flaw)
        } else if let Some(flaw) = self.ecc.flaw() {
            Some(flaw)
        } else if !matches!(self.markers.len, 1..=oob::MARKER_LEN)
            || self.markers.len > self.oob.reserved
        {
            Some("marker length")
        } else if let Some(flaw) = self.oob.flaw(self.geometry.oob_size) {
            Some(flaw)
        } else if !Self::ops_are_sound(&self.ops.read) {
            Some("read commands")
        } else if !Self::ops_are_sound(&self.ops.load) {
            Some("load commands")
        } else if !Self::ops_are_sound(&self.ops.update) {
            Some("random load commands")
        } else if self.markers.raw && self.ecc.always_on {
            Some("marker, which cannot be read raw")
        } else if matches!(self.told_by, ToldBy::OnfiPage) && self.quirks.onfi_row.is_none() {
            Some("ONFI row")
        } else if matches!(self.protection, Some(p) if p.permanent_groups > 16) {
            Some("number of permanent groups")
        } else {
            None
        }
    }
}

impl Chip for Part {
    fn description(&self) -> Description<'_> {
        Description {
            vendor: self.vendor.as_str(),
            model: self.model.as_str(),
            id: self.id,
            geometry: self.geometry,
            ecc_strength: self.ecc.strength,
            ecc_step: self.ecc.step,
            raw_access: !self.ecc.always_on,
            read_ops: &self.ops.read,
            load_ops: &self.ops.load,
            update_ops: &self.ops.update,
            factory_otp_pages: self.otp.map_or(0, |otp| otp.factory_pages),
            user_otp_pages: self.otp.map_or(0, |otp| otp.user_pages),
        }
    }

    fn oob_free(&self, section: usize) -> Option<Range<usize>> {
        self.oob.free(section)
    }

    fn oob_ecc(&self, section: usize) -> Option<Range<usize>> {
        self.oob.ecc(section)
    }
}
