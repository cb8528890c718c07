// SPDX-License-Identifier: GPL-2.0

//! The chip: its state, its power, and the checks that every transaction goes through.

use super::{
    array::Array,
    command::{decode, Command, Data, Direction, Header, Shape, Transaction},
    faults::{Faults, Identity, Stuck},
    part::{Busy, Family, Part, Times},
    poll::FalseSuccess,
    protect::OneTime,
    registers::{Registers, CONTINUOUS_READ, CRBSY, ECC_STATUS, OIP, WEL},
    rng::Rng,
    stats::{Breach, Stats},
    storage::{Storage, StorageFull},
    tear::Progress,
};
use core::ops::DerefMut;

/// Why a chip could not be created, disturbed or inspected.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Error {
    /// The part has no such block, page, column or register.
    OutOfRange,
    /// The storage is full.
    StorageFull,
}

impl From<StorageFull> for Error {
    fn from(_: StorageFull) -> Self {
        Self::StorageFull
    }
}

/// What keeps a chip busy.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Activity {
    #[default]
    Starting,
    Reading,
    /// A program, with the page that stopping it would tear.
    Programming(Option<u32>),
    /// An erase, with the pages that stopping it would spoil.
    Erasing {
        block: u32,
        used: u64,
    },
}

/// Everything that is lost with the power.
#[derive(Default)]
pub(super) struct State {
    /// The status is the one that shows once the chip is ready.
    pub(super) registers: Registers,
    /// The status that shows until then.
    pub(super) busy_status: u8,
    pub(super) activity: Activity,
    pub(super) busy_until: u64,
    /// The chip got stuck in `activity`, and not after it.
    began_stuck: bool,
    /// The status before the latest operation, which readings show until `stale_until`.
    pub(super) stale_status: u8,
    pub(super) stale_until: u64,
    pub(super) false_success: FalseSuccess,
    /// Until then, 06h, 10h and D8h are ignored.
    pub(super) inhibited_until: u64,
    /// A load has changed the cache since it last got a page.
    pub(super) cache_changed: bool,
    pub(super) was_reset: bool,
    pub(super) sequence: Sequence,
}

/// Where the chip is in a sequence of commands. A reset forgets this.
#[derive(Default)]
pub(super) struct Sequence {
    /// The plane whose cache was last filled.
    pub(super) plane: usize,
    /// 02h or 32h has been sent for the coming program.
    pub(super) loaded: bool,
    /// The row of the last 13h or 30h, while a data move or a cache read can follow.
    pub(super) row: Option<u32>,
    /// 30h has been sent, and 3Fh not yet.
    pub(super) cache_read: bool,
    pub(super) cache_busy_until: u64,
    /// The next status reading shows ready, whatever the truth.
    pub(super) false_ready: bool,
    /// Ready readings in a row that the host still owes.
    pub(super) ready_checks: u8,
    /// The F50D2G41XA's user OTP has been used.
    pub(super) needs_reset: bool,
}

/// A SPI NAND chip.
///
/// `S` holds what is non-volatile, and `B` is [`BUFFER_LEN`](super::BUFFER_LEN) bytes of working
/// memory. Times are in nanoseconds on any clock that does not go back.
pub struct Chip<S, B> {
    /// Its surroundings and misbehaviour. These outlast a power cycle.
    pub faults: Faults,
    /// Its counters. These outlast a power cycle.
    pub stats: Stats,
    pub(super) part: &'static Part,
    pub(super) array: Array<S, B>,
    pub(super) one_time: OneTime,
    pub(super) state: State,
    pub(super) powered: bool,
    /// Programs and erases left before the power goes, and the seed of the damage.
    pub(super) power_cut: Option<(u32, u64)>,
    pub(super) rng: Rng,
    /// The time and opcode of the latest transaction.
    pub(super) now: u64,
    opcode: u8,
}

