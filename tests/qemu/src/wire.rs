// SPDX-License-Identifier: GPL-2.0

//! Turns what a controller does between two edges of CS# into a transaction for the model.
//!
//! The header that the model gets is what was seen, not what the command needs, so the model
//! judges the lines, the dummy clocks and the clock rate.

use crate::Chip;
use spinand_chip::{Breach, Data, Direction, Header, Shape, Stuck, Transaction};
use std::{fmt::Write, io};

const GET_FEATURE: u8 = 0x0f;
const PAGE_READ: u8 = 0x13;
/// The bytes in each piece that a Cadence controller makes of a load.
const PIECE_LEN: usize = 256;

/// What a controller does in one transfer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Transfer {
    /// It sends and receives a byte on one line each. The command says which of them counts.
    Duplex(u8),
    /// It sends a byte on this many lines.
    Send(u8, u8),
    /// It receives a byte on this many lines.
    Receive(u8),
    /// It gives one clock and drives nothing.
    Dummy,
}

/// A command that is under way.
struct Command {
    seen: Header,
    wanted: Shape,
    direction: Direction,
    /// The bytes sent, or those that the chip has ready.
    data: Vec<u8>,
    received: usize,
    /// It has done something that a header cannot express.
    garbled: bool,
}

/// Notes the lines of a byte. Returns `false` if they differ from those earlier in its phase.
fn same_lines(phase: &mut u8, first: bool, lines: u8) -> bool {
    if first {
        *phase = lines;
    }
    *phase == lines
}

impl Command {
    fn send(&mut self, byte: u8, lines: u8) {
        let seen = &mut self.seen.shape;
        if self.received != 0 {
            self.garbled = true;
        } else if seen.address_bytes < self.wanted.address_bytes && seen.dummy_clocks == 0 {
            self.garbled |= !same_lines(&mut seen.address_lines, seen.address_bytes == 0, lines);
            seen.address_bytes += 1;
            self.seen.address = (self.seen.address << 8) | u32::from(byte);
        } else if self.direction == Direction::Read {
            self.idle(8 / lines.max(1));
        } else {
            self.garbled |= !same_lines(&mut seen.data_lines, self.data.is_empty(), lines);
            self.data.push(byte);
        }
    }

    fn idle(&mut self, clocks: u8) {
        self.garbled |= !self.data.is_empty();
        self.seen.shape.dummy_clocks = self.seen.shape.dummy_clocks.saturating_add(clocks);
    }

    fn chip_drives(&self) -> bool {
        self.direction == Direction::Read
            && self.seen.shape.address_bytes >= self.wanted.address_bytes
            && self.seen.shape.dummy_clocks >= self.wanted.dummy_clocks
    }

    fn uses_cache(&self) -> bool {
        self.wanted.address_bytes == 2
    }

    /// The model wants a read's length in advance. This reads up to the end of the cache, which
    /// breaks no rule, and repeats the command with more only if the host goes on.
    fn receive(&mut self, chip: &mut Chip, now: u64, lines: u8) -> u8 {
        self.garbled |= !same_lines(&mut self.seen.shape.data_lines, self.received == 0, lines);
        if self.received == 0 || self.received == self.data.len() {
            let part = chip.part();
            let column = self.seen.address as usize % (2 * part.page_size);
            let len = match self.received {
                0 if self.uses_cache() => part.raw_page_size().saturating_sub(column).max(1),
                0 => 16,
                len => 2 * len,
            };
            self.data.resize(len, 0);
            chip.transact(
                now,
                Transaction {
                    header: self.seen,
                    data: Data::Read(&mut self.data),
                },
            );
        }
        self.received += 1;
        self.data[self.received - 1]
    }
}

/// Counts the pieces that a controller makes of a load, taking the chip for a NOR flash: WRITE
/// ENABLE, and then the same opcode at the column where the last piece ended.
#[derive(Default)]
struct Cuts {
    /// The opcode and address that would go on with the last load.
    next: Option<(u8, u32)>,
    enabled: bool,
    count: u64,
}

impl Cuts {
    const WRITE_ENABLE: u8 = 0x06;

    fn note(&mut self, command: &Command) {
        let (opcode, address) = (command.seen.opcode, command.seen.address);
        self.count += u64::from(self.enabled && self.next == Some((opcode, address)));
        self.enabled = opcode == Self::WRITE_ENABLE;
        if !self.enabled {
            let is_load = command.uses_cache() && command.direction == Direction::Write;
            self.next = is_load.then(|| (opcode, address + command.data.len() as u32));
        }
    }
}

/// A chip, seen from its pins.
pub struct Wire {
    /// The chip.
    pub chip: Chip,
    command: Option<Command>,
    /// Bytes read from and written to the cache, on one, two and four lines.
    traffic: [[u64; 3]; 2],
    cuts: Cuts,
    /// Commands, but for the polls of a busy chip, whose number depends on the host's speed.
    ops: u64,
    /// The time for which the commands have made the chip busy.
    busy_ns: u64,
    /// The cache reads as 00h while it holds a load.
    hides_loads: bool,
    holds_load: bool,
    /// Loads reach the chip in pieces, each with the same opcode.
    splits_loads: bool,
}

