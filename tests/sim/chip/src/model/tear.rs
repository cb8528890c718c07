// SPDX-License-Identifier: GPL-2.0

//! What an interrupted program or erase leaves in the cells.

use super::{
    array::Array,
    part::{Part, PAGES_PER_BLOCK},
    rng::Rng,
    storage::{Storage, StorageFull},
};
use core::ops::DerefMut;

/// How far an operation got.
#[derive(Clone, Copy)]
pub(super) enum Progress {
    Nothing,
    /// A few bits have moved: about as many as ECC corrects.
    Begun,
    /// Every bit has moved with a chance of one in two.
    Halfway,
    /// The start of the page or block is done, and the rest untouched.
    Prefix,
    /// All but a few bits have moved.
    Nearly,
    /// A page's main area is done, and its spare area, with the parity, untouched.
    MainArea,
    Done,
}

impl Progress {
    /// How far a program may get.
    pub(super) fn of_program(rng: &mut Rng) -> Self {
        match rng.below(9) {
            0 => Self::MainArea,
            _ => Self::random(rng),
        }
    }

    fn random(rng: &mut Rng) -> Self {
        match rng.below(8) {
            0 => Self::Nothing,
            1 => Self::Begun,
            2 | 3 => Self::Halfway,
            4 | 5 => Self::Prefix,
            6 => Self::Nearly,
            _ => Self::Done,
        }
    }

    /// Returns, for each byte of a page in turn, the bits that have moved.
    fn masks<'a>(self, part: &Part, rng: &'a mut Rng) -> impl Iterator<Item = u8> + 'a {
        let prefix = match self {
            Self::MainArea => part.page_size,
            _ => rng.below(part.page_size),
        };
        // One bit in every 32 to 543 bytes.
        let rarity = 32 + rng.below(512);
        (0..).map(move |column: usize| {
            let mut rare_bit = || {
                if rng.below(rarity) == 0 {
                    1u8 << rng.below(8)
                } else {
                    0
                }
            };
            match self {
                Self::Nothing => 0,
                Self::Begun => rare_bit(),
                Self::Halfway => rng.next() as u8,
                Self::Prefix | Self::MainArea if column < prefix => 0xff,
                Self::Prefix | Self::MainArea => 0,
                Self::Nearly => !rare_bit(),
                Self::Done => 0xff,
            }
        })
    }
}

impl<S: Storage, B: DerefMut<Target = [u8]>> Array<S, B> {
    /// Takes back part of the last program, which was of `page`, in the first `len` columns.
    pub(super) fn tear_program(
        &mut self,
        part: &Part,
        page: u32,
        len: usize,
        progress: Progress,
        rng: &mut Rng,
    ) -> Result<(), StorageFull> {
        self.disturb(page, |cells, before| {
            for ((cell, old), moved) in cells
                .iter_mut()
                .zip(before)
                .zip(progress.masks(part, rng))
                .take(len)
            {
                *cell |= old & !moved;
            }
        })
    }

    /// Erases a block in part.
    pub(super) fn tear_erase(
        &mut self,
        part: &Part,
        block: u32,
        rng: &mut Rng,
    ) -> Result<(), StorageFull> {
        let progress = Progress::random(rng);
        let erased = match progress {
            Progress::Nothing => return Ok(()),
            Progress::Prefix => 1 + rng.below(PAGES_PER_BLOCK as usize - 1) as u32,
            Progress::Done => PAGES_PER_BLOCK,
            _ => 0,
        };
        for index in 0..PAGES_PER_BLOCK {
            let page = block * PAGES_PER_BLOCK + index;
            if index < erased {
                self.erase_page(page);
            } else if erased == 0 && self.is_used(page) {
                self.disturb(page, |cells, _| {
                    for (cell, moved) in cells.iter_mut().zip(progress.masks(part, rng)) {
                        *cell |= moved;
                    }
                })?;
            }
        }
        Ok(())
    }

    /// Takes back an erase: the pages in `used` get noise in place of their lost contents.
    pub(super) fn spoil_erase(
        &mut self,
        part: &Part,
        block: u32,
        used: u64,
        rng: &mut Rng,
    ) -> Result<(), StorageFull> {
        for index in (0..PAGES_PER_BLOCK).filter(|index| used & (1 << index) != 0) {
            let page = block * PAGES_PER_BLOCK + index;
            self.disturb(page, |cells, _| rng.fill(&mut cells[..part.page_size]))?;
        }
        Ok(())
    }
}
