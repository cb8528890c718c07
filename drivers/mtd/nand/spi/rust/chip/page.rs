// SPDX-License-Identifier: GPL-2.0

//! The page in the chip's own cache, and the commands that get one there.

use super::{
    bus,
    link::Link,
    pace::{
        self,
        Pace,
        Until, //
    },
    regs::Status, //
};
use crate::parts::{
    ecc::Verdict,
    part::Part, //
};
use kernel::{
    mtd::spinand::{
        time::Instant,
        Device, //
    },
    prelude::*, //
};

/// A cache read costs one extra transfer to the cache, and saves about a tenth of one on each page.
const CACHE_READ_MIN_PAGES: u32 = 16;

/// How long the chip's cache is trusted. The ZD35Q1GC replaces it on waking from a sleep mode, of
/// which its datasheet says nothing else.
const LIFE_US: u32 = 10_000;

/// One reading of a page of the main array, with ECC.
#[derive(Clone, Copy)]
pub(crate) struct Loaded {
    pub(crate) row: u32,
    pub(crate) verdict: Verdict,
    /// Tells this reading from the ones before.
    pub(crate) serial: u32,
    /// When it began.
    pub(crate) since: Instant,
}

#[derive(Clone, Copy)]
enum Contents {
    Unknown,
    Page(Loaded),
    /// The chip is reading a row into its cache, or has finished unseen.
    Coming(u32, Instant),
    /// A cache read is taking a row to the data register.
    Queued(u32),
    /// This plane's cache has been programmed from, with FFh in all OOB bytes.
    BlankOob(u32),
}

pub(super) struct ChipCache {
    contents: Contents,
    serial: u32,
    /// What a command has lately cost the controller, in microseconds.
    command_cost: u32,
    read: Pace,
    raw_read: Pace,
    cache_read: Pace,
}

fn page_ready(part: &Part) -> Until {
    if part.quirks.false_ready {
        Until::ReadyTwice
    } else {
        Until::Ready
    }
}

impl ChipCache {
    pub(super) fn new(part: &Part) -> Self {
        Self {
            contents: Contents::Unknown,
            serial: 0,
            command_cost: 0,
            read: Pace::new(part.timing.read),
            raw_read: Pace::new(part.timing.read),
            cache_read: Pace::new(part.quirks.cache_read.unwrap_or(0)),
        }
    }

    pub(super) fn read_delay_us(&self) -> u32 {
        self.read.delay_us()
    }

    /// The row that the chip is reading ahead, if any.
    pub(super) fn coming(&self) -> Option<u32> {
        match self.contents {
            Contents::Coming(row, _) | Contents::Queued(row) => Some(row),
            _ => None,
        }
    }

    /// Whether the chip has begun to read `row` so lately that the result will serve.
    pub(super) fn is_reading(&self, row: u32) -> bool {
        matches!(self.contents, Contents::Coming(r, at) if r == row && at.elapsed_us() < LIFE_US)
    }

    /// Whether a cache read is under way.
    pub(super) fn is_queued(&self) -> bool {
        matches!(self.contents, Contents::Queued(_))
    }

    /// The reading of `row` that the cache holds. A page that failed may read better the next time.
    pub(super) fn holds(&self, row: u32) -> Option<Loaded> {
        let Contents::Page(page) = self.contents else {
            return None;
        };
        let usable = page.row == row && page.verdict != Verdict::Failed;
        (usable && page.since.elapsed_us() < LIFE_US).then_some(page)
    }

    pub(super) fn has_blank_oob(&self, plane: u32) -> bool {
        matches!(self.contents, Contents::BlankOob(blank) if blank == plane)
    }

    pub(super) fn note_blank_oob(&mut self, plane: u32) {
        self.contents = Contents::BlankOob(plane);
    }

    /// For a chip that is about to be reset.
    pub(super) fn abandon(&mut self) {
        self.contents = Contents::Unknown;
    }

    /// Lets any reading ahead end, and forgets the page: the chip is wanted for something else.
    pub(super) fn vacate(&mut self, dev: &mut Device<'_>, part: &Part) -> Result {
        match core::mem::replace(&mut self.contents, Contents::Unknown) {
            Contents::Coming(_, since) => self.read.wait(dev, since, page_ready(part))?,
            Contents::Queued(_) => {
                pace::wait(dev, Until::Idle)?;
                dev.command(&bus::PAGE_READ_LAST, 0)?;
                pace::wait(dev, Until::Ready)?
            }
            _ => return Ok(()),
        };
        Ok(())
    }

