// SPDX-License-Identifier: GPL-2.0

//! Vectors of zeros.

use crate::alloc::{
    AllocError,
    Allocator,
    Flags,
    Vec, //
};

/// Gives vectors of integers and flags a constructor that they lack.
pub trait ZeroedVec: Sized {
    /// Returns `len` zeros.
    fn zeroed(len: usize, flags: Flags) -> Result<Self, AllocError>;
}

impl<T: Clone + From<bool>, A: Allocator> ZeroedVec for Vec<T, A> {
    fn zeroed(len: usize, flags: Flags) -> Result<Self, AllocError> {
        Self::from_elem(false.into(), len, flags)
    }
}
