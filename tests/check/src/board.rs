// SPDX-License-Identifier: GPL-2.0

//! A controller and a chip model, and the mishap that befalls one transfer between them.

use crate::{
    mtd::spinand::{
        time,
        Op, //
    },
    prelude::*, //
};
use spinand_chip::{
    Chip,
    Data,
    Family,
    Header,
    Identity,
    Part,
    Record,
    Shape,
    Storage,
    StorageFull,
    Timing,
    Transaction,
    BUFFER_LEN, //
};
use std::{
    cell::RefCell,
    collections::HashMap, //
};

const GET_FEATURE: u8 = 0x0f;
const STATUS: u32 = 0xc0;
const BUSY: u8 = 0x01;

/// The time that the controller needs to start a transfer.
const SETUP_NS: u64 = 5000;

#[derive(Clone, Default)]
pub struct Memory(HashMap<Record, Vec<u8>>);

impl Storage for Memory {
    fn read(&mut self, record: Record, bytes: &mut [u8]) -> bool {
        let found = self.0.get(&record);
        found
            .inspect(|found| bytes.copy_from_slice(found))
            .is_some()
    }

    fn write(&mut self, record: Record, bytes: &[u8]) -> Result<(), StorageFull> {
        self.0.insert(record, bytes.to_vec());
        Ok(())
    }

    fn remove(&mut self, record: Record) -> bool {
        self.0.remove(&record).is_some()
    }

    fn clear(&mut self) {
        self.0.clear();
    }
}

#[derive(Clone, Copy)]
pub struct Config {
    pub part: &'static Part,
    /// Its ID is in no table, so the driver has to read its CASN page.
    pub unlisted: bool,
    pub lines: u8,
    pub max_transfer: usize,
    /// The controller polls the status by itself.
    pub polls: bool,
    pub timing: Timing,
    pub cache_pages: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mishap {
    /// This bit of a register reading or a read-back arrives inverted.
    WrongBit(u8),
    /// A dip in its supply resets the chip, and the transfer finds it starting.
    Reset,
    /// The same, while the host is held up until the chip is ready.
    SlowReset,
    /// The transfer fails before the chip has seen any of it.
    FailBefore,
    /// The transfer fails after the chip has seen all of it.
    FailAfter,
    /// The task is kept from running for 300 us.
    Delay,
    /// A busy chip shows ready. The EM73C shows the whole status of a finished operation.
    EarlyReady,
    /// The chip shows busy only 30 us after this command.
    LateBusy,
    /// The bus reads 00h from here to the end of the next call that reads it: a lasting fault.
    Float,
}

/// What a transfer was, as far as that decides which mishaps can befall it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Command,
    Status {
        busy: bool,
    },
    /// Another register, or a reply of a byte or two.
    Register,
    /// A read from the cache for the driver's own use.
    ReadBack,
    /// Bytes that the driver only carries.
    Payload,
}

impl Kind {
    pub fn mishaps(self) -> Vec<Mishap> {
        use Mishap::*;
        let mut mishaps = vec![Reset, SlowReset, FailBefore, FailAfter, Delay, Float];
        match self {
            Self::Command => mishaps.push(LateBusy),
            Self::Status { .. } | Self::Register => mishaps.extend((0..8).map(WrongBit)),
            Self::ReadBack => mishaps.extend([WrongBit(0), WrongBit(7)]),
            Self::Payload => {}
        }
        if self == (Self::Status { busy: true }) {
            mishaps.push(EarlyReady);
        }
        mishaps
    }
}

pub struct Board {
    pub config: Config,
    pub chip: Chip<Memory, Vec<u8>>,
    /// The driver's warnings and errors.
    pub log: RefCell<String>,
    /// The transfers so far.
    pub transfers: Vec<Kind>,
    /// A mishap, and the number of the transfer that it befalls.
    pub mishap: Option<(usize, Mishap)>,
    /// Reads from the cache below this column are for a caller, whose data no driver can check.
    pub payload_end: usize,
}

impl Board {
    pub const HZ: u32 = 50_000_000;