    fn start(&mut self, dev: &mut Device<'_>, part: &Part, row: u32) -> Result<Instant> {
        self.vacate(dev, part)?;
        let before = Instant::now();
        dev.command(&bus::PAGE_READ, row)?;
        self.command_cost = before.elapsed_us().min(self.command_cost * 2 + 1);
        Ok(Instant::now())
    }

    /// Fills the cache from `row` in any mode, for one use.
    pub(super) fn read(
        &mut self,
        dev: &mut Device<'_>,
        part: &Part,
        row: u32,
        ecc: bool,
    ) -> Result {
        let since = self.start(dev, part, row)?;
        let pace = if ecc {
            &mut self.read
        } else {
            &mut self.raw_read
        };
        pace.wait(dev, since, page_ready(part)).and(Ok(()))
    }

    /// Whether a cache read would pay, with so many pages to come. It takes one more poll a page.
    fn wants_cache_read(&self, part: &Part, link: &Link, following: u32) -> bool {
        let saving = (part.quirks.cache_read).map_or(0, |us| part.timing.read.saturating_sub(us));
        following >= CACHE_READ_MIN_PAGES && !link.page_engine && self.command_cost < saving.into()
    }

    /// Gets a page of the main array into the cache, with ECC on. So many pages follow it.
    pub(super) fn load(
        &mut self,
        dev: &mut Device<'_>,
        part: &Part,
        link: &Link,
        row: u32,
        following: u32,
    ) -> Result<Loaded> {
        if let Some(page) = self.holds(row) {
            return Ok(page);
        }
        let since = match self.contents {
            Contents::Queued(queued) if queued == row => {
                pace::wait(dev, Until::Idle)?;
                return self.step_cache_read(dev, part, row, following);
            }
            Contents::Coming(_, since) if self.is_reading(row) => since,
            _ => self.start(dev, part, row)?,
        };
        let status = self.read.wait(dev, since, page_ready(part))?;
        if self.wants_cache_read(part, link, following) {
            return self.step_cache_read(dev, part, row, following);
        }
        let page = self.judge(dev, part, row, status, since)?;
        self.contents = Contents::Page(page);
        Ok(page)
    }

    /// Has the chip read `row` meanwhile, unless a cache read is at it. The cache must be done with.
    pub(super) fn read_ahead(&mut self, dev: &mut Device<'_>, part: &Part, row: u32) -> Result {
        let queued = matches!(self.contents, Contents::Queued(queued) if queued == row);
        if !queued && !self.is_reading(row) {
            self.contents = Contents::Coming(row, self.start(dev, part, row)?);
        }
        Ok(())
    }

    /// Moves `row` from the data register to the cache, and has the chip fetch the next row while
    /// the caller reads this one. ECC runs on the way to the cache, so the status is for `row`.
    fn step_cache_read(
        &mut self,
        dev: &mut Device<'_>,
        part: &Part,
        row: u32,
        following: u32,
    ) -> Result<Loaded> {
        if following > 0 {
            dev.command(&bus::PAGE_READ_NEXT, row + 1)?;
        } else {
            dev.command(&bus::PAGE_READ_LAST, 0)?;
        }
        let since = Instant::now();
        let status = self.cache_read.wait(dev, since, Until::Ready)?;
        let page = self.judge(dev, part, row, status, since)?;
        self.contents = if following > 0 {
            Contents::Queued(row + 1)
        } else {
            Contents::Page(page)
        };
        Ok(page)
    }

    fn judge(
        &mut self,
        dev: &mut Device<'_>,
        part: &Part,
        row: u32,
        status: Status,
        since: Instant,
    ) -> Result<Loaded> {
        let decoder = &part.ecc.decoder;
        let extra = match decoder.extra_register() {
            Some(register) => dev.read_register(register)?,
            None => 0,
        };
        self.serial = self.serial.wrapping_add(1);
        Ok(Loaded {
            row,
            verdict: decoder.decode(status.into(), extra),
            serial: self.serial,
            since,
        })
    }
}
