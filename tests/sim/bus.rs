// SPDX-License-Identifier: GPL-2.0

//! The wires between a controller and its chip: their timing, faults and counters.

use crate::{
    chip::{
        self,
        Breach,
        Data,
        Header,
        Identity,
        Part,
        Shape,
        Transaction, //
    },
    clock::{
        self,
        Waiter, //
    },
    memory::Memory,
    trace::Trace, //
};
use kernel::{
    new_mutex,
    prelude::*,
    sync::{
        Arc,
        Mutex, //
    },
};

/// The chip model, in kernel memory.
pub type Chip = chip::Chip<Memory, KVVec<u8>>;

impl From<chip::Error> for Error {
    fn from(error: chip::Error) -> Self {
        match error {
            chip::Error::OutOfRange => ERANGE,
            chip::Error::StorageFull => ENOMEM,
        }
    }
}

/// A controller and the part behind it.
#[derive(Clone, Copy)]
pub struct Config {
    /// The part.
    pub part: &'static Part,
    /// Data lines wired: 1, 2 or 4.
    pub lines: u32,
    /// A [`crate::rig::Rig`]'s device receives on all of them, but sends on one.
    pub narrow_tx: bool,
    /// The controller's fastest clock.
    pub clock_hz: u32,
    /// The most data bytes in a transfer, at least 8; or 0 for any number.
    pub max_transfer: u32,
    /// The controller can slow the clock for one transfer.
    pub per_op_freq: bool,
    /// Neither it nor a [`crate::rig::Rig`]'s device names a clock, so it runs at its fastest.
    pub unknown_clock: bool,
    /// It claims host ECC, but sends any op as it is. A [`crate::rig::Rig`] names it `mxic-spi`.
    pub claims_ecc: bool,
    /// It claims host ECC, and fails a cache transfer with `EOPNOTSUPP` unless that starts at
    /// column 0 or is the whole OOB area. As with the real ones, `supports_op` gives no warning.
    pub page_engine: bool,
    /// A transfer takes its time on the wire.
    pub wire_time: bool,
}

impl Config {
    /// Returns four lines at 50 MHz, with any transfer size and none of the options.
    pub const fn new(part: &'static Part) -> Self {
        Self {
            part,
            lines: 4,
            narrow_tx: false,
            clock_hz: 50_000_000,
            max_transfer: 0,
            per_op_freq: false,
            unknown_clock: false,
            claims_ecc: false,
            page_engine: false,
            wire_time: false,
        }
    }

    /// Returns the fastest clock that the SPI core is told of.
    pub(crate) fn stated_hz(&self) -> u32 {
        if self.unknown_clock {
            0
        } else {
            self.clock_hz
        }
    }
}

/// When a failing transfer fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum When {
    /// Before the chip has seen any of it.
    Before,
    /// After the chip has seen all of it.
    After,
}

/// What can happen to a chip without its controller noticing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Glitch {
    /// HOLD# floats: the chip hears nothing and the bus reads 00h, until its identity is restored.
    Float,
    /// A dip in its supply resets it, and the transfer finds it starting.
    Reset,
    /// The same, while the host is held up until the chip is ready.
    SlowReset,
}

/// A bit that is to arrive inverted in a reading of a register.
#[derive(Clone, Copy)]
struct WrongBit {
    register: u8,
    /// Readings of that register that come before it.
    spared: u32,
    mask: u8,
}

/// What a controller has done.
#[derive(Clone, Copy, Debug, Default)]
pub struct BusStats {
    /// Transfers asked for, failed ones included.
    pub transfers: u64,
    /// Transfers that failed, by injection or for lack of power.
    pub failed_transfers: u64,
    /// Cache reads whose buffer or length is not a multiple of 8.
    pub unaligned_reads: u64,
    /// Time on the wire, counted while wire time is on.
    pub wire_ns: u64,
    /// Time spent in setting ops up, likewise.
    pub setup_ns: u64,
    /// Time by which the simulator's own work outlasted the transfers, likewise.
    pub overrun_ns: u64,
}

