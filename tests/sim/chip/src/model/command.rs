// SPDX-License-Identifier: GPL-2.0

//! Transactions, and the command sets that give them meaning.

use super::{
    faults::Faults,
    part::{Family, Part},
};

/// The data phase of a transaction.
#[derive(Debug)]
pub enum Data<'a> {
    /// There is none.
    None,
    /// From the chip to the host.
    Read(&'a mut [u8]),
    /// From the host to the chip.
    Write(&'a [u8]),
}

impl Data<'_> {
    /// Returns its direction, which is [`Direction::None`] without bytes, and its length.
    pub fn extent(&self) -> (Direction, usize) {
        match self {
            Self::Read(bytes) if !bytes.is_empty() => (Direction::Read, bytes.len()),
            Self::Write(bytes) if !bytes.is_empty() => (Direction::Write, bytes.len()),
            _ => (Direction::None, 0),
        }
    }
}

/// Which way a command's data goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// It has no data.
    None,
    /// From the chip to the host.
    Read,
    /// From the host to the chip.
    Write,
}

/// The phases of a command after its opcode, which is always on one line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    /// Address bytes.
    pub address_bytes: u8,
    /// Lines that carry the address.
    pub address_lines: u8,
    /// Clocks between the address and the data.
    pub dummy_clocks: u8,
    /// Lines that carry the data.
    pub data_lines: u8,
}

impl Shape {
    /// Creates a shape from its fields, in their order.
    pub const fn new(
        address_bytes: u8,
        address_lines: u8,
        dummy_clocks: u8,
        data_lines: u8,
    ) -> Self {
        Self {
            address_bytes,
            address_lines,
            dummy_clocks,
            data_lines,
        }
    }

    /// Returns the clocks between the opcode and the data.
    pub(super) fn lead_clocks(self) -> u32 {
        clocks(self.address_bytes.into(), self.address_lines) + u32::from(self.dummy_clocks)
    }

    /// Returns the clocks of a whole transaction with `len` data bytes.
    pub fn clocks(self, len: usize) -> u32 {
        (8 + self.lead_clocks()).saturating_add(clocks(len, self.data_lines))
    }
}

fn clocks(bytes: usize, lines: u8) -> u32 {
    let per_byte = match lines {
        2 => 4,
        4 => 2,
        _ => 8,
    };
    u32::try_from(bytes)
        .unwrap_or(u32::MAX)
        .saturating_mul(per_byte)
}

/// All of a transaction but its data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header {
    /// The opcode.
    pub opcode: u8,
    /// The address.
    pub address: u32,
    /// The phases.
    pub shape: Shape,
    /// The clock, or 0 if it is not known.
    pub hz: u32,
}

impl Header {
    /// Returns a read on one line as a chip sees it that expects `wanted`. Nothing on the wire tells
    /// a third address byte from a dummy byte, which `spi-mem` sends as FFh.
    pub(super) fn as_read_by(self, wanted: Shape) -> Self {
        let sent = self.shape;
        let (address, dummy_clocks) = match (sent.address_bytes, wanted.address_bytes) {
            _ if !matches!(self.opcode, 0x03 | 0x0b) => return self,
            (2, 3) if sent.dummy_clocks >= 8 => ((self.address << 8) | 0xff, sent.dummy_clocks - 8),
            (3, 2) => (self.address >> 8, sent.dummy_clocks.saturating_add(8)),
            _ => return self,
        };
        let shape = Shape {
            address_bytes: wanted.address_bytes,
            dummy_clocks,
            ..sent
        };
        Self {
            address,
            shape,
            ..self
        }
    }
}

/// Everything between one fall of CS# and the next rise.
#[derive(Debug)]
pub struct Transaction<'a> {
    /// The command.
    pub header: Header,
    /// Its data.
    pub data: Data<'a>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Command {
    Reset,
    GetFeature,
    SetFeature,
    ReadId,
    WriteEnable,
    WriteDisable,
    PageRead,
    CacheReadNext,
    CacheReadLast,
    ReadCache,
    Load,
    RandomLoad,
    Program,
    Erase,
    Protect,
    ProtectionStatus,
}