impl<S: Storage, B: DerefMut<Target = [u8]>> Chip<S, B> {
    /// Creates a chip that has power and has finished starting.
    ///
    /// Fails if `buffer` is too short, or `part` has a geometry that the model cannot hold.
    pub fn new(part: &'static Part, storage: S, buffer: B) -> Result<Self, Error> {
        let mut chip = Self {
            faults: Faults::new(part),
            stats: Stats::default(),
            part,
            array: Array::new(part, storage, buffer).ok_or(Error::OutOfRange)?,
            one_time: OneTime::default(),
            state: State::default(),
            powered: false,
            power_cut: None,
            rng: Rng(0),
            now: 0,
            opcode: 0,
        };
        chip.start();
        Ok(chip)
    }

    pub(super) fn start(&mut self) {
        self.powered = true;
        self.one_time = OneTime::load(&mut self.array);
        self.state = State {
            registers: Registers::at_power_on(self.part),
            ..State::default()
        };
        if self.has_continuous_read_bit() {
            self.state.registers.config |= CONTINUOUS_READ;
        }
        self.array.cache(1).fill(0xff);
        self.load_row(0);
    }

    /// Applies power, unless it is on. The chip is busy for its power-on time.
    pub fn power_on(&mut self, now: u64) {
        if !self.powered {
            self.now = now;
            self.start();
            self.state.busy_status = OIP;
            self.state.busy_until = self.after(self.part.power_on);
            if self.faults.early_ready && self.part.family == Family::Zetta {
                self.state.inhibited_until = self.state.busy_until;
                // tVSL in Table 14-1.
                self.state.busy_until = self.after(Busy {
                    typical_us: 1000,
                    max_us: 1000,
                });
            }
        }
    }

    /// Removes power, tearing a program or erase in progress.
    pub fn power_off(&mut self, now: u64) {
        if self.powered {
            self.now = now;
            self.abort();
            self.powered = false;
        }
    }

    /// Removes power and applies it again.
    pub fn power_cycle(&mut self, now: u64) {
        self.power_off(now);
        self.power_on(now);
    }

    /// Returns what must follow `opcode`, for a host that sees a byte at a time.
    pub fn shape(&self, opcode: u8) -> Option<(Shape, Direction)> {
        decode(self.part, &self.faults, opcode).map(|(command, shape)| (shape, command.direction()))
    }

    /// Runs a transaction whose last clock is at `now`.
    pub fn transact(&mut self, now: u64, transaction: Transaction<'_>) {
        let Transaction { header, data } = transaction;
        let (direction, _) = data.extent();
        let (output, input): (&mut [u8], &[u8]) = match data {
            Data::None => (&mut [], &[]),
            Data::Read(bytes) => (bytes, &[]),
            Data::Write(bytes) => (&mut [], bytes),
        };
        if !self.powered {
            return output.fill(0xff);
        }

        self.now = now;
        self.opcode = header.opcode;
        self.stats.count_op(header.opcode);
        self.stats.bytes_read += output.len() as u64;
        self.stats.bytes_written += input.len() as u64;
        if let Identity::Absent(level) = self.faults.identity {
            return output.fill(level);
        }

        let Some((command, shape)) = decode(self.part, &self.faults, header.opcode) else {
            self.breach(Breach::UnknownCommand);
            return output.fill(0xff);
        };
        if !self.accepts(command) {
            self.breach(Breach::Busy);
            return self.rng.fill(output);
        }
        let header = header.as_read_by(shape);
        let address = match header.shape.address_bytes {
            bytes @ 0..=3 => header.address & ((1 << (8 * bytes)) - 1),
            _ => header.address,
        };
        if let Some(breach) = self.check(command, shape, &header, direction) {
            self.breach(breach);
            match command {
                Command::ReadCache if breach == Breach::Dummy => {
                    let late = i32::from(header.shape.dummy_clocks) - i32::from(shape.dummy_clocks);
                    self.read_cache_shifted(address, late * i32::from(shape.data_lines), output);
                    self.misread_cache(header.shape, shape, address, output);
                }
                Command::Load | Command::RandomLoad => self.load_noise(address, input.len()),
                _ => self.rng.fill(output),
            }
            return;
        }

        let status_before = self.delayed_status();
        match command {
            Command::GetFeature => {
                let value = self.get_feature(address);
                output.fill(self.faults.sample(value, value));
            }
            Command::SetFeature => self.set_feature(address, input),
            Command::Reset => self.reset(),
            Command::ReadId => self.read_id(&header, output),
            Command::Program if self.faults.ignored_programs != 0 => {
                self.faults.ignored_programs -= 1;
            }
            Command::WriteEnable | Command::Program | Command::Erase
                if now < self.state.inhibited_until => {}
            Command::WriteEnable => {
                self.state.registers.status |= WEL;
                self.state.sequence.loaded = false;
            }
            Command::WriteDisable => self.state.registers.status &= !WEL,
            Command::PageRead => self.page_read(address),
            Command::CacheReadNext => self.cache_read(Some(address)),
            Command::CacheReadLast => self.cache_read(None),
            Command::ReadCache => {
                self.read_cache(address, output);
                self.misread_cache(header.shape, shape, address, output);
            }
            Command::Load => self.receive_load(header.shape, address, input, false),
            Command::RandomLoad => self.receive_load(header.shape, address, input, true),
            Command::Program => self.program(address),
            Command::Erase => self.erase(address),
            Command::Protect => self.protect(address),
            Command::ProtectionStatus if self.faults.no_protection_status => output.fill(0),
            Command::ProtectionStatus => {
                let value = self.protection_status(address);
                output.fill(self.faults.sample(value, value));
            }
        }
        self.plan_readings(command, status_before);
    }