impl Wire {
    /// Connects a chip, with CS# high.
    pub fn new(chip: Chip) -> Self {
        Self {
            chip,
            command: None,
            traffic: Default::default(),
            cuts: Cuts::default(),
            ops: 0,
            busy_ns: 0,
            hides_loads: false,
            holds_load: false,
            splits_loads: false,
        }
    }

    /// Makes the chip or its controller misbehave. `boards.rst` lists the names.
    pub fn set_fault(&mut self, name: &str) -> io::Result<()> {
        let faults = &mut self.chip.faults;
        match name {
            "hidden-loads" => self.hides_loads = true,
            "lost-program" => {
                faults.unreadable_loads = true;
                faults.ignored_programs = 1;
            }
            "split-loads" => self.splits_loads = true,
            "true-ready" => faults.false_ready = false,
            "stuck" => faults.stuck = Stuck::AtNextOperation,
            _ => return Err(io::Error::other(format!("no fault is called '{name}'"))),
        }
        Ok(())
    }

    /// Runs one transfer with CS# low, at `hz` or, with 0, at an unknown rate.
    ///
    /// Returns what the chip drives, or FFh.
    pub fn transfer(&mut self, now: u64, hz: u32, transfer: Transfer) -> u8 {
        let Some(command) = &mut self.command else {
            self.command = Some(self.begin(hz, transfer));
            return 0xff;
        };
        command.seen.hz = command.seen.hz.max(hz);
        let is_hidden = self.hides_loads && self.holds_load && command.uses_cache();
        let shown = if is_hidden { 0 } else { 0xff };
        match transfer {
            Transfer::Receive(lines) => return command.receive(&mut self.chip, now, lines) & shown,
            Transfer::Duplex(_) if command.chip_drives() => {
                return command.receive(&mut self.chip, now, 1) & shown
            }
            Transfer::Duplex(byte) => command.send(byte, 1),
            Transfer::Send(byte, lines) => command.send(byte, lines),
            Transfer::Dummy => command.idle(1),
        }
        0xff
    }

    fn begin(&self, hz: u32, transfer: Transfer) -> Command {
        let (opcode, garbled) = match transfer {
            Transfer::Duplex(opcode) | Transfer::Send(opcode, 1) => (opcode, false),
            _ => (0, true),
        };
        let shape = Shape::new(0, 1, 0, 1);
        let (wanted, direction) = self.chip.shape(opcode).unwrap_or((shape, Direction::None));
        Command {
            seen: Header {
                opcode,
                address: 0,
                shape,
                hz,
            },
            wanted,
            direction,
            data: Vec::new(),
            received: 0,
            garbled,
        }
    }

    /// Raises CS#.
    pub fn deselect(&mut self, now: u64) {
        let Some(command) = self.command.take() else {
            return;
        };
        self.cuts.note(&command);
        let header = command.seen;
        let was_ready_at = self.chip.ready_at();
        self.ops += u64::from(header.opcode != GET_FEATURE || now >= was_ready_at);
        let is_load = command.uses_cache() && command.direction == Direction::Write;
        self.holds_load = is_load || (self.holds_load && header.opcode != PAGE_READ);
        if command.garbled {
            self.chip.stats.count_breach(Breach::Shape, header.opcode);
        }
        let (way, len) = match command.received {
            0 if is_load && self.splits_loads => {
                let mut header = header;
                for piece in command.data.chunks(PIECE_LEN) {
                    let data = Data::Write(piece);
                    self.chip.transact(now, Transaction { header, data });
                    header.address += PIECE_LEN as u32;
                }
                (1, command.data.len())
            }
            0 => {
                let data = Data::Write(&command.data);
                self.chip.transact(now, Transaction { header, data });
                (1, command.data.len())
            }
            len => (0, len),
        };
        let busy_ns = self.chip.ready_at().saturating_sub(now.max(was_ready_at));
        self.busy_ns = self.busy_ns.saturating_add(busy_ns);
        if command.uses_cache() {
            self.traffic[way][usize::from(header.shape.data_lines / 2).min(2)] += len as u64;
        }
    }

    /// Returns the counters, a name and a value on each line. The text never gets shorter.
    pub fn counters(&self) -> String {
        let stats = &self.chip.stats;
        let mut text = String::new();
        let mut line = |name: std::fmt::Arguments<'_>, value: u64| {
            let _ = writeln!(text, "{name} {value}");
        };
        line(format_args!("page_reads"), stats.page_reads);
        line(format_args!("programs"), stats.programs);
        line(format_args!("erases"), stats.erases);
        line(format_args!("ops"), self.ops);
        line(format_args!("busy_ns"), self.busy_ns);
        for (way, counts) in ["read", "written"].iter().zip(self.traffic) {
            for (lines, count) in [1, 2, 4].iter().zip(counts) {
                line(format_args!("{way}_x{lines}"), count);
            }
        }
        line(format_args!("load_cuts"), self.cuts.count);
        for (opcode, count) in stats.ops_by_opcode().filter(|&(_, count)| count != 0) {
            line(format_args!("op_{opcode:02x}"), count);
        }
        line(format_args!("breaches"), stats.total_breaches());
        for &kind in Breach::ALL
            .iter()
            .filter(|&&kind| stats.breaches(kind) != 0)
        {
            line(format_args!("breach_{}", kind.name()), stats.breaches(kind));
        }
        text
    }
}