impl Command {
    pub(super) fn direction(self) -> Direction {
        match self {
            Self::GetFeature | Self::ReadId | Self::ReadCache | Self::ProtectionStatus => {
                Direction::Read
            }
            Self::SetFeature | Self::Load | Self::RandomLoad => Direction::Write,
            _ => Direction::None,
        }
    }
}

/// Looks an opcode up in Etron's Tables 3-1, ESMT's "Command Set" or Zetta's Table 5-1.
pub(super) fn decode(part: &Part, faults: &Faults, opcode: u8) -> Option<(Command, Shape)> {
    const BARE: Shape = Shape::new(0, 1, 0, 1);
    const REGISTER: Shape = Shape::new(1, 1, 0, 1);
    const ROW: Shape = Shape::new(3, 1, 0, 1);

    let family = part.family;
    let more_loads = family == Family::Em78 || part.has_datasheet_of(Family::Zetta);
    let io_dummy = || part.io_dummy_clocks.filter(|_| !faults.no_io_reads);
    Some(match opcode {
        0x0f => (Command::GetFeature, REGISTER),
        0x1f => (Command::SetFeature, REGISTER),
        0xff => (Command::Reset, BARE),
        0x06 => (Command::WriteEnable, BARE),
        0x04 => (Command::WriteDisable, BARE),
        0x9f => match family {
            Family::Em78 | Family::Zetta => (Command::ReadId, REGISTER),
            Family::Em73 | Family::Esmt => (Command::ReadId, Shape::new(0, 1, 8, 1)),
        },
        0x13 => (Command::PageRead, ROW),
        0x30 if part.is_micron() => (Command::CacheReadNext, ROW),
        0x3f if part.is_micron() => (Command::CacheReadLast, BARE),
        0x03 if faults.nor_reads => (Command::ReadCache, ROW),
        0x0b if faults.nor_reads => (Command::ReadCache, Shape::new(3, 1, 8, 1)),
        0x03 | 0x0b => (Command::ReadCache, Shape::new(2, 1, 8, 1)),
        0x3b => (Command::ReadCache, Shape::new(2, 1, 8, 2)),
        0x6b => (Command::ReadCache, Shape::new(2, 1, 8, 4)),
        0xbb => (Command::ReadCache, Shape::new(2, 2, io_dummy()?.0, 2)),
        0xeb => {
            let dummy = faults.quad_io_dummy_clocks.unwrap_or(io_dummy()?.1);
            (Command::ReadCache, Shape::new(2, 4, dummy, 4))
        }
        0x02 => (Command::Load, Shape::new(2, 1, 0, 1)),
        0x32 => (Command::Load, Shape::new(2, 1, 0, 4)),
        // The EM73C044VCG does not list these two. They work, and each use is a breach.
        0x84 | 0x34 if faults.no_random_load => return None,
        0x84 => (Command::RandomLoad, Shape::new(2, 1, 0, 1)),
        // Amlogic's driver keeps 34h from Zetta's "GA" parts.
        0x34 if family == Family::Zetta && !more_loads => return None,
        0x34 => (Command::RandomLoad, Shape::new(2, 1, 0, 4)),
        0xc4 if more_loads => (Command::RandomLoad, Shape::new(2, 1, 0, 4)),
        0x72 if more_loads => (Command::RandomLoad, Shape::new(2, 4, 0, 4)),
        0x10 => (Command::Program, ROW),
        0xd8 => (Command::Erase, ROW),
        0x2c if part.permanent_groups != 0 => (Command::Protect, ROW),
        0x7a if family == Family::Em73 => (Command::ProtectionStatus, Shape::new(3, 1, 8, 1)),
        _ => return None,
    })
}
