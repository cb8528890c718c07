// SPDX-License-Identifier: GPL-2.0

//! The clock and the delays, in the microseconds in which datasheets give busy times.

use crate::time::{
    self,
    delay,
    Delta,
    Monotonic, //
};

/// A reading of the monotonic clock.
#[derive(Clone, Copy)]
pub struct Instant(time::Instant<Monotonic>);

impl Instant {
    /// Reads the clock.
    #[inline]
    pub fn now() -> Self {
        Self(time::Instant::now())
    }

    /// The microseconds that have passed since. It stops counting after four seconds.
    pub fn elapsed_us(self) -> u32 {
        u32::try_from(self.0.elapsed().as_nanos()).unwrap_or(u32::MAX) / 1000
    }
}

/// Keeps the CPU busy for up to a millisecond.
pub fn spin_us(us: u32) {
    delay::udelay(Delta::from_micros(us.min(1000).into()))
}

/// Sleeps, with no more slack than the timers need.
pub fn sleep_us(us: u32) {
    delay::usleep_range(us, us)
}

/// Whether any sleep lasts until a tick, for lack of high-resolution timers.
pub fn sleeps_are_coarse() -> bool {
    delay::sleep_resolution() > Delta::from_micros(1)
}
