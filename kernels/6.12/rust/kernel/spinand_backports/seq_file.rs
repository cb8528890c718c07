// SPDX-License-Identifier: GPL-2.0

//! Printing to a `struct seq_file`.

use crate::types::Opaque;
use core::{
    fmt::Arguments,
    ptr, //
};

/// A file whose `show()` is running on this thread.
#[repr(transparent)]
pub struct SeqFile(Opaque<bindings::seq_file>);

impl SeqFile {
    /// Borrows a file.
    ///
    /// # Safety
    ///
    /// For `'a`, `raw` must be valid and no other thread may use it.
    pub unsafe fn from_raw<'a>(raw: *mut bindings::seq_file) -> &'a Self {
        // SAFETY: By the safety requirement, and since the type is transparent.
        unsafe { &*raw.cast() }
    }

    #[doc(hidden)]
    pub fn print(&self, text: Arguments<'_>) {
        // SAFETY: The file is valid and, not being `Sync`, ours. `%pA` takes such a pointer.
        unsafe { bindings::seq_printf(self.0.get(), c"%pA".as_ptr().cast(), ptr::from_ref(&text)) }
    }
}

/// Appends formatted text to a [`SeqFile`].
#[macro_export]
macro_rules! seq_print {
    ($file:expr, $($text:tt)+) => {
        $file.print(::core::format_args!($($text)+))
    };
}
