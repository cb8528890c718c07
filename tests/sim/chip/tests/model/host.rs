// SPDX-License-Identifier: GPL-2.0

//! A host that follows the datasheets, and storage in memory.

pub use spinand_chip::*;
use std::collections::HashMap;

#[derive(Clone, Default)]
pub struct Memory {
    pub records: HashMap<Record, Vec<u8>>,
    pub full: bool,
}

impl Storage for Memory {
    fn read(&mut self, record: Record, bytes: &mut [u8]) -> bool {
        self.records
            .get(&record)
            .map(|stored| bytes.copy_from_slice(stored))
            .is_some()
    }

    fn write(&mut self, record: Record, bytes: &[u8]) -> Result<(), StorageFull> {
        if self.full {
            return Err(StorageFull);
        }
        self.records.insert(record, bytes.to_vec());
        Ok(())
    }

    fn remove(&mut self, record: Record) -> bool {
        self.records.remove(&record).is_some()
    }

    fn clear(&mut self) {
        self.records.clear();
    }
}

pub const X1: Shape = Shape::new(2, 1, 8, 1);

pub fn pattern(seed: u32, len: usize) -> Vec<u8> {
    (1..=len as u32)
        .map(|i| ((i + seed * 7919).wrapping_pow(3).wrapping_mul(0x9e37_79b1) >> 24) as u8)
        .collect()
}

pub struct Host {
    pub chip: Chip<Memory, Vec<u8>>,
    pub part: &'static Part,
    pub now: u64,
    pub hz: u32,
}

impl Host {
    pub fn on(name: &str, storage: Memory) -> Self {
        let part = Part::by_name(name).unwrap();
        let chip = Chip::new(part, storage, vec![0; BUFFER_LEN]).unwrap();
        Self {
            chip,
            part,
            now: 0,
            hz: 50_000_000,
        }
    }

    /// A new chip with every block unlocked.
    pub fn new(name: &str) -> Self {
        let mut host = Self::on(name, Memory::default());
        host.unlock();
        host
    }

    pub fn all() -> impl Iterator<Item = Self> {
        Self::of(PARTS)
    }

    pub fn of(parts: impl IntoIterator<Item = &'static Part>) -> impl Iterator<Item = Self> {
        parts.into_iter().map(|part| Self::new(part.name))
    }

    pub fn unlock(&mut self) {
        if self.part.family == Family::Em73 {
            self.set(0xa0, 0x02);
        }
        self.set(0xa0, 0);
    }

    pub fn run(&mut self, opcode: u8, address: u32, shape: Shape, data: Data<'_>) {
        let header = Header {
            opcode,
            address,
            shape,
            hz: self.hz,
        };
        self.chip.transact(self.now, Transaction { header, data });
    }

    pub fn send(&mut self, opcode: u8, address: u32, data: &[u8]) {
        let (shape, _) = self.chip.shape(opcode).unwrap();
        self.run(opcode, address, shape, Data::Write(data));
    }

    pub fn receive(&mut self, opcode: u8, address: u32, shape: Shape, len: usize) -> Vec<u8> {
        let mut bytes = vec![0; len];
        self.run(opcode, address, shape, Data::Read(&mut bytes));
        bytes
    }

    pub fn get(&mut self, register: u32) -> u8 {
        self.receive(0x0f, register, Shape::new(1, 1, 0, 1), 1)[0]
    }

    pub fn set(&mut self, register: u32, value: u8) {
        self.send(0x1f, register, &[value]);
    }

    pub fn wait(&mut self) -> u8 {
        self.now = self.now.max(self.chip.ready_at());
        self.get(0xc0);
        self.get(0xc0)
    }

    pub fn command(&mut self, opcode: u8, row: u32) -> u8 {
        self.send(opcode, row, &[]);
        self.wait()
    }

    /// Runs a command that needs WEL, and returns the status.
    pub fn enabled(&mut self, opcode: u8, row: u32) -> u8 {
        self.send(0x06, 0, &[]);
        self.command(opcode, row)
    }

    pub fn column(&self, row: u32) -> u32 {
        ((row / 64) % self.part.planes) << 12
    }

    /// Loads a whole page, padded with FFh, and starts to program it.
    pub fn start_program(&mut self, row: u32, data: &[u8]) {
        let mut page = data.to_vec();
        page.resize(self.part.raw_page_size(), 0xff);
        self.send(0x06, 0, &[]);
        self.send(0x02, self.column(row), &page);
        self.send(0x10, row, &[]);
    }

    pub fn program(&mut self, row: u32, data: &[u8]) -> u8 {
        self.start_program(row, data);
        self.wait() & 0x0f
    }

    /// Returns a page's ECC status code and its first `len` bytes.
    pub fn read(&mut self, row: u32, len: usize) -> (u8, Vec<u8>) {
        let status = self.command(0x13, row);
        (status >> 4, self.receive(0x0b, self.column(row), X1, len))
    }

    pub fn power_cycle(&mut self) {
        self.chip.power_cycle(self.now);
        self.wait();
    }

    /// Checks the breaches since the last check.
    #[track_caller]
    pub fn expect(&mut self, expected: &[Breach]) {
        let stats = std::mem::take(&mut self.chip.stats);
        let seen: Vec<_> = Breach::ALL
            .iter()
            .copied()
            .filter(|&kind| stats.breaches(kind) != 0)
            .collect();
        assert_eq!(seen, expected, "{}", self.part.name);
    }
}
