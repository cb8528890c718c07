// SPDX-License-Identifier: GPL-2.0

//! Reading pages: only the bytes wanted, and from the array only if the cache lacks them.

use crate::{
    bus::{
        self,
        SCRATCH, //
    },
    ecc::Verdict,
    flash::Flash,
    ops,
    pace::{
        self,
        Until, //
    },
    regs::Status, //
};
use core::ops::Range;
use kernel::{
    mtd::spinand::{
        Device,
        PageRead,
        PageStatus, //
    },
    prelude::*,
    time::{
        Delta,
        Instant,
        Monotonic, //
    }, //
};

/// Reads start and end on multiples of this, which every DMA engine in the tree accepts.
const ALIGN: usize = 8;

/// A cache read costs one extra transfer to the cache, and saves about a tenth of one on each page.
const CACHE_READ_MIN_PAGES: u32 = 16;

/// How long the chip's cache is trusted. The ZD35Q1GC replaces it on waking from a sleep mode, of
/// which its datasheet says nothing else.
const CACHE_LIFE: Delta = Delta::from_millis(10);

/// A page that was read with ECC.
#[derive(Clone, Copy)]
pub(crate) struct Loaded {
    pub(crate) row: u32,
    pub(crate) status: u8,
    /// The ECC decoder's other register, if it has one.
    pub(crate) extra: u8,
    pub(crate) verdict: Verdict,
    /// The flips, once a reader has been told of them.
    pub(crate) flips: Option<u8>,
    /// The reader wanted only part of the page, and may be back for more.
    pub(crate) in_part: bool,
    /// The flips that the chip let through because the page is erased.
    pub(crate) erased_flips: u8,
    /// When the page got to the chip's cache, if it may still be there.
    pub(crate) cached: Option<Instant<Monotonic>>,
}

/// A page that the chip is fetching because the caller is going to ask for it.
#[derive(Clone, Copy)]
pub(crate) struct Ahead {
    row: u32,
    /// It goes to the data register by a cache read, and not to the cache by a page read.
    cache_read: bool,
}

impl Flash {
    pub(crate) fn read(&mut self, dev: &mut Device<'_>, read: &PageRead) -> Result<PageStatus> {
        let on_its_way = self
            .ahead
            .take_if(|ahead| read.ecc && ahead.row == read.row);
        self.run(dev, |this, dev| {
            let last_page = this.part.geometry.pages_per_block - 1;
            let following = read.following.min(!read.row & last_page);
            match on_its_way {
                None => this.load(dev, read.row, read.ecc, following)?,
                Some(ahead) if ahead.cache_read => {
                    pace::wait(dev, Until::Idle)?;
                    this.continue_cache_read(dev, read.row, following)?;
                }
                Some(_) => {
                    let status = this.paces.read_ahead.wait(dev, this.page_ready())?;
                    this.loaded = Some(this.judge(dev, read.row, status)?);
                }
            }

            let (mut columns, geometry) = (read.columns.clone(), &this.part.geometry);
            let mut cache_is_free = false;
            if let Some(page) = &mut this.loaded {
                page.in_part = columns.end < geometry.page_size;
                cache_is_free = page.flips.is_some() || !matches!(page.verdict, Verdict::Some(_));
                if !cache_is_free {
                    // Counting the flips takes the whole corrected page.
                    columns = 0..geometry.raw_page_size();
                }
            }
            this.fetch(dev, read.row, columns.clone())?;
            if this.part.quirks.erased_without_ecc {
                this.correct_erased(dev, columns)?;
            }
            let counted = this.loaded.is_some_and(|page| page.flips.is_some());
            if following == 0 && !counted {
                this.check_quad(dev)?;
            }

            // Let the array work while the core copies this page and prepares for the next.
            if following > 0
                && cache_is_free
                && this.ahead.is_none()
                && !this.has_cache_read(following)
            {
                let (row, cache_read) = (read.row + 1, false);
                dev.command(&ops::PAGE_READ, row)?;
                this.ahead = Some(Ahead { row, cache_read });
            }
            Ok(PageStatus {
                status: this.loaded.map_or(0, |page| page.status),
                counted,
            })
        })
    }