    pub fn new(config: Config, memory: Memory) -> Self {
        let mut chip = Chip::new(config.part, memory, vec![0; BUFFER_LEN]).unwrap();
        chip.faults.timing = config.timing;
        chip.faults.early_ready = true;
        // That would be a second mishap beside each that is tried.
        chip.faults.false_ready = false;
        let mut board = Self {
            config,
            chip,
            log: RefCell::default(),
            transfers: Vec::new(),
            mishap: None,
            payload_end: 0,
        };
        board.end_float();
        board
    }

    pub fn floats(&self) -> bool {
        self.chip.faults.identity == Identity::Absent(0)
    }

    /// Ends a float that has lasted for a reading. No driver could notice a shorter one.
    pub fn end_float(&mut self) {
        let start = self.mishap.map_or(0, |(at, _)| at);
        let is_reading = |kind: &Kind| matches!(kind, Kind::Status { .. } | Kind::Register);
        if self.floats() && !self.transfers[start..].iter().any(is_reading) {
            return;
        }
        self.chip.faults.identity = match self.config.unlisted {
            true => Identity::Other([0xd5, 0xe7]),
            false => Identity::Own,
        };
    }

    fn kind(&self, header: &Header, data: &Data<'_>) -> Kind {
        let column = header.address as usize % (2 * self.config.part.page_size);
        match data {
            Data::None => Kind::Command,
            Data::Write(_) => Kind::Payload,
            Data::Read(_) if (header.opcode, header.address) == (GET_FEATURE, STATUS) => {
                let status = self.chip.registers(time::now_ns()).status;
                Kind::Status {
                    busy: status & BUSY != 0,
                }
            }
            Data::Read(_) if header.shape.address_bytes != 2 => Kind::Register,
            Data::Read(_) if column < self.payload_end => Kind::Payload,
            Data::Read(_) => Kind::ReadBack,
        }
    }

    fn before_transfer(&mut self, mishap: Mishap) {
        match mishap {
            Mishap::Reset => self.chip.power_cycle(time::now_ns()),
            Mishap::SlowReset => {
                self.chip.power_cycle(time::now_ns());
                time::advance_to(self.chip.ready_at());
            }
            Mishap::Delay => time::spin_us(300),
            Mishap::LateBusy => self.chip.faults.busy_delay_ns = 30_000,
            Mishap::Float => self.chip.faults.identity = Identity::Absent(0),
            _ => {}
        }
    }

    fn spoil_reading(&self, mishap: Mishap, byte: &mut u8) {
        match mishap {
            Mishap::WrongBit(bit) => *byte ^= 1 << bit,
            Mishap::EarlyReady if self.config.part.family == Family::Em73 => *byte = 0,
            Mishap::EarlyReady => *byte &= !BUSY,
            _ => {}
        }
    }

    pub fn transfer(&mut self, op: &Op, address: u32, mut data: Data<'_>) -> Result {
        let due = self.mishap.filter(|&(at, _)| at == self.transfers.len());
        let mishap = due.map(|(_, mishap)| mishap);
        let header = Header {
            opcode: op.opcode,
            address,
            shape: Shape::new(
                op.address_bytes,
                op.address_lines as u8,
                op.dummy_clocks,
                op.data_lines as u8,
            ),
            hz: Self::HZ,
        };
        if let Some(mishap) = mishap {
            self.before_transfer(mishap);
        }
        let clocks = u64::from(header.shape.clocks(data.extent().1));
        time::advance_to(time::now_ns() + SETUP_NS + clocks * 1_000_000_000 / u64::from(Self::HZ));
        self.transfers.push(self.kind(&header, &data));
        if mishap == Some(Mishap::FailBefore) {
            return Err(EIO);
        }

        let lent = match &mut data {
            Data::None => Data::None,
            Data::Read(bytes) => Data::Read(bytes),
            Data::Write(bytes) => Data::Write(bytes),
        };
        self.chip
            .transact(time::now_ns(), Transaction { header, data: lent });
        self.chip.faults.busy_delay_ns = 0;
        if let (Some(mishap), Data::Read(bytes)) = (mishap, data) {
            self.spoil_reading(mishap, &mut bytes[0]);
        }
        if mishap == Some(Mishap::FailAfter) {
            return Err(EIO);
        }
        Ok(())
    }
}
