// SPDX-License-Identifier: GPL-2.0

//! Corrected pages in RAM.
//!
//! A file system hops between a few pages, so the chip's cache register keeps losing the next.

use super::header::{
    KeptHeader,
    HEADER_LEN, //
};
use crate::chip::{
    Buffer,
    ChipAccess,
    ChipState,
    PageInRegister,
    Session, //
};
use core::ops::Range;
use kernel::{
    mtd::spinand::{
        time::Instant,
        Device,
        EccEngine,
        PageRead, //
    },
    prelude::*,
    seq_file::SeqFile,
    seq_print, //
};

const MAX_PAGES: usize = 16;

/// A page that decays is noticed this long after, at the latest.
const LIFE_US: u32 = 100_000;

/// What a slot holds.
#[derive(Clone, Copy)]
struct Tag {
    row: u32,
    flips: u8,
    since: Instant,
    /// See [`ChipState::generation`].
    generation: u32,
    /// The value of [`RamPages::clock`] at its last use.
    used: u32,
}

struct Slot {
    tag: Option<Tag>,
    /// The data bytes of a page.
    data: KVec<u8>,
}

impl Slot {
    fn holds(&self, chip: &ChipState, row: u32) -> bool {
        let Some(tag) = self.tag else {
            return false;
        };
        tag.row == row && tag.generation == chip.generation() && tag.since.elapsed_us() < LIFE_US
    }

    /// How long it has gone unused at the time `clock`.
    fn idle_time(&self, clock: u32) -> u32 {
        self.tag
            .map_or(u32::MAX, |tag| clock.wrapping_sub(tag.used))
    }
}

pub(crate) struct RamPages {
    slots: KVec<Slot>,
    header: Option<KeptHeader>,
    keeps_header: bool,
    /// Counts the uses of all slots.
    clock: u32,
    hits: u32,
    misses: u32,
}

impl RamPages {
    pub(crate) fn new(dev: &Device<'_>, chip: &ChipState) -> Result<Self> {
        // Other engines correct a page only after the driver has handed it over.
        let pages = match chip.interface().engine {
            EccEngine::OnDie => dev.cache_pages().min(MAX_PAGES),
            _ => 0,
        };
        let mut slots = KVec::with_capacity(pages, GFP_KERNEL)?;
        for _ in 0..pages {
            let data = KVec::zeroed(chip.part().geometry.page_size, GFP_KERNEL)?;
            slots.push_within_capacity(Slot { tag: None, data })?;
        }
        Ok(Self {
            slots,
            header: None,
            keeps_header: dev.cache_pages() > 0,
            clock: 0,
            hits: 0,
            misses: 0,
        })
    }

    pub(super) fn is_on(&self) -> bool {
        !self.slots.is_empty()
    }

    fn find(&self, chip: &ChipState, row: u32) -> Option<usize> {
        self.slots.iter().position(|slot| slot.holds(chip, row))
    }

    pub(super) fn has(&self, chip: &ChipState, row: u32) -> bool {
        self.find(chip, row).is_some()
    }

    /// Returns a page's data and its flips, and counts a hit or a miss.
    pub(super) fn get(&mut self, chip: &ChipState, row: u32) -> Option<(&[u8], u8)> {
        let Some(index) = self.find(chip, row) else {
            if self.is_on() {
                self.misses = self.misses.saturating_add(1);
            }
            return None;
        };
        self.hits = self.hits.saturating_add(1);
        self.clock = self.clock.wrapping_add(1);
        let Slot { tag, data } = self.slots.get_mut(index)?;
        let tag = tag.as_mut()?;
        tag.used = self.clock;
        Some((data, tag.flips))
    }

    /// Keeps the page in [`Buffer::Page`], in place of the one that has gone unused for longest.
    pub(super) fn keep(
        &mut self,
        session: &mut Session<'_, '_>,
        page: &PageInRegister,
        flips: u8,
    ) -> Result {
        self.forget(page.row..page.row + 1);
        self.clock = self.clock.wrapping_add(1);
        let clock = self.clock;
        let Some(slot) = self
            .slots
            .iter_mut()
            .max_by_key(|slot| slot.idle_time(clock))
        else {
            return Ok(());
        };
        let data = session.bytes(Buffer::Page, 0..slot.data.len())?;
        slot.data.copy_from_slice(data);
        slot.tag = Some(Tag {
            row: page.row,
            flips,
            since: page.since,
            generation: session.chip().generation(),
            used: clock,
        });
        Ok(())
    }

    /// Keeps the start of a block's first page, which was read with no flip.
    pub(super) fn keep_header(&mut self, chip: &ChipState, row: u32, bytes: [u8; HEADER_LEN]) {
        self.header = self.keeps_header.then(|| KeptHeader::new(chip, row, bytes));
    }

    /// Serves one read from the kept header, if that has all the columns.
    pub(super) fn read_header(&mut self, access: &mut ChipAccess<'_, '_>, read: &PageRead) -> bool {
        let header = self.header.take().filter(|header| {
            header.row == read.row
                && read.columns.end <= HEADER_LEN
                && header.is_fresh(access.chip(), LIFE_US)
        });
        let Some(header) = header else {
            return false;
        };
        let Ok(buffer) = access.bytes(Buffer::Page, 0..HEADER_LEN) else {
            return false;
        };
        buffer.copy_from_slice(&header.bytes);
        true
    }

    pub(super) fn forget_all(&mut self) {
        self.forget(0..u32::MAX);
    }

    pub(super) fn forget(&mut self, rows: Range<u32>) {
        self.header.take_if(|header| rows.contains(&header.row));
        for slot in self.slots.iter_mut() {
            slot.tag.take_if(|tag| rows.contains(&tag.row));
        }
    }

    pub(crate) fn show(&self, file: &SeqFile) {
        seq_print!(
            file,
            "cache\t{} pages, {} hits, {} misses\n",
            self.slots.len(),
            self.hits,
            self.misses
        );
    }
}