    /// Gets a page into the chip's cache, and into [`Self::loaded`] if it is read with ECC.
    pub(crate) fn load(
        &mut self,
        dev: &mut Device<'_>,
        row: u32,
        ecc: bool,
        following: u32,
    ) -> Result {
        self.set_mode(dev, self.array_mode(ecc))?;
        // A page that failed may read better the next time, so a retry goes to the array.
        let usable = |page: &Loaded| ecc && page.row == row && page.verdict != Verdict::Failed;
        let cached = self.loaded.filter(usable).and_then(|page| page.cached);
        if cached.is_some_and(|since| since.elapsed() < CACHE_LIFE) {
            return Ok(());
        }

        self.loaded = None;
        let status = self.read_array(dev, row)?;
        if !ecc {
            return Ok(());
        }
        if self.has_cache_read(following) {
            return self.continue_cache_read(dev, row, following);
        }
        self.loaded = Some(self.judge(dev, row, status)?);
        Ok(())
    }

    /// Whether a cache read would pay, with so many pages to come.
    fn has_cache_read(&self, following: u32) -> bool {
        self.part.quirks.cache_read.is_some()
            && !self.page_engine
            && following >= CACHE_READ_MIN_PAGES
    }

    fn page_ready(&self) -> Until {
        if self.part.quirks.false_ready {
            Until::ReadyTwice
        } else {
            Until::Ready
        }
    }

    /// Sends PAGE READ in the current mode, and waits for it.
    pub(crate) fn read_array(&mut self, dev: &mut Device<'_>, row: u32) -> Result<Status> {
        let until = self.page_ready();
        dev.command(&ops::PAGE_READ, row)?;
        if self.ecc_is_on() {
            self.paces.read.wait(dev, until)
        } else {
            self.paces.raw_read.wait(dev, until)
        }
    }

    /// Moves `row` from the data register to the cache, and has the chip fetch the next row while
    /// the caller reads this one. ECC runs on the way to the cache, so the status is for `row`.
    fn continue_cache_read(&mut self, dev: &mut Device<'_>, row: u32, following: u32) -> Result {
        self.ahead = (following > 0).then_some(Ahead {
            row: row + 1,
            cache_read: true,
        });
        match self.ahead {
            Some(next) => dev.command(&ops::PAGE_READ_NEXT, next.row)?,
            None => dev.command(&ops::PAGE_READ_LAST, 0)?,
        }
        let status = self.paces.cache_read.wait(dev, Until::Ready)?;
        self.loaded = Some(self.judge(dev, row, status)?);
        Ok(())
    }

    fn judge(&self, dev: &mut Device<'_>, row: u32, status: Status) -> Result<Loaded> {
        let decoder = &self.part.ecc.decoder;
        let extra = match decoder.extra_register() {
            Some(register) => dev.read_register(register)?,
            None => 0,
        };
        Ok(Loaded {
            row,
            status: status.into(),
            extra,
            verdict: decoder.decode(status.into(), extra),
            flips: None,
            in_part: false,
            erased_flips: 0,
            cached: Some(Instant::now()),
        })
    }

    /// The least that the controller can transfer to get these columns.
    pub(crate) fn widen(&self, columns: Range<usize>) -> Range<usize> {
        let size = self.part.geometry.raw_page_size();
        if self.page_engine {
            return 0..size;
        }
        let end = columns.end.min(size).next_multiple_of(ALIGN);
        columns.start.min(end) & !(ALIGN - 1)..end
    }

    /// Copies columns of the cached page to the same offsets of the buffer.
    pub(crate) fn fetch(&self, dev: &mut Device<'_>, row: u32, columns: Range<usize>) -> Result {
        let Range { start, end } = self.widen(columns);
        if start == 0 {
            return self.read_cache(dev, row, 0, 0..end);
        }
        // Give the controller a buffer that starts on a cache line.
        self.read_cache(dev, row, start, SCRATCH..SCRATCH + (end - start))?;
        let (page, scratch) = dev.buffer().split_at_mut_checked(SCRATCH).ok_or(EINVAL)?;
        let fetched = scratch.get(..end - start).ok_or(EINVAL)?;
        page.get_mut(start..end)
            .ok_or(EINVAL)?
            .copy_from_slice(fetched);
        Ok(())
    }

    pub(crate) fn read_cache(
        &self,
        dev: &mut Device<'_>,
        row: u32,
        column: usize,
        into: Range<usize>,
    ) -> Result {
        let plane = self.part.plane(row);
        bus::in_pieces(into, |done, rest| {
            dev.read_cache(plane, column + done, rest)
        })
    }
}
