// SPDX-License-Identifier: GPL-2.0

//! Guest time.

use kernel::bindings;

/// Returns the time that chips run on, in nanoseconds.
pub fn now() -> u64 {
    // SAFETY: `ktime_get()` can be called in any context but NMI.
    unsafe { bindings::ktime_get() as u64 }
}

/// Returns the nanoseconds that `clocks` take at `hz`, to one part in 20,000 at flash speeds.
pub fn wire_ns(clocks: u32, hz: u32) -> u64 {
    // A period with 12 fractional bits needs no 64-bit division.
    let period = (1_000_000u32 << 12) / (hz / 1000).max(1);
    (u64::from(clocks) * u64::from(period)) >> 12
}

/// Whether a sleep can end between two ticks.
fn has_precise_sleep() -> bool {
    #[cfg(CONFIG_HIGH_RES_TIMERS)]
    // SAFETY: The variable is always valid, and is written only in the switch to high resolution,
    // with one aligned store.
    return unsafe { (&raw const bindings::hrtimer_resolution).read_volatile() } == 1;
    #[cfg(not(CONFIG_HIGH_RES_TIMERS))]
    false
}

/// Waits for exact times: it sleeps for most of the wait, and spins through the rest.
pub(crate) struct Waiter {
    /// How long before the deadline a sleep must end, learnt from how late sleeps have been.
    margin_ns: u32,
    /// It sleeps through the whole wait, and so ends late, as a task that an interrupt wakes.
    pub(crate) only_sleeps: bool,
}

impl Waiter {
    const MAX_MARGIN_NS: u32 = 40_000;
    /// A shorter sleep is more work than the spin that it saves.
    const MIN_SLEEP_US: u32 = 8;

    pub(crate) fn new() -> Self {
        Self {
            margin_ns: Self::MAX_MARGIN_NS,
            only_sleeps: false,
        }
    }

    /// Waits until `deadline`. Returns by how much that had already passed at the call.
    pub(crate) fn wait_until(&mut self, deadline: u64) -> u64 {
        let start = now();
        if start >= deadline {
            return start - deadline;
        }

        let mut left = u32::try_from(deadline - start).unwrap_or(u32::MAX);
        let us = match self.only_sleeps {
            true => left.div_ceil(1000),
            false => left.saturating_sub(self.margin_ns) / 1000,
        };
        if (self.only_sleeps || us >= Self::MIN_SLEEP_US) && has_precise_sleep() {
            // SAFETY: Callers hold a mutex, so they are in a context that may sleep.
            unsafe {
                bindings::usleep_range_state(
                    us as usize,
                    us as usize,
                    bindings::TASK_UNINTERRUPTIBLE,
                )
            };
            let late = (now() - start).saturating_sub(u64::from(us) * 1000);
            let wanted = (late + late / 2 + 1000).min(Self::MAX_MARGIN_NS.into()) as u32;
            self.margin_ns = wanted.max(self.margin_ns - self.margin_ns / 64);
            left = 0;
        }
        loop {
            // Reading the clock is slow to emulate, so most of the spin is a plain loop. A turn
            // is under eight instructions, which keeps it short of the deadline.
            for turn in 0..left / 8 {
                core::hint::black_box(turn);
            }
            left = u32::try_from(deadline.saturating_sub(now())).unwrap_or(u32::MAX);
            if left == 0 {
                return 0;
            }
        }
    }
}
