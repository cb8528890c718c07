// SPDX-License-Identifier: GPL-2.0

//! A virtual clock for each thread, which only transfers and delays move.

use std::cell::Cell;

thread_local! {
    static NOW_NS: Cell<u64> = const { Cell::new(0) };
}

pub fn now_ns() -> u64 {
    NOW_NS.get()
}

pub fn advance_to(ns: u64) {
    NOW_NS.set(ns.max(now_ns()));
}

#[derive(Clone, Copy)]
pub struct Instant(u64);

impl Instant {
    pub fn now() -> Self {
        Self(now_ns())
    }

    pub fn elapsed_us(self) -> u32 {
        u32::try_from(now_ns() - self.0).unwrap_or(u32::MAX) / 1000
    }
}

pub fn spin_us(us: u32) {
    advance_to(now_ns() + u64::from(us) * 1000);
}

pub fn sleep_us(us: u32) {
    spin_us(us + 1);
}

pub fn sleeps_are_coarse() -> bool {
    false
}
