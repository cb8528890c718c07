// SPDX-License-Identifier: GPL-2.0

//! Waiting for a busy chip: sleep as long as it took lately, then poll.

use crate::regs::{
    self,
    Status, //
};
use kernel::{
    mtd::spinand::Device,
    prelude::*,
    time::{
        delay,
        Delta,
        Instant,
        Monotonic, //
    }, //
};

/// Ten times the longest busy time in any of the datasheets.
const TIMEOUT: Delta = Delta::from_millis(100);

/// How long one wait may spin, in microseconds. Anything shorter is not worth a context switch.
const SPIN: u32 = 10;

/// The same without high-resolution timers, where the alternative is to sleep for a whole tick.
const COARSE_SPIN: u32 = 100;

/// After so many waits in a row that needed no second poll, try a shorter sleep.
const PATIENCE: u8 = 12;

/// Delays for one wait.
struct Timer {
    coarse: bool,
    spin_left: u32,
}

impl Timer {
    fn new() -> Self {
        let coarse = delay::sleep_resolution() > Delta::from_micros(1);
        Self {
            coarse,
            spin_left: if coarse { COARSE_SPIN } else { SPIN },
        }
    }

    /// Pauses for `us` microseconds. Returns whether it kept to that.
    fn pause(&mut self, us: u32) -> bool {
        if let Some(left) = self.spin_left.checked_sub(us) {
            self.spin_left = left;
            delay::udelay(Delta::from_micros(us.into()));
            true
        } else {
            delay::usleep_range(us, us);
            !self.coarse
        }
    }
}

/// What counts as ready.
#[derive(Clone, Copy)]
pub(crate) enum Until {
    /// The busy bit is clear.
    Ready,
    /// The busy bit is clear in two readings in a row.
    ReadyTwice,
    /// The busy bit is clear, and no cache read is going on in the background.
    Idle,
}

impl Until {
    fn poll(self, dev: &mut Device<'_>) -> Result<Option<Status>> {
        let mut status = Status::from(dev.read_register(regs::STATUS)?);
        if matches!(self, Self::ReadyTwice) && !status.busy() {
            status = dev.read_register(regs::STATUS)?.into();
        }
        let waiting = status.busy() || (matches!(self, Self::Idle) && status.reading_ahead());
        Ok((!waiting).then_some(status))
    }
}

/// How long to sleep through one kind of operation.
#[derive(Clone, Copy)]
pub(crate) struct Pace {
    /// In microseconds. It settles below the busy time, by the time that waking up takes.
    sleep: u32,
    /// The last cut to `sleep`, which is the first thing to give back.
    cut: u32,
    streak: u8,
}

impl Pace {
    pub(crate) const fn new(typical_us: u16) -> Self {
        Self {
            sleep: typical_us as u32,
            cut: 0,
            streak: 0,
        }
    }

    pub(crate) fn sleep_us(&self) -> u32 {
        self.sleep
    }

    /// Waits for the operation that has just started, and returns the final status.
    pub(crate) fn wait(&mut self, dev: &mut Device<'_>, until: Until) -> Result<Status> {
        let mut timer = Timer::new();
        let punctual = self.sleep == 0 || timer.pause(self.sleep);
        if let Some(status) = until.poll(dev)? {
            self.streak = self.streak.saturating_add(1);
            if punctual && self.streak >= PATIENCE {
                self.cut = (self.cut * 2).min(self.sleep / 8).max(1);
                self.sleep = self.sleep.saturating_sub(self.cut);
            }
            return Ok(status);
        }

        let start = Instant::<Monotonic>::now();
        let (mut step, mut extra) = (self.cut.max(1), 0u32);
        loop {
            timer.pause(step);
            extra = extra.saturating_add(step);
            // Look at the clock first: a task that was kept from running gets one more poll.
            let late = start.elapsed() > TIMEOUT;
            if let Some(status) = until.poll(dev)? {
                // One slow operation must not slow down the ones that follow by much.
                self.sleep += extra.min(self.cut.max(self.sleep / 4 + 1));
                if timer.coarse && punctual {
                    // A longer sleep would last a tick, from which nothing can be learned.
                    self.sleep = self.sleep.min(COARSE_SPIN);
                }
                (self.cut, self.streak) = (0, 0);
                return Ok(status);
            }
            if late {
                return Err(ETIMEDOUT);
            }
            step = step.max((step * 2).min(self.sleep.saturating_add(extra) / 8));
        }
    }
}

/// Waits for an operation that is too rare to learn from.
pub(crate) fn wait(dev: &mut Device<'_>, until: Until) -> Result<Status> {
    Pace::new(0).wait(dev, until)
}
