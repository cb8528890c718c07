// SPDX-License-Identifier: GPL-2.0

//! What only the simulator uses.

use crate::{
    alloc::VVec,
    init::Zeroable,
    task::Task, //
};

/// Stands in for the crate of this name.
pub mod pin_init {
    /// Returns a value whose bytes are all zero.
    pub const fn zeroed<T: super::Zeroable>() -> T {
        // SAFETY: That is what `Zeroable` promises to be valid.
        unsafe { core::mem::zeroed() }
    }
}

macro_rules! zeroable {
    ($($name:ident),*) => {$(
        // SAFETY: It consists of integers, flags, raw pointers and optional functions.
        unsafe impl Zeroable for bindings::$name {}
    )*};
}

zeroable!(mtd_oob_ops, spi_board_info);
zeroable!(spi_controller_mem_caps, spi_controller_mem_ops);

impl<T> Default for VVec<T> {
    fn default() -> Self {
        Self::new()
    }
}

impl Task {
    /// Returns the `struct task_struct`.
    pub fn as_ptr(&self) -> *mut bindings::task_struct {
        self.0.get()
    }
}

/// Additions to [`crate::time`].
pub mod time {
    /// A span of time in microseconds.
    pub struct Delta(i64);

    impl Delta {
        /// So many microseconds.
        pub const fn from_micros(micros: i64) -> Self {
            Self(micros)
        }

        /// So many milliseconds.
        pub const fn from_millis(millis: i64) -> Self {
            Self(millis.saturating_mul(1000))
        }
    }

    /// Waiting.
    pub mod delay {
        /// Sleeps for at least that long.
        pub fn fsleep(span: super::Delta) {
            let us = span.0.max(0) as usize;
            // SAFETY: `usleep_range()` takes any duration.
            unsafe { bindings::spinand_usleep(us, us) }
        }
    }
}
