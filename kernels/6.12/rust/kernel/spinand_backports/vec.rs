// SPDX-License-Identifier: GPL-2.0

//! Later methods of vectors.

use crate::{
    alloc::Allocator,
    prelude::*, //
};

/// Gives vectors the methods that they lack.
pub trait LaterVec<T> {
    /// Appends a value, unless that would take an allocation.
    fn push_within_capacity(&mut self, value: T) -> Result;

    /// Removes the elements that are not wanted.
    fn retain(&mut self, wanted: impl FnMut(&mut T) -> bool)
    where
        T: Copy;

    /// Takes in the next `count` elements of the spare capacity.
    ///
    /// # Safety
    ///
    /// There must be so many, and they must be initialised.
    unsafe fn inc_len(&mut self, count: usize);
}

impl<T, A: Allocator> LaterVec<T> for Vec<T, A> {
    fn push_within_capacity(&mut self, value: T) -> Result {
        let slot = self.spare_capacity_mut().first_mut().ok_or(EINVAL)?;
        slot.write(value);
        // SAFETY: That initialised one element.
        unsafe { self.inc_len(1) };
        Ok(())
    }

    fn retain(&mut self, mut wanted: impl FnMut(&mut T) -> bool)
    where
        T: Copy,
    {
        let mut kept = 0;
        for i in 0..self.len() {
            if wanted(&mut self[i]) {
                self[kept] = self[i];
                kept += 1;
            }
        }
        // SAFETY: The vector gets no longer.
        unsafe { self.set_len(kept) }
    }

    unsafe fn inc_len(&mut self, count: usize) {
        // SAFETY: By the safety requirement.
        unsafe { self.set_len(self.len() + count) }
    }
}
