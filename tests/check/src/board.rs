// SPDX-License-Identifier: GPL-2.0

//! A controller and a chip model, and the mishaps that befall the transfers between them.

use crate::{
    mishap::{
        Kind,
        Mishap,
        Schedule, //
    },
    mtd::spinand::{
        time,
        EccEngine,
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
    pub engine: EccEngine,
    pub lines: u8,
    pub max_transfer: usize,
    /// The controller polls the status by itself.
    pub polls: bool,
    pub timing: Timing,
    pub cache_pages: usize,
}

impl Config {
    pub fn id(&self) -> [u8; 2] {
        match self.unlisted {
            true => [0xd5, 0xe7],
            false => self.part.id,
        }
    }
}

pub struct Board {
    pub config: Config,
    pub chip: Chip<Memory, Vec<u8>>,
    /// The driver's warnings and errors.
    pub log: RefCell<String>,
    /// The transfers so far.
    pub transfers: Vec<Kind>,
    /// When each of them ended.
    pub times: Vec<u64>,
    pub mishaps: Schedule,
    /// What the core reads in place of the ID.
    pub misread_id: Option<[u8; 2]>,
    /// The look for a second plane reads the other plane's cache on purpose, so many times.
    pub plane_probes: u64,
    /// The trials send a ZD35Q1GC's commands to a GA that cannot be told from it, so many times.
    pub command_probes: u64,
    /// When the last outage began.
    pub outage_began: u64,
    /// When the present outage ends, and what the bus reads until then.
    outage: Option<(u64, u8)>,
    /// When the last [`Mishap::Gap`] ends.
    gap_end: u64,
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
            times: Vec::new(),
            mishaps: Schedule::new(),
            misread_id: None,
            plane_probes: 0,
            command_probes: 0,
            outage_began: 0,
            outage: None,
            gap_end: 0,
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
        let start = self.mishaps.first().map_or(0, |&(at, _)| at);
        let is_reading = |kind: &Kind| matches!(kind, Kind::Status { .. } | Kind::Register);
        if self.floats() && !self.transfers[start..].iter().any(is_reading) {
            return;
        }
        self.chip.faults.identity = match self.config.unlisted {
            true => Identity::Other(self.config.id()),
            false => Identity::Own,
        };
    }

    fn kind(&self, header: &Header, data: &Data<'_>) -> Kind {
        let column = header.address as usize % (2 * self.config.part.page_size);
        match data {
            Data::None if matches!(header.opcode, 0x06 | 0x10 | 0xd8) => Kind::WriteCommand,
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
            Mishap::Reset | Mishap::SlowReset if self.outage.is_some() => {}
            Mishap::Reset => self.chip.power_cycle(time::now_ns()),
            Mishap::SlowReset => {
                self.chip.power_cycle(time::now_ns());
                time::advance_to(self.chip.ready_at());
            }
            Mishap::Delay => time::spin_us(300),
            Mishap::LateBusy => self.chip.faults.busy_delay_ns = 30_000,
            Mishap::Float => self.chip.faults.identity = Identity::Absent(0),
            Mishap::Gap => self.gap_end = time::now_ns() + 450_000,
            Mishap::Outage { ns, level } => {
                self.outage_began = time::now_ns();
                self.chip.power_off(self.outage_began);
                self.outage = Some((self.outage_began + ns, level));
            }
            _ => {}
        }
    }

    /// Gives the chip its supply back, if that is due.
    fn end_outage(&mut self) {
        if let Some((end, _)) = self.outage.take_if(|(end, _)| *end <= time::now_ns()) {
            self.chip.power_on(end);
        }
    }

    /// Drops the mishaps that are still to come, and lets an outage end.
    pub fn calm_down(&mut self) {
        let next = self.transfers.len();
        self.mishaps.retain(|&(at, _)| at < next);
        time::advance_to(self.outage.map_or(0, |(end, _)| end));
        self.end_outage();
    }

    /// When the status may next read otherwise.
    pub fn next_change(&self) -> Option<u64> {
        self.outage.map(|(end, _)| end).or(self.chip.next_change())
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
        let due = self
            .mishaps
            .iter()
            .find(|(at, _)| *at == self.transfers.len());
        let mishap = due.map(|&(_, mishap)| mishap);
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
        self.end_outage();
        self.transfers.push(self.kind(&header, &data));
        self.times.push(time::now_ns());
        match mishap {
            Some(Mishap::FailBefore) => return Err(EIO),
            Some(Mishap::Unheard) => return Ok(()),
            _ => {}
        }
        if time::now_ns() < self.gap_end {
            if let Data::Read(bytes) = data {
                bytes.fill(0);
            }
            return Ok(());
        }

        let lent = match &mut data {
            Data::None => Data::None,
            Data::Read(bytes) => Data::Read(bytes),
            Data::Write(bytes) => Data::Write(bytes),
        };
        self.chip
            .transact(time::now_ns(), Transaction { header, data: lent });
        self.chip.faults.busy_delay_ns = 0;
        if let Data::Read(bytes) = data {
            if let Some((_, level)) = self.outage {
                bytes.fill(level);
            }
            if let Some(mishap) = mishap {
                self.spoil_reading(mishap, &mut bytes[0]);
            }
        }
        if mishap == Some(Mishap::FailAfter) {
            return Err(EIO);
        }
        Ok(())
    }
}
