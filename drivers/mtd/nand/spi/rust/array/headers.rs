// SPDX-License-Identifier: GPL-2.0

//! The first bytes of each block, from its marker check until UBI asks for them.
//!
//! MTD checks every marker as it adds a partition, and UBI then reads a header from the same pages.
//! Keeping those bytes saves one of three array reads for each block.

use crate::chip::Chip;
use core::ops::Range;
use kernel::{
    prelude::*,
    seq_file::SeqFile,
    seq_print, //
};

/// The size of UBI's erase counter header.
pub(super) const HEADER_LEN: usize = 64;

/// How long after the probe the headers are dropped, and their memory freed.
pub(crate) const HEADER_LIFE_MS: u32 = 5000;

pub(super) struct Headers {
    /// [`HEADER_LEN`] bytes for each block.
    bytes: KVVec<u8>,
    /// For each block, whether its bytes are valid.
    valid: KVVec<bool>,
    /// The [`Chip::generation`] in which they were read.
    generation: u32,
    /// How many have served a read.
    used: u32,
}

impl Headers {
    /// Returns a store that keeps nothing.
    pub(super) fn none() -> Self {
        Self {
            bytes: KVVec::new(),
            valid: KVVec::new(),
            generation: 0,
            used: 0,
        }
    }

    pub(super) fn new(blocks: usize) -> Result<Self> {
        Ok(Self {
            bytes: KVVec::zeroed(blocks * HEADER_LEN, GFP_KERNEL)?,
            valid: KVVec::zeroed(blocks, GFP_KERNEL)?,
            ..Self::none()
        })
    }

    /// Frees the memory. Nothing is kept from then on.
    pub(super) fn release(&mut self) {
        self.bytes = KVVec::new();
        self.valid = KVVec::new();
    }

    fn range(block: u32) -> Range<usize> {
        let start = block as usize * HEADER_LEN;
        start..start + HEADER_LEN
    }

    pub(super) fn has(&self, chip: &Chip, block: u32) -> bool {
        self.generation == chip.generation() && self.valid.get(block as usize) == Some(&true)
    }

    pub(super) fn keep(&mut self, chip: &Chip, block: u32, header: &[u8; HEADER_LEN]) {
        if self.generation != chip.generation() {
            self.valid.fill(false);
            self.generation = chip.generation();
        }
        let bytes = self.bytes.get_mut(Self::range(block));
        if let (Some(bytes), Some(valid)) = (bytes, self.valid.get_mut(block as usize)) {
            bytes.copy_from_slice(header);
            *valid = true;
        }
    }

    /// Returns a block's header, once. The next read shows the array as it then is.
    pub(super) fn take(&mut self, chip: &Chip, block: u32) -> Option<&[u8]> {
        if !self.has(chip, block) {
            return None;
        }
        self.forget(block..block + 1);
        self.used = self.used.saturating_add(1);
        self.bytes.get(Self::range(block))
    }

    pub(super) fn forget(&mut self, blocks: Range<u32>) {
        let end = self.valid.len().min(blocks.end as usize);
        let valid = self.valid.get_mut(blocks.start as usize..end);
        valid.unwrap_or_default().fill(false);
    }

    pub(super) fn show(&self, file: &SeqFile) {
        let bytes = self.bytes.len();
        seq_print!(file, "headers\t{bytes} bytes, {} used\n", self.used);
    }
}