    /// Whether the chip is ready enough for `command`.
    fn accepts(&self, command: Command) -> bool {
        match command {
            Command::GetFeature | Command::Reset => true,
            // Zetta section 12.1 leaves the cache open during an erase.
            Command::ReadCache | Command::Load | Command::RandomLoad
                if self.part.has_datasheet_of(Family::Zetta)
                    && matches!(self.state.activity, Activity::Erasing { .. }) =>
            {
                self.faults.stuck != Stuck::Now
            }
            Command::ReadCache => !self.is_busy(self.now),
            _ => self.status(self.now) & (OIP | CRBSY) == 0,
        }
    }

    /// Compares what is on the wires with what the command needs.
    fn check(
        &self,
        command: Command,
        shape: Shape,
        header: &Header,
        direction: Direction,
    ) -> Option<Breach> {
        let seen = header.shape;
        let max_hz = match header.opcode {
            0xbb | 0xeb => self.part.max_io_hz,
            _ => self.part.max_hz,
        };
        let data_fits = match direction {
            Direction::None => command != Command::SetFeature,
            _ => direction == command.direction() && seen.data_lines == shape.data_lines,
        };
        let address_fits = seen.address_bytes == 0 || seen.address_lines == shape.address_lines;

        if header.hz > max_hz {
            Some(Breach::Clock)
        } else if !data_fits || !address_fits {
            Some(Breach::Shape)
        } else if command == Command::ReadId {
            // A host that does not know the part yet has to try every form.
            (seen.lead_clocks() & 7 != 0).then_some(Breach::Dummy)
        } else if seen.address_bytes != shape.address_bytes {
            Some(Breach::Shape)
        } else if shape.data_lines == 4 && !self.quad_enabled() {
            Some(Breach::QuadDisabled)
        } else if self.faults.dummy_clocks_at_chip(seen) == shape.dummy_clocks {
            None
        } else {
            (seen.dummy_clocks != shape.dummy_clocks).then_some(Breach::Dummy)
        }
    }

