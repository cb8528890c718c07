// SPDX-License-Identifier: GPL-2.0

//! The cells and the caches in front of them.
//!
//! A page's record is its cells, its program count, and a bit for each sector that is not a
//! codeword. While those bits are clear, reading the page is one copy.

use super::{
    ecc,
    part::{Family, Part, PAGES_PER_BLOCK},
    storage::{Record, Storage, StorageFull, FLAGS_LEN},
};
use core::ops::DerefMut;

pub(super) const MAX_CELLS: usize = 4096 + 256;

/// Room for the longest record, in whole cache lines.
const SLOT: usize = MAX_CELLS + 64;

/// The bytes of working memory that a chip needs.
pub const BUFFER_LEN: usize = 6 * SLOT;

pub(super) fn record_len(part: &Part) -> usize {
    part.cells() + 2
}

/// The working memory after the two caches.
struct Scratch<'a> {
    cells: &'a mut [u8],
    reference: &'a mut [u8],
    /// What is being programmed, parity included.
    image: &'a mut [u8],
    /// The cells as they were before the last program.
    before: &'a mut [u8],
}

fn split<'a>(part: &Part, buffer: &'a mut [u8], plane: usize) -> (&'a mut [u8], Scratch<'a>) {
    let len = record_len(part);
    let (caches, rest) = buffer.split_at_mut(2 * SLOT);
    let (cells, rest) = rest.split_at_mut(SLOT);
    let (reference, rest) = rest.split_at_mut(SLOT);
    let (image, before) = rest.split_at_mut(SLOT);
    let scratch = Scratch {
        cells: &mut cells[..len],
        reference: &mut reference[..len],
        image: &mut image[..len],
        before: &mut before[..len],
    };
    (&mut caches[plane * SLOT..][..len], scratch)
}

/// Reads a page's record. Returns `false` for an erased page.
fn fetch(part: &Part, storage: &mut impl Storage, page: u32, record: &mut [u8]) -> bool {
    let present = storage.read(Record::Page(page), record);
    if !present {
        let (cells, trailer) = record.split_at_mut(part.cells());
        cells.fill(0xff);
        trailer.fill(0);
    }
    present
}

/// Reads the reference of a page whose record is `record`.
fn fetch_reference(
    part: &Part,
    storage: &mut impl Storage,
    page: u32,
    record: &[u8],
    reference: &mut [u8],
) {
    if record[part.cells() + 1] == 0 {
        reference.copy_from_slice(record);
    } else if !storage.read(Record::Reference(page), reference) {
        reference.fill(0xff);
    }
}

/// Stores changed cells, and a reference if they need one.
fn commit(
    part: &Part,
    storage: &mut impl Storage,
    page: u32,
    record: &mut [u8],
    reference: &mut [u8],
) -> Result<(), StorageFull> {
    let mut faulty = 0;
    for sector in 0..part.sectors() {
        if ecc::is_codeword(part, record, sector) {
            ecc::copy_sector(part, reference, record, sector);
            continue;
        }
        faulty |= 1 << sector;
        if ecc::is_nearly_erased(part, record, sector) {
            for run in part.sector(sector) {
                reference[run].fill(0xff);
            }
        }
    }
    record[part.cells() + 1] = faulty;

    // In this order a stored page never lacks its reference, wherever the host is stopped.
    if faulty != 0 {
        storage.write(Record::Reference(page), reference)?;
    }
    storage.write(Record::Page(page), record)?;
    if faulty == 0 {
        storage.remove(Record::Reference(page));
    }
    Ok(())
}

/// What a program found in its page.
pub(super) struct Programmed {
    /// Programs since the last erase, this one included.
    pub(super) count: u8,
    /// It put new data in a sector that already held some.
    pub(super) overwrote: bool,
}

pub(super) struct Array<S, B> {
    part: &'static Part,
    pub(super) storage: S,
    buffer: B,
}

impl<S: Storage, B: DerefMut<Target = [u8]>> Array<S, B> {
    pub(super) fn new(part: &'static Part, storage: S, buffer: B) -> Option<Self> {
        (part.is_sound() && buffer.len() >= BUFFER_LEN).then_some(Self {
            part,
            storage,
            buffer,
        })
    }

    /// Returns the part of a plane's cache that the host can address.
    pub(super) fn cache(&mut self, plane: usize) -> &mut [u8] {
        &mut self.buffer[plane * SLOT..][..self.part.raw_page_size()]
    }

    /// Returns a page's cells.
    pub(super) fn cells(&mut self, page: u32) -> &[u8] {
        let (_, scratch) = split(self.part, &mut self.buffer, 0);
        fetch(self.part, &mut self.storage, page, scratch.cells);
        &scratch.cells[..self.part.cells()]
    }