/// A chip and its wires.
pub struct Bus {
    /// The chip.
    pub chip: Chip,
    /// The controller's counters.
    pub stats: BusStats,
    /// The transfers since the trace was started.
    pub trace: Trace,
    /// A transfer takes its time on the wire.
    pub wire_time: bool,
    /// The time that the controller needs to start an op, while wire time is on.
    pub setup_ns: u32,
    /// The controller can poll a register by itself. The SPI core sees that from the next op on.
    pub hardware_poll: bool,
    /// Without saying so, the controller cuts a load at each multiple of so many columns, and sends
    /// 06h and the opcode again, as `spi-cadence-quadspi` does. 0 for never.
    pub split_loads: u32,
    /// The controller stores four bytes for any 9Fh or 0Fh, as `spi-qpic-snand` does.
    pub four_byte_replies: bool,
    /// The controller drops 06h and refuses 04h. It sends its own 06h before a load, a program or an
    /// erase, and waits for the last two to end, as `spi-qpic-snand` does.
    pub runs_sequences: bool,
    /// The controller unregisters at shutdown, as `spi-bcm2835` does.
    pub unregister_at_shutdown: bool,
    /// The controller fails `spi_setup()` with `EBUSY`, as `atmel-quadspi` can. It still takes the
    /// one call that adds a device.
    pub refuse_setup: bool,
    /// The controller fails transfers on at least so many data lines, although it claims them.
    pub fails_from_lines: Option<u8>,
    /// A glitch, and the transfers that come before it.
    glitch: Option<(u32, Glitch)>,
    wrong_bit: Option<WrongBit>,
    page_engine: bool,
    factory_bad: KVec<u32>,
    /// Transfers that succeed before `failures` fail.
    spared: u32,
    failures: u32,
    when: When,
    pub(crate) waiter: Waiter,
}

impl Bus {
    /// Fails the `nth` transfer from now with `EIO`, and `more` after it.
    ///
    /// 1 is the next transfer, and 0 cancels.
    pub fn fail_transfer(&mut self, nth: u32, more: u32, when: When) {
        self.spared = nth.saturating_sub(1);
        self.failures = if nth == 0 { 0 } else { more.saturating_add(1) };
        self.when = when;
    }

    /// Holds back the coming failures, and returns them for [`Bus::resume_failure`].
    pub fn suspend_failure(&mut self) -> u32 {
        core::mem::take(&mut self.failures)
    }

    /// Lets the count towards the failures go on.
    pub fn resume_failure(&mut self, failures: u32) {
        self.failures = failures;
    }

    /// Whether a transfer is still to fail.
    pub fn is_failure_pending(&self) -> bool {
        self.failures != 0
    }

    /// Lets a glitch happen before the `nth` transfer from now; 1 is the next, and 0 cancels.
    pub fn glitch_at(&mut self, nth: u32, glitch: Glitch) {
        self.glitch = nth.checked_sub(1).map(|spared| (spared, glitch));
    }

    /// Whether a glitch is still to come.
    pub fn is_glitch_pending(&self) -> bool {
        self.glitch.is_some()
    }

    /// Inverts `bit`, 0 to 7, in the `nth` GET FEATURE of `register` that the chip gets from now.
    ///
    /// 1 is the next, and 0 cancels. The register itself does not change.
    pub fn wrong_bit(&mut self, register: u8, nth: u32, bit: u8) {
        let mask = 1u8.checked_shl(bit.into()).unwrap_or(0);
        self.wrong_bit = nth.checked_sub(1).map(|spared| WrongBit {
            register,
            spared,
            mask,
        });
    }

    /// Whether a wrong bit is still to come.
    pub fn is_wrong_bit_pending(&self) -> bool {
        self.wrong_bit.is_some()
    }

    /// Zeroes the counters of the controller and the chip.
    pub fn clear_stats(&mut self) {
        self.stats = BusStats::default();
        self.chip.stats = chip::Stats::default();
    }

    /// Puts in a new chip with the configured bad blocks, and drops all faults and counters.
    pub fn wipe(&mut self) -> Result {
        self.chip.wipe();
        self.clear_stats();
        self.failures = 0;
        self.fails_from_lines = None;
        self.glitch = None;
        self.wrong_bit = None;
        for &block in &self.factory_bad {
            self.chip.mark_factory_bad(block, 0)?;
        }
        Ok(())
    }

    fn take_failure(&mut self) -> Option<When> {
        if self.failures == 0 {
            None
        } else if self.spared != 0 {
            self.spared -= 1;
            None
        } else {
            self.failures -= 1;
            Some(self.when)
        }
    }

