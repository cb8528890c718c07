// SPDX-License-Identifier: GPL-2.0

//! Reading a page: from RAM, from the chip's cache or from the array, and only the bytes wanted.

use super::{
    erased,
    flips::{
        self,
        Histogram, //
    },
    habits::{
        Habits,
        Next,
        Plan, //
    },
    PageCache, //
};
use crate::{
    chip::{Buffer, Loaded, Session, Target},
    parts::ecc::Verdict, //
};
use kernel::{
    mtd::spinand::{
        PageRead,
        PageStatus, //
    },
    prelude::*,
    seq_file::SeqFile, //
};

/// In [`PageStatus::status`], which otherwise holds the flips.
const FAILED: u8 = u8::MAX;

pub(crate) struct Reader {
    habits: Habits,
    /// The serial number and the flips of the last reading that a caller was told of.
    told: Option<(u32, u8)>,
    /// The last row that was read ahead for [`Next::Soon`].
    soon: Option<u32>,
    histogram: Histogram,
}

impl Reader {
    pub(crate) fn new() -> Self {
        Self {
            habits: Habits::new(),
            told: None,
            soon: None,
            histogram: Histogram::default(),
        }
    }

    /// The flips in the worst sector of a page that [`Self::read`] has returned, or [`EBADMSG`].
    pub(crate) fn flips(status: u8) -> Result<u8> {
        (status != FAILED).then_some(status).ok_or(EBADMSG)
    }

    /// Tells of a write or an erase between two reads.
    pub(crate) fn interrupt(&mut self) {
        self.habits.interrupt();
    }

    /// Reads columns of a page to [`Buffer::Page`].
    pub(crate) fn read(
        &mut self,
        target: &mut Target<'_, '_>,
        cache: &mut PageCache,
        read: &PageRead,
    ) -> Result<PageStatus> {
        let (row, columns) = (read.row, read.columns.clone());
        let following = target.chip().part().following_in_block(row, read.following);

        // A raw read shows the cells as they are, and later reads must not be older than it.
        if !read.ecc {
            cache.forget(0..u32::MAX);
            target.run(|session| {
                if following > 0 {
                    session.keep_mode();
                }
                session.read_raw(row, columns.clone(), Buffer::Page)
            })?;
            return Ok(PageStatus {
                status: 0,
                counted: true,
            });
        }

        // The next page is due if the request says so, and a guess if habits suggest it.
        let plan = self.habits.plan(target.chip(), read, cache.is_on());
        let chip = target.chip();
        let guess = plan.next != Next::Never
            && chip.may_keep_page()
            && chip.part().following_in_block(row, 1) > 0;
        let next = (following > 1 || ((following > 0 || guess) && !cache.has(chip, row + 1)))
            .then_some(row + 1);

        // Part of a page may be in RAM.
        if let Some((data, flips)) = plan.partial.then(|| cache.get(chip, row)).flatten() {
            let wanted = data.get(columns.clone()).ok_or(EINVAL)?;
            target.bytes(Buffer::Page, columns)?.copy_from_slice(wanted);
            let next = next.filter(|_| plan.next == Next::AtOnce);
            if let Some(next) = next.filter(|&next| !target.chip().is_reading(next)) {
                target.run(|session| {
                    session.read_ahead(next);
                    Ok(())
                })?;
            }
            return Ok(PageStatus {
                status: flips,
                counted: true,
            });
        }

        // Otherwise it comes from the chip, which then starts on the next page.
        cache.forget(row..row + 1);
        let status = target.run(|session| {
            if let Some(other) = self.soon.take().filter(|&soon| plan.partial && soon != row) {
                self.set_aside(session, cache, other)?;
            }
            let page = session.read_page(row)?;
            let status = self.take(session, cache, &page, read, plan)?;
            if let Some(next) = next {
                session.read_ahead(next);
                self.soon = (plan.next == Next::Soon && following == 0).then_some(next);
            }
            Ok(status)
        })?;
        if !status.counted {
            self.histogram.count(Self::flips(status.status).ok());
        }
        Ok(status)
    }

    /// Moves a page that the chip has read ahead to RAM, before another replaces it. One with flips
    /// is dropped, so that they are counted when it has a reader.
    fn set_aside(
        &mut self,
        session: &mut Session<'_, '_>,
        cache: &mut PageCache,
        row: u32,
    ) -> Result {
        if !session.chip().is_reading(row) {
            return Ok(());
        }
        let page = session.read_page(row)?;
        if page.verdict != Verdict::Flips(0) {
            return Ok(());
        }
        let data = 0..session.chip().part().geometry.page_size;
        session.fetch(row, data.clone(), Buffer::Page)?;
        if !erased::is_suspect(session, data.clone())? {
            let generation = session.chip().generation();
            cache.keep(generation, &page, 0, session.bytes(Buffer::Page, data)?);
            self.histogram.count(Some(0));
        }
        Ok(())
    }

    /// Fetches from a loaded page, finds its flips, and keeps it in RAM if that may pay.
    fn take(
        &mut self,
        session: &mut Session<'_, '_>,
        cache: &mut PageCache,
        page: &Loaded,
        read: &PageRead,
        plan: Plan,
    ) -> Result<PageStatus> {
        let geometry = session.chip().part().geometry;
        let (data, all) = (0..geometry.page_size, 0..geometry.raw_page_size());
        let told = self.told.filter(|&(serial, _)| serial == page.serial);
        let columns = match (told, page.verdict) {
            // Counting the flips takes the whole corrected page.
            (None, Verdict::Some(_)) => all.clone(),
            _ if plan.keep => data.clone(),
            _ => read.columns.clone(),
        };
        let mut columns = session.fetch(page.row, columns, Buffer::Page)?;

        let flips = match (told, page.verdict) {
            (_, Verdict::Failed) => None,
            (_, Verdict::Flips(0)) if erased::is_suspect(session, columns.clone())? => {
                let flips = erased::correct(session, page.row)?;
                if flips > Some(0) {
                    columns = all;
                }
                flips
            }
            (Some((_, flips)), _) | (None, Verdict::Flips(flips)) => Some(flips),
            (None, Verdict::Some(stand_in)) => Some(flips::count(session, page.row, stand_in)?),
        };

        self.told = flips.map(|flips| (page.serial, flips));
        if let Some(flips) = flips.filter(|_| plan.partial) {
            if cache.is_on() && columns.start == 0 && columns.end >= data.end {
                let generation = session.chip().generation();
                cache.keep(generation, page, flips, session.bytes(Buffer::Page, data)?);
            } else if told.is_none() && matches!(page.verdict, Verdict::Some(_)) {
                // Put the corrected page back, so that its other parts need no new count.
                let again = session.read_page(page.row)?;
                self.told = (again.verdict == page.verdict).then_some((again.serial, flips));
            }
        }
        Ok(PageStatus {
            status: flips.unwrap_or(FAILED),
            counted: told.is_some_and(|(_, before)| Some(before) == flips),
        })
    }

    pub(crate) fn show(&self, file: &SeqFile, strength: u8) {
        self.histogram.show(file, strength);
    }
}
