// SPDX-License-Identifier: GPL-2.0

//! The wires between a controller and its chip: their timing, faults and counters.

use crate::{
    chip::{
        self,
        Breach,
        Data,
        Part,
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
    /// It claims host ECC, and a cache transfer must start at column 0 or be the whole OOB area.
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
            page_engine: false,
            wire_time: false,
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
    page_engine: bool,
    factory_bad: KVec<u32>,
    /// Transfers that succeed before `failures` fail.
    spared: u32,
    failures: u32,
    when: When,
    waiter: Waiter,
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

    /// Does the bookkeeping for a transfer to or from the cache.
    fn note_cache_transfer(&mut self, transaction: &Transaction<'_>) {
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
        }
    }

    /// Runs a transfer that began at `start`.
    fn transfer(&mut self, start: u64, transaction: Transaction<'_>) -> Result {
        let header = transaction.header;
        self.stats.transfers += 1;
        self.trace.record(&transaction);
        // Only a column has two address bytes.
        if header.shape.address_bytes == 2 {
            self.note_cache_transfer(&transaction);
        }

        let mut end = start;
        if self.wire_time {
            let ns = clock::wire_ns(header.shape.clocks(transaction.data.extent().1), header.hz);
            self.stats.wire_ns += ns;
            end += ns;
        }
        let failure = self.take_failure();
        if failure != Some(When::Before) {
            self.chip.transact(end, transaction);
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

    /// Runs a transfer that began at `start`.
    pub(crate) fn transfer(&self, start: u64, transaction: Transaction<'_>) -> Result {
        self.bus.lock().transfer(start, transaction)
    }

    /// Replaces the trace with an empty one that is recording.
    pub(crate) fn start_trace(&self) -> Result {
        // Allocated outside the lock, which memory reclaim may need for a write to the flash.
        let trace = Trace::started()?;
        self.bus.lock().trace = trace;
        Ok(())
    }
}
