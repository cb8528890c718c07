// SPDX-License-Identifier: GPL-2.0

//! Waiting for a busy chip: sleep as long as it took lately, then poll.

use super::{
    bus::Bus,
    regs::{
        self,
        Status, //
    },
    Guard, //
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

/// How long a chip may take to show busy after a command, in microseconds. No datasheet says.
const BUSY_DELAY_US: u32 = 30;

/// How long one wait may spin, in microseconds. Anything shorter is not worth a context switch.
const SPIN: u32 = 10;

/// The same without high-resolution timers, where the alternative is to sleep for a whole tick.
const COARSE_SPIN: u32 = 100;

/// A settled pace tries a shorter sleep after so many waits that needed no second poll.
const PATIENCE: u8 = 40;

/// Delays for one wait.
struct Timer {
    coarse: bool,
    spin_left: u32,
}

impl Timer {
    fn new() -> Self {
        let coarse = time::sleeps_are_coarse();
        Self {
            coarse,
            spin_left: if coarse { COARSE_SPIN } else { SPIN },
        }
    }

    /// Spins for `us` microseconds, if the wait has so many left.
    fn spin(&mut self, us: u32) -> bool {
        let Some(left) = self.spin_left.checked_sub(us) else {
            return false;
        };
        self.spin_left = left;
        if us > 0 {
            time::spin_us(us);
        }
        true
    }
}

/// What counts as ready.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Until {
    /// The busy bit is clear.
    Ready,
    /// The busy bit is clear in two equal readings in a row.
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

        let second = bus.status()?;
        if second == status {
            return Ok(Some(status));
        }
        bus.counters.count(if second.busy() {
            Guard::FalseReady
        } else {
            Guard::OddReading
        });
        Ok(None)
    }
}

/// When to poll for one kind of operation. All times are in microseconds.
///
/// The aim is one poll, which ends as the chip gets ready. Cuts grow while they work, and shrink
/// when they do not, so a few dozen operations find the pace of any chip behind any controller.
#[derive(Clone, Copy)]
pub(super) struct PollDelay {
    /// From the command to the first poll.
    delay: u32,
    /// By how much a sleep has lately overrun.
    latency: u32,
    /// The size of the next cut to `delay`.
    step: u32,
    /// The cut that the next wait puts to the test, or 0.
    cut: u32,
    /// The waits that have to go well before the next cut.
    patience: u8,
}

impl PollDelay {
    pub(super) const fn new(typical_us: u16) -> Self {
        Self {
            delay: typical_us as u32,
            latency: 0,
            step: typical_us as u32 / 8,
            cut: 0,
            patience: 0,
        }
    }

    pub(super) fn us(&self) -> u32 {
        self.delay
    }

    /// Waits for the operation that began at `start`, and returns the final status.
    pub(super) fn wait(
        &mut self,
        bus: &mut Bus<'_, '_>,
        start: Instant,
        until: Until,
    ) -> Result<Status> {
        let mut timer = Timer::new();
        let punctual = self.pause(&mut timer, start);
        until_busy_shows(start);
        let first_poll = start.elapsed_us();
        if let Some(status) = until.poll(bus)? {
            if punctual {
                self.hasten();
            }
            return Ok(status);
        }

        let (mut step, mut second) = (self.cut.max(1), true);
        loop {
            // The poll that failed may itself have taken that long.
            let pause = if second {
                (first_poll.saturating_add(step)).saturating_sub(start.elapsed_us())
            } else {
                step
            };
            if !timer.spin(pause) {
                time::sleep_us(pause);
            }
            // Look at the clock first: a task that was kept from running gets one more poll.
            let waited = start.elapsed_us();
            if let Some(status) = until.poll(bus)? {
                self.relax(waited.saturating_sub(first_poll), second);
                if timer.coarse && punctual {
                    // A longer sleep would last a tick, from which nothing can be learned.
                    self.delay = self.delay.min(COARSE_SPIN);
                }
                return Ok(status);
            }
            if waited > u32::from(TIMEOUT_MS) * 1000 {
                return Err(ETIMEDOUT);
            }
            (step, second) = (step.max((step * 2).min(waited / 8)), false);
        }
    }

    /// Pauses until the first poll is due. Returns whether that poll will be on time.
    fn pause(&mut self, timer: &mut Timer, start: Instant) -> bool {
        let Some(left) = self.delay.checked_sub(start.elapsed_us()) else {
            return false;
        };
        if timer.spin(left) {
            return true;
        }
        let due = self.delay - self.latency.min(left - 1);
        time::sleep_us(due - (self.delay - left));
        if timer.coarse {
            return false;
        }
        let woke = start.elapsed_us();
        self.latency = woke.saturating_sub(due).min(self.latency * 2 + 1);
        timer.spin(self.delay.saturating_sub(woke));
        true
    }

    /// The first poll found the chip ready.
    fn hasten(&mut self) {
        if self.cut > 0 {
            self.step = (self.step * 2).min(self.delay / 4);
        }
        self.cut = 0;
        if self.patience > 0 {
            self.patience -= 1;
        } else {
            let room = self.delay.saturating_sub(BUSY_DELAY_US);
            self.cut = self.step.max(1).min(room);
            (self.step, self.delay) = (self.cut, self.delay - self.cut);
        }
    }

    /// The chip was ready only `late` after the first poll, perhaps at the `second`.
    fn relax(&mut self, late: u32, second: bool) {
        let rise = if second && self.cut > 0 {
            self.cut
        } else {
            // One slow operation must not slow down the ones that follow by much.
            late.min(self.delay / 2 + 1)
        };
        self.delay = (self.delay + rise).min(u32::from(TIMEOUT_MS) * 1000);
        (self.step, self.cut) = (rise / 4, 0);
        self.patience = if rise > 1 { 0 } else { PATIENCE };
    }
}

/// Waits until a command that was sent at `start` shows as busy, if the chip has taken it.
pub(super) fn until_busy_shows(start: Instant) {
    let left = BUSY_DELAY_US.saturating_sub(start.elapsed_us());
    if !Timer::new().spin(left) {
        time::sleep_us(left);
    }
}

/// Waits for an operation that began at `start`, and is too rare to learn from.
pub(super) fn until_stable(bus: &mut Bus<'_, '_>, start: Instant) -> Result<Status> {
    PollDelay::new(0).wait(bus, start, Until::Stable)
}