    /// Copies a page to a cache. Returns the errors in its worst sector, or 0 without `correct`.
    pub(super) fn load(&mut self, page: u32, plane: usize, correct: bool) -> u32 {
        let part = self.part;
        let (cache, scratch) = split(part, &mut self.buffer, plane);
        fetch(part, &mut self.storage, page, cache);
        let faulty = cache[part.cells() + 1];
        // Zetta's section 13.4 has a status of 0 for erased pages, and promises no correction.
        let passed_by = part.family == Family::Zetta && cache[part.cells()] == 0;
        if faulty == 0 || !correct || passed_by {
            return 0;
        }

        fetch_reference(part, &mut self.storage, page, cache, scratch.reference);
        let mut worst = 0;
        for sector in (0..part.sectors()).filter(|sector| faulty & (1 << sector) != 0) {
            let flips = ecc::distance(part, cache, scratch.reference, sector);
            if flips <= part.ecc_strength {
                ecc::copy_sector(part, cache, scratch.reference, sector);
            }
            worst = worst.max(flips);
        }
        worst
    }

    /// Programs a cache into a page, with fresh parity if `encode` is set.
    ///
    /// `blank_parity` is as for [`ecc::encode`].
    pub(super) fn program(
        &mut self,
        page: u32,
        plane: usize,
        encode: bool,
        blank_parity: bool,
    ) -> Result<Programmed, StorageFull> {
        let part = self.part;
        let end = part.cells();
        let (
            cache,
            Scratch {
                cells,
                reference,
                image,
                before,
            },
        ) = split(part, &mut self.buffer, plane);
        image.copy_from_slice(cache);
        if encode {
            ecc::encode(part, image, blank_parity);
        } else {
            image[part.raw_page_size()..].fill(0xff);
        }

        if !fetch(part, &mut self.storage, page, before) && encode {
            image[end..].copy_from_slice(&[1, 0]);
            self.storage.write(Record::Page(page), image)?;
            return Ok(Programmed {
                count: 1,
                overwrote: false,
            });
        }

        fetch_reference(part, &mut self.storage, page, before, reference);
        let mut overwrote = false;
        for sector in 0..part.sectors() {
            if ecc::is_erased(part, image, sector) || !ecc::is_codeword(part, image, sector) {
                continue;
            }
            if ecc::is_erased(part, reference, sector) {
                ecc::copy_sector(part, reference, image, sector);
            } else {
                overwrote |= ecc::distance(part, reference, image, sector) != 0;
            }
        }
        for ((cell, old), new) in cells.iter_mut().zip(&*before).zip(&*image) {
            *cell = old & new;
        }
        let count = before[end].saturating_add(1);
        cells[end] = count;
        commit(part, &mut self.storage, page, cells, reference)?;
        Ok(Programmed { count, overwrote })
    }

    /// Changes a page's cells behind the back of ECC.
    ///
    /// `change` also gets the cells that the last program started from.
    pub(super) fn disturb(
        &mut self,
        page: u32,
        change: impl FnOnce(&mut [u8], &[u8]),
    ) -> Result<(), StorageFull> {
        let part = self.part;
        let (
            _,
            Scratch {
                cells,
                reference,
                before,
                ..
            },
        ) = split(part, &mut self.buffer, 0);
        fetch(part, &mut self.storage, page, cells);
        fetch_reference(part, &mut self.storage, page, cells, reference);
        change(&mut cells[..part.cells()], &before[..part.cells()]);
        commit(part, &mut self.storage, page, cells, reference)
    }

    /// Makes a disturbed page count as programmed once.
    pub(super) fn count_as_programmed(&mut self, page: u32) -> Result<(), StorageFull> {
        let (_, scratch) = split(self.part, &mut self.buffer, 0);
        fetch(self.part, &mut self.storage, page, scratch.cells);
        scratch.cells[self.part.cells()] = 1;
        self.storage.write(Record::Page(page), scratch.cells)
    }

    /// Whether a page was programmed or disturbed since its last erase.
    pub(super) fn is_used(&mut self, page: u32) -> bool {
        let (_, scratch) = split(self.part, &mut self.buffer, 0);
        self.storage.read(Record::Page(page), scratch.cells)
    }

    /// Erases a page. Returns whether it was in use.
    pub(super) fn erase_page(&mut self, page: u32) -> bool {
        let used = self.storage.remove(Record::Page(page));
        if used {
            self.storage.remove(Record::Reference(page));
        }
        used
    }

    /// Erases a block. Returns a bit for each page that was in use.
    pub(super) fn erase(&mut self, block: u32) -> u64 {
        (0..PAGES_PER_BLOCK).fold(0, |used, page| {
            used | (u64::from(self.erase_page(block * PAGES_PER_BLOCK + page)) << page)
        })
    }

    /// Reads a record of flags, which are all zero if it is absent.
    pub(super) fn flags(&mut self, record: Record) -> [u8; FLAGS_LEN] {
        let mut flags = [0; FLAGS_LEN];
        self.storage.read(record, &mut flags);
        flags
    }

    pub(super) fn update_flags(
        &mut self,
        record: Record,
        update: impl FnOnce(&mut [u8; FLAGS_LEN]),
    ) -> Result<(), StorageFull> {
        let mut flags = self.flags(record);
        update(&mut flags);
        self.storage.write(record, &flags)
    }
}