    /// Lets a glitch that is due happen at `now`. Returns when the transfer can start.
    fn take_glitch(&mut self, now: u64) -> u64 {
        match self.glitch.take() {
            None => {}
            Some((0, Glitch::Float)) => self.chip.faults.identity = Identity::Absent(0),
            Some((0, Glitch::Reset)) => self.chip.power_cycle(now),
            Some((0, Glitch::SlowReset)) => {
                self.chip.power_cycle(now);
                self.waiter.wait_until(self.chip.ready_at());
                return self.chip.ready_at();
            }
            Some((spared, glitch)) => self.glitch = Some((spared - 1, glitch)),
        }
        now
    }

    /// Returns the bit to invert in the reply to `header`, if one is due.
    fn take_wrong_bit(&mut self, header: &Header) -> Option<u8> {
        let wrong = self.wrong_bit.as_mut()?;
        if header.opcode != 0x0f || header.address != u32::from(wrong.register) {
            return None;
        }
        if wrong.spared != 0 {
            wrong.spared -= 1;
            return None;
        }
        self.wrong_bit.take().map(|wrong| wrong.mask)
    }

    /// Hands the chip a transaction whose last clock is at `end`, and brings back the reply.
    fn deliver(&mut self, end: u64, transaction: Transaction<'_>) {
        let header = transaction.header;
        let Data::Read(reply) = transaction.data else {
            return self.chip.transact(end, transaction);
        };
        let data = Data::Read(reply);
        self.chip.transact(end, Transaction { header, data });
        if let Some(mask) = self.take_wrong_bit(&header) {
            for byte in reply {
                *byte ^= mask;
            }
        }
    }

    /// Does the bookkeeping for a transfer to or from the cache, and says if it can be made.
    fn note_cache_transfer(&mut self, transaction: &Transaction<'_>) -> Result {
        let header = &transaction.header;
        let (_, len) = transaction.data.extent();
        if let Data::Read(buffer) = &transaction.data {
            self.stats.unaligned_reads += u64::from((buffer.as_ptr().addr() | len) & 7 != 0);
        }
        if let Data::Write(_) = transaction.data {
            // A load has time on the wire to hide this in. The 10h after it has not.
            self.chip.storage_mut().prepare();
        }
        let part = self.chip.part();
        let column = header.address as usize & (2 * part.page_size - 1);
        if self.page_engine && column != 0 && (column, len) != (part.page_size, part.oob_size) {
            self.chip
                .stats
                .count_breach(Breach::PageEngine, header.opcode);
            return Err(EOPNOTSUPP);
        }
        Ok(())
    }

    /// Returns when an op that was asked for at `start` gets on the wire.
    fn set_up(&mut self, start: u64) -> u64 {
        let ns = if self.wire_time { self.setup_ns } else { 0 };
        self.stats.setup_ns += u64::from(ns);
        start + u64::from(ns)
    }

    /// Runs an op that was asked for at `start`.
    pub(crate) fn execute(&mut self, start: u64, transaction: Transaction<'_>) -> Result {
        let start = self.set_up(start);
        let header = transaction.header;
        match transaction.data {
            _ if self.runs_sequences => self.run_sequence(start, transaction),
            Data::Write(bytes) if self.split_loads != 0 && header.shape.address_bytes == 2 => {
                self.load_in_pieces(start, header, bytes)
            }
            _ => self.transfer(start, transaction),
        }
    }

    fn enable_writes(&mut self, start: u64, hz: u32) -> Result {
        let header = Header {
            opcode: 0x06,
            address: 0,
            shape: Shape::new(0, 1, 0, 1),
            hz,
        };
        let data = Data::None;
        self.transfer(start, Transaction { header, data })
    }

    fn run_sequence(&mut self, start: u64, transaction: Transaction<'_>) -> Result {
        match transaction.header.opcode {
            0x04 => Err(EOPNOTSUPP),
            0x06 => Ok(()),
            0x02 | 0x32 | 0x84 | 0x34 | 0x10 | 0xd8 => {
                self.enable_writes(start, transaction.header.hz)?;
                self.transfer(clock::now(), transaction)?;
                self.waiter.wait_until(self.chip.ready_at());
                Ok(())
            }
            _ => self.transfer(start, transaction),
        }
    }

    fn load_in_pieces(&mut self, mut start: u64, mut header: Header, mut bytes: &[u8]) -> Result {
        loop {
            let room = self.split_loads - header.address % self.split_loads;
            let (piece, rest) = bytes.split_at(bytes.len().min(room as usize));
            let data = Data::Write(piece);
            self.transfer(start, Transaction { header, data })?;
            if rest.is_empty() {
                return Ok(());
            }
            self.enable_writes(clock::now(), header.hz)?;
            (start, bytes) = (clock::now(), rest);
            header.address += room;
        }
    }