    /// Answers 9Fh: the bus floats for one byte, then the ID repeats.
    fn read_id(&mut self, header: &Header, output: &mut [u8]) {
        let (id, tail): (&[u8], &[u8]) = match &self.faults.identity {
            Identity::Other(id) => (id, &[]),
            Identity::Long(id) => (id, &[]),
            _ => (&self.part.id, self.part.id_tail),
        };
        let addressed = matches!(self.part.family, Family::Em78 | Family::Zetta);
        // The input line is taken to be low while the host does not drive it.
        let first = match header.shape.address_bytes {
            bytes @ 1..=4 if addressed => (header.address >> (8 * (bytes - 1))) as usize & 1,
            _ => 0,
        };
        let skipped = header.shape.lead_clocks() as usize / 8;
        let at = |position: usize| match position {
            0 => 0xff,
            _ => {
                let index = (first + position - 1) % (id.len() + tail.len());
                id.iter().chain(tail).nth(index).map_or(0xff, |byte| *byte)
            }
        };
        for (position, byte) in (skipped..).zip(output) {
            *byte = self.faults.sample(at(position), at(position + 1));
        }
    }

    fn reset(&mut self) {
        let busy = self.now < self.state.busy_until;
        let mut time = self.times().reset[match self.state.activity {
            Activity::Reading if busy => 1,
            Activity::Programming(_) if busy => 2,
            Activity::Erasing { .. } if busy => 3,
            _ => 0,
        }];
        if self.part.family == Family::Esmt && !self.state.was_reset {
            // Note 1 of "PROGRAM/READ/ERASE Characteristics".
            time = Busy {
                typical_us: 1250,
                max_us: 1250,
            };
        }
        // A reset does not shorten the start-up.
        let earliest = match self.state.activity {
            Activity::Starting => self.state.busy_until,
            _ => 0,
        };

        self.abort();
        self.state.was_reset = true;
        self.state.sequence = Sequence::default();
        self.reset_registers();
        if matches!(self.part.family, Family::Esmt | Family::Zetta) {
            self.load_row(0);
        }
        self.state.activity = Activity::Starting;
        self.state.busy_status = OIP;
        self.state.busy_until = self.after(time).max(earliest);
    }

    /// Stops a program or erase. Both take effect when they begin, so part of that is undone.
    fn abort(&mut self) {
        if self.now >= self.state.busy_until {
            return;
        }
        let (part, rng) = (self.part, &mut self.rng);
        let result = match self.state.activity {
            Activity::Programming(Some(page)) => {
                self.array
                    .tear_program(part, page, part.cells(), Progress::Halfway, rng)
            }
            Activity::Erasing { block, used } => self.array.spoil_erase(part, block, used, rng),
            _ => Ok(()),
        };
        self.stored(result);
        self.state.activity = Activity::Starting;
    }

    /// Makes the chip busy. Status bits changed after this call show when it is ready.
    pub(super) fn begin(&mut self, activity: Activity, time: Busy) {
        if activity == Activity::Reading {
            self.state.registers.status &= !ECC_STATUS;
        }
        self.state.activity = activity;
        self.state.busy_status = self.state.registers.status | OIP;
        self.state.busy_until = self.after(time);
        if self.faults.stuck == Stuck::AtNextOperation {
            self.faults.stuck = Stuck::Now;
        }
        self.state.began_stuck = self.faults.stuck == Stuck::Now;
    }

    /// Whether a page is on its way to a cache.
    pub(super) fn is_reading(&self) -> bool {
        let stuck = self.state.began_stuck && self.faults.stuck == Stuck::Now;
        self.state.activity == Activity::Reading && (stuck || self.now < self.state.busy_until)
    }

    fn after(&self, time: Busy) -> u64 {
        self.now.saturating_add(time.ns(self.faults.timing))
    }

    pub(super) fn times(&self) -> &'static Times {
        if self.ecc_enabled() {
            &self.part.times
        } else {
            &self.part.raw_times
        }
    }

    pub(super) fn breach(&mut self, kind: Breach) {
        self.stats.count_breach(kind, self.opcode);
    }

    /// Counts a storage error.
    pub(super) fn stored<T>(&mut self, result: Result<T, StorageFull>) -> Option<T> {
        self.stats.storage_errors += u64::from(result.is_err());
        result.ok()
    }
}
