// SPDX-License-Identifier: GPL-2.0

//! The page in the chip's cache register, and the command that gets one there.

use super::{
    bus::{
        self,
        Bus, //
    },
    wait::{
        PollDelay,
        Until, //
    }, //
};
use crate::parts::{
    ecc::EccStatus,
    part::Part, //
};
use kernel::{
    mtd::spinand::time::Instant,
    prelude::*, //
};

/// How long the chip's cache register is trusted. The ZD35Q1GC replaces it on waking from a sleep
/// mode, of which its datasheet says nothing else.
const MAX_AGE_US: u32 = 10_000;

/// One reading of a page of the main array, with ECC.
#[derive(Clone, Copy)]
pub(crate) struct PageInRegister {
    pub(crate) row: u32,
    pub(crate) ecc: EccStatus,
    /// When it began.
    pub(crate) since: Instant,
}

#[derive(Clone, Copy)]
enum Contents {
    Unknown,
    Page(PageInRegister),
    /// The chip is reading a row into its cache register, or has finished unseen.
    ReadAhead {
        row: u32,
        since: Instant,
    },
}

pub(super) struct CacheRegister {
    contents: Contents,
    read_delay: PollDelay,
    raw_read_delay: PollDelay,
}

impl CacheRegister {
    pub(super) fn new(part: &Part) -> Self {
        Self {
            contents: Contents::Unknown,
            read_delay: PollDelay::new(part.timing.read),
            raw_read_delay: PollDelay::new(part.timing.read),
        }
    }

    pub(super) fn read_delay_us(&self) -> u32 {
        self.read_delay.us()
    }

    /// Whether the chip has been left reading ahead.
    pub(super) fn may_be_busy(&self) -> bool {
        matches!(self.contents, Contents::ReadAhead { .. })
    }

    /// When the chip began to read `wanted` ahead, if that is recent enough for the result to serve.
    fn read_ahead_since(&self, wanted: u32) -> Option<Instant> {
        let Contents::ReadAhead { row, since } = self.contents else {
            return None;
        };
        (row == wanted && since.elapsed_us() < MAX_AGE_US).then_some(since)
    }

    pub(super) fn has_read_ahead(&self, row: u32) -> bool {
        self.read_ahead_since(row).is_some()
    }

    /// The reading of `row` that the cache register holds. A page that failed may read better the
    /// next time.
    fn holds(&self, row: u32) -> Option<PageInRegister> {
        let Contents::Page(page) = self.contents else {
            return None;
        };
        let usable = page.row == row && page.ecc != EccStatus::Failed;
        (usable && page.since.elapsed_us() < MAX_AGE_US).then_some(page)
    }

    /// For a chip that is about to be reset.
    pub(super) fn forget(&mut self) {
        self.contents = Contents::Unknown;
    }

    /// Lets any reading ahead end, and forgets the page: the chip is wanted for something else.
    pub(super) fn invalidate(&mut self, bus: &mut Bus<'_, '_>) -> Result {
        if let Contents::ReadAhead { since, .. } = self.contents {
            // A chip that is still busy would ignore the next command.
            self.read_delay.wait(bus, since, Until::Stable)?;
        }
        self.forget();
        Ok(())
    }

    /// Sends PAGE READ, and returns when.
    fn start(&mut self, bus: &mut Bus<'_, '_>, row: u32) -> Result<Instant> {
        self.invalidate(bus)?;
        bus.command(&bus::PAGE_READ, row)?;
        Ok(Instant::now())
    }

    /// Fills the cache register from `row` in any mode, for one use.
    pub(super) fn read_once(
        &mut self,
        bus: &mut Bus<'_, '_>,
        row: u32,
        ecc: bool,
        until: Until,
    ) -> Result {
        let since = self.start(bus, row)?;
        let delay = if ecc {
            &mut self.read_delay
        } else {
            &mut self.raw_read_delay
        };
        delay.wait(bus, since, until)?;
        Ok(())
    }

    /// Gets a page of the main array into the cache register, with ECC on.
    pub(super) fn read(
        &mut self,
        bus: &mut Bus<'_, '_>,
        part: &Part,
        row: u32,
    ) -> Result<PageInRegister> {
        if let Some(page) = self.holds(row) {
            return Ok(page);
        }
        let since = match self.read_ahead_since(row) {
            Some(since) => since,
            None => self.start(bus, row)?,
        };
        let status = self.read_delay.wait(bus, since, Until::for_part(part))?;

        let decoder = &part.ecc.decoder;
        let extra = match decoder.extra_register() {
            Some(register) => bus.dev.read_register(register)?,
            None => 0,
        };
        let page = PageInRegister {
            row,
            ecc: decoder.decode(status.into(), extra),
            since,
        };
        self.contents = Contents::Page(page);
        Ok(page)
    }

    /// Has the chip read `row` meanwhile, with ECC on.
    pub(super) fn start_read_ahead(&mut self, bus: &mut Bus<'_, '_>, row: u32) -> Result {
        if !self.has_read_ahead(row) {
            let since = self.start(bus, row)?;
            self.contents = Contents::ReadAhead { row, since };
        }
        Ok(())
    }
}