    /// Reads a register into `value` until `done` holds or `deadline` has passed.
    ///
    /// The readings that would fall between two changes of the chip's status are left out.
    pub(crate) fn poll(
        &mut self,
        start: u64,
        deadline: u64,
        header: Header,
        value: &mut [u8],
        done: impl Fn(&[u8]) -> bool,
    ) -> Result {
        let mut at = self.set_up(start);
        loop {
            let wrong_bit_was_pending = self.is_wrong_bit_pending();
            let data = Data::Read(value);
            self.transfer(at, Transaction { header, data })?;
            if done(value) || at >= deadline {
                return Ok(());
            }
            if wrong_bit_was_pending && !self.is_wrong_bit_pending() {
                // The next reading differs from this one without any change in the chip.
                at = at.max(clock::now());
                continue;
            }
            at = self.chip.next_change().unwrap_or(deadline).min(deadline);
            self.waiter.wait_until(at);
        }
    }

    /// Runs a transfer whose first clock is at `start`.
    fn transfer(&mut self, start: u64, transaction: Transaction<'_>) -> Result {
        let header = transaction.header;
        self.stats.transfers += 1;
        self.trace.record(&transaction);
        // Only a column has two address bytes.
        if header.shape.address_bytes == 2 {
            self.note_cache_transfer(&transaction)?;
        }

        let mut end = self.take_glitch(start);
        if self.wire_time {
            let ns = clock::wire_ns(header.shape.clocks(transaction.data.extent().1), header.hz);
            self.stats.wire_ns += ns;
            end += ns;
        }
        let too_wide = (self.fails_from_lines).is_some_and(|few| header.shape.data_lines >= few);
        let failure = self.take_failure().or(too_wide.then_some(When::Before));
        if failure != Some(When::Before) {
            self.deliver(end, transaction);
        }
        if self.wire_time {
            self.stats.overrun_ns += self.waiter.wait_until(end);
        }

        if failure.is_some() || !self.chip.is_powered() {
            self.stats.failed_transfers += 1;
            return Err(EIO);
        }
        Ok(())
    }
}

/// One simulation, shared by its controller and whoever steers it.
#[pin_data]
pub(crate) struct Sim {
    pub(crate) config: Config,
    #[pin]
    pub(crate) bus: Mutex<Bus>,
}

impl Sim {
    pub(crate) fn new(config: Config, factory_bad: KVec<u32>) -> Result<Arc<Self>> {
        let part = config.part;
        let problem = if !matches!(config.lines, 1 | 2 | 4) {
            Some("the lines must be 1, 2 or 4")
        } else if config.clock_hz < 1000 {
            Some("the clock must be at least 1 kHz")
        } else if matches!(config.max_transfer, 1..8) {
            Some("the largest transfer must be 0 or at least 8")
        } else if factory_bad.iter().any(|&block| block >= part.blocks) {
            Some("a factory bad block lies past the end")
        } else {
            None
        };
        if let Some(problem) = problem {
            pr_err!("{}: {}\n", part.name, problem);
            return Err(EINVAL);
        }

        let buffer = KVVec::from_elem(0, chip::BUFFER_LEN, GFP_KERNEL)?;
        let mut bus = Bus {
            chip: Chip::new(part, Memory::new(part)?, buffer)?,
            stats: BusStats::default(),
            trace: Trace::default(),
            wire_time: config.wire_time,
            setup_ns: 0,
            hardware_poll: false,
            split_loads: 0,
            four_byte_replies: false,
            runs_sequences: false,
            unregister_at_shutdown: false,
            refuse_setup: false,
            fails_from_lines: None,
            glitch: None,
            wrong_bit: None,
            page_engine: config.page_engine,
            factory_bad,
            spared: 0,
            failures: 0,
            when: When::Before,
            waiter: Waiter::new(),
        };
        bus.wipe()?;
        Arc::pin_init(
            pin_init!(Self { config, bus <- new_mutex!(bus) }),
            GFP_KERNEL,
        )
    }

    /// Replaces the trace with an empty one that is recording.
    pub(crate) fn start_trace(&self) -> Result {
        // Allocated outside the lock, which memory reclaim may need for a write to the flash.
        let trace = Trace::started()?;
        self.bus.lock().trace = trace;
        Ok(())
    }
}
