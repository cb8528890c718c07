// SPDX-License-Identifier: GPL-2.0

//! The clock and the delays, straight from C.

/// Nanoseconds on the monotonic clock.
#[derive(Clone, Copy)]
pub struct Instant(i64);

impl Instant {
    /// Returns the present time.
    #[inline]
    pub fn now() -> Self {
        // SAFETY: `ktime_get()` has no requirements.
        Self(unsafe { bindings::ktime_get() })
    }

    /// Returns its age in microseconds, or four seconds if it is older.
    pub fn elapsed_us(self) -> u32 {
        u32::try_from(Self::now().0 - self.0).unwrap_or(u32::MAX) / 1000
    }
}

/// Spins, for a millisecond at most.
pub fn spin_us(us: u32) {
    // SAFETY: Every architecture's `udelay()` takes a millisecond.
    unsafe { bindings::spinand_udelay(us.min(1000) as usize) }
}

/// Sleeps without slack.
pub fn sleep_us(us: u32) {
    // SAFETY: `usleep_range()` takes any duration.
    unsafe { bindings::spinand_usleep(us as usize, us as usize) }
}

/// Whether timers expire only at ticks.
pub fn sleeps_are_coarse() -> bool {
    // SAFETY: This only reads a variable.
    unsafe { bindings::spinand_timer_resolution() > 1000 }
}
