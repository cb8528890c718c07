// SPDX-License-Identifier: GPL-2.0

//! Waiting for a busy chip: sleep as long as it took lately, then poll.

use super::{
    bus::Bus,
    regs::{
        self,
        Status, //
    },
    Event, //
};
use crate::parts::part::Part;
use kernel::{
    mtd::spinand::time::{
        self,
        Instant, //
    },
    prelude::*, //
};

/// Ten times the longest busy time in any of the datasheets.
const TIMEOUT_MS: u16 = 100;
const TIMEOUT_US: u32 = TIMEOUT_MS as u32 * 1000;

/// How long a chip may take to show busy after a command, in microseconds. No datasheet says.
const BUSY_DELAY_US: u32 = 30;

/// The longest page read in any of the datasheets, in microseconds.
const LONGEST_READ_US: u32 = 400;

/// How long a false ready may last, in microseconds. No datasheet has one.
const FALSE_READY_US: u32 = 5;

/// How long one wait may spin, in microseconds. Anything shorter is not worth a context switch.
const SPIN: u32 = 10;

/// The same without high-resolution timers, where the alternative is to sleep for a whole tick.
const COARSE_SPIN: u32 = 100;

/// A shorter delay is tried after so many waits in a row that needed one poll.
const HITS_BEFORE_CUT: u8 = 16;

/// The pauses of one wait.
struct Timer {
    start: Instant,
    /// There are no high-resolution timers.
    coarse: bool,
    spin_left: u32,
}

impl Timer {
    fn new(start: Instant) -> Self {
        let coarse = time::sleeps_are_coarse();
        Self {
            start,
            coarse,
            spin_left: if coarse { COARSE_SPIN } else { SPIN },
        }
    }

    /// Pauses until `us` microseconds after the start. Returns `false` if that has passed.
    fn pause_until(&mut self, us: u32) -> bool {
        let Some(left) = us.checked_sub(self.start.elapsed_us()) else {
            return false;
        };
        if left <= self.spin_left {
            self.spin_left -= left;
            time::spin_us(left);
        } else {
            time::sleep_us(left);
        }
        true
    }
}

/// What counts as ready.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Until {
    /// The busy bit is clear.
    Ready,
    /// The busy bit is clear in equal readings that span [`FALSE_READY_US`].
    Stable,
}

impl Until {
    /// The least that will do for a part.
    pub(super) fn for_part(part: &Part) -> Self {
        if part.quirks.false_ready {
            Self::Stable
        } else {
            Self::Ready
        }
    }

    /// Returns the status if the chip is ready.
    fn poll(self, bus: &mut Bus<'_, '_>) -> Result<Option<Status>> {
        let status = if bus.dev.can_poll() {
            let busy = Status::from(0).with_busy(true).into();
            Status::from(bus.dev.poll_register(regs::STATUS, busy, TIMEOUT_MS)?)
        } else {
            bus.status()?
        };
        if status.busy() {
            return Ok(None);
        }
        if self == Self::Ready {
            return Ok(Some(status));
        }

        let seen = Instant::now();
        let mut second = bus.status()?;
        // Most controllers take longer than that for one reading.
        if second == status && seen.elapsed_us() < FALSE_READY_US {
            time::spin_us(FALSE_READY_US.saturating_sub(seen.elapsed_us()));
            second = bus.status()?;
        }
        if second == status {
            return Ok(Some(status));
        }
        bus.counters.count(if second.busy() {
            Event::FalseReady
        } else {
            Event::Misread
        });
        Ok(None)
    }
}

/// The time from a command to the first poll, for one kind of operation.
///
/// The aim is one poll, which ends as the chip gets ready. While one is enough, the delay is cut by
/// growing steps. A cut that costs a second poll is taken back.
#[derive(Clone, Copy)]
pub(super) struct PollDelay {
    us: u32,
    /// The cut that the next wait puts to the test, or 0.
    cut_us: u32,
    /// The waits in a row that have needed one poll.
    hits: u8,
}

impl PollDelay {
    pub(super) fn new(typical_us: u16) -> Self {
        Self {
            us: BUSY_DELAY_US.max(typical_us.into()),
            cut_us: 0,
            hits: HITS_BEFORE_CUT,
        }
    }

    pub(super) fn us(&self) -> u32 {
        self.us
    }

    /// Waits for the operation that began at `start`, and returns the final status.
    pub(super) fn wait(
        &mut self,
        bus: &mut Bus<'_, '_>,
        start: Instant,
        until: Until,
    ) -> Result<Status> {
        let mut timer = Timer::new(start);
        if bus.counters.of(Event::HiddenBusy) > 0 {
            // The status lags behind this chip, and nothing else shows the end of a page read.
            timer.pause_until(LONGEST_READ_US);
        }
        let on_time = timer.pause_until(self.us);
        let first_poll = start.elapsed_us();
        if let Some(status) = until.poll(bus)? {
            // A late poll says nothing about the delay, and a sleep of a whole tick is always late.
            if on_time && !timer.coarse {
                self.note_hit();
            }
            return Ok(status);
        }

        let mut waited = first_poll;
        let mut step = self.cut_us.max(1);
        while waited <= TIMEOUT_US {
            timer.pause_until(waited + step);
            // Look at the clock first: a task that was kept from running gets one more poll.
            waited = start.elapsed_us();
            if let Some(status) = until.poll(bus)? {
                if !timer.coarse {
                    self.note_miss(waited - first_poll);
                }
                return Ok(status);
            }
            step = step.max(waited / 16);
        }
        Err(ETIMEDOUT)
    }

    /// The first poll has found the chip ready.
    fn note_hit(&mut self) {
        if self.hits < HITS_BEFORE_CUT {
            self.hits += 1;
            return;
        }
        let room = self.us.saturating_sub(BUSY_DELAY_US).min(self.us / 4);
        self.cut_us = (self.cut_us * 2).max(1).min(room);
        self.us -= self.cut_us;
    }

    /// The chip was ready only `late_us` after the first poll.
    fn note_miss(&mut self, late_us: u32) {
        let rise = if self.cut_us > 0 {
            self.cut_us
        } else {
            // One slow operation must not slow down the ones that follow by much.
            late_us.min(self.us / 2)
        };
        self.us = (self.us + rise).min(TIMEOUT_US);
        self.cut_us = 0;
        self.hits = 0;
    }
}

/// Waits until a command that was sent at `start` shows as busy, if the chip has taken it.
pub(super) fn until_busy_shows(start: Instant) {
    Timer::new(start).pause_until(BUSY_DELAY_US);
}

/// Waits for an operation that began at `start`, and is too rare to learn from.
pub(super) fn until_stable(bus: &mut Bus<'_, '_>, start: Instant) -> Result<Status> {
    PollDelay::new(0).wait(bus, start, Until::Stable)
}
