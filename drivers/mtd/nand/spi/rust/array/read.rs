// SPDX-License-Identifier: GPL-2.0

//! Reading a page: from RAM, from the chip's cache register or from the array, and only the bytes
//! wanted.

use super::{
    erased::{
        self,
        ErasedPages, //
    },
    flips::{
        self,
        Histogram, //
    },
    pattern::{
        AccessPattern,
        NextPage,
        Plan, //
    },
    RamPages, //
};
use crate::{
    chip::{
        Buffer,
        ChipAccess, //
        ChipState,
        Session,
    },
    parts::ecc::EccStatus, //
};
use kernel::{
    mtd::spinand::{
        EccEngine,
        PageRead,
        PageStatus, //
    },
    prelude::*,
    seq_file::SeqFile, //
};

pub(crate) struct Reader {
    pattern: AccessPattern,
    /// The last row that was read ahead for [`NextPage::Later`].
    for_later: Option<u32>,
    /// The last page has left the check for a reset to the next one of its request.
    check_is_due: bool,
    erased: ErasedPages,
    histogram: Histogram,
}

impl Reader {
    pub(crate) fn new(chip: &ChipState) -> Self {
        Self {
            pattern: AccessPattern::new(chip.part().geometry),
            for_later: None,
            check_is_due: false,
            erased: ErasedPages::default(),
            histogram: Histogram::default(),
        }
    }

    /// Tells of a write or an erase between two reads.
    pub(crate) fn break_sequence(&mut self) {
        self.pattern.break_sequence();
    }

    /// Tells of a marker check, and returns the row that is likely to be wanted next.
    pub(crate) fn note_marker_check(&mut self, block: u32) -> Option<u32> {
        self.pattern.note_marker_check(block)
    }

    /// Reads columns of a page to [`Buffer::Page`].
    pub(crate) fn read(
        &mut self,
        access: &mut ChipAccess<'_, '_>,
        ram: &mut RamPages,
        read: &PageRead,
    ) -> Result<PageStatus> {
        if !read.ecc {
            return read_raw(access, ram, read);
        }
        let plan = self.pattern.plan(read);
        if let Some(status) = read_from_ram(access, ram, read, plan)? {
            return Ok(status);
        }
        if access.chip().interface().engine == EccEngine::Host {
            return access.run(|session| read_with_engine(session, read));
        }
        self.read_from_chip(access, ram, read, plan)
    }

    fn read_from_chip(
        &mut self,
        access: &mut ChipAccess<'_, '_>,
        ram: &mut RamPages,
        read: &PageRead,
        plan: Plan,
    ) -> Result<PageStatus> {
        ram.forget(read.row..read.row + 1);
        let next = page_to_read_ahead(access.chip(), ram, read, plan);
        // A read of a whole page shows that the caller has moved on from small reads.
        let for_later = self.for_later.take().filter(|_| plan.partial);
        let to_save = for_later.filter(|&row| row != read.row);

        let check_was_due = core::mem::take(&mut self.check_is_due);
        let generation = access.chip().generation();
        // The page after this one is whole, so it comes from the chip.
        let may_put_off_check = read.repeatable && read.following > 1;

        let result = access.run(|session| {
            if let Some(row) = to_save {
                self.save_read_ahead(session, ram, row)?;
            }
            if let Some(row) = next {
                session.plan_read_ahead(row);
            }
            let flips = read_and_correct(session, ram, &mut self.erased, read, plan)?;
            // Flips go into the statistics, so they are never reported unchecked.
            let is_put_off = may_put_off_check
                && flips == Some(0)
                && shows_working_bus(session, read)?
                && session.put_off_check();
            Ok((flips, is_put_off))
        });
        if check_was_due && access.chip().generation() != generation {
            // The mishap may have spoilt the pages before this one.
            return Err(EAGAIN);
        }
        let (flips, is_put_off) = result?;
        self.check_is_due = is_put_off;

        if plan.next_page == NextPage::Later && read.following == 0 {
            self.for_later = next;
        }
        self.histogram.count(flips);
        Ok(match flips {
            Some(flips) => PageStatus::Corrected {
                flips,
                new_flips: flips.into(),
            },
            None => PageStatus::Uncorrectable,
        })
    }

    /// Moves a page that the chip has read ahead to RAM, before another replaces it. One with flips
    /// is dropped, so that they are counted when it has a reader.
    fn save_read_ahead(
        &mut self,
        session: &mut Session<'_, '_>,
        ram: &mut RamPages,
        row: u32,
    ) -> Result {
        if !session.chip().has_read_ahead(row) {
            return Ok(());
        }
        let page = session.read_page(row)?;
        if page.ecc != EccStatus::Flips(0) {
            return Ok(());
        }
        let data = 0..session.chip().part().geometry.page_size;
        session.fetch(row, data.clone(), Buffer::Page)?;
        if !erased::may_hide_flips(session, data)? {
            ram.keep(session, &page, 0)?;
            self.histogram.count(Some(0));
        }
        Ok(())
    }

    pub(crate) fn show(&self, file: &SeqFile, strength: u8) {
        self.histogram.show(file, strength);
    }
}

/// Whether the last byte of a read is one that no idle bus gives. A later check shows a reset, but
/// not a bus that has failed and come back.
fn shows_working_bus(session: &mut Session<'_, '_>, read: &PageRead) -> Result<bool> {
    let last = session.bytes(Buffer::Page, read.columns.clone())?.last();
    Ok(!matches!(last, None | Some(0x00 | 0xff)))
}

fn read_with_engine(session: &mut Session<'_, '_>, read: &PageRead) -> Result<PageStatus> {
    match session.read_with_engine(read.row, read.columns.clone(), true, Buffer::Page)? {
        PageStatus::Uncorrectable => erased::correct_for_engine(session, read.row),
        corrected => Ok(corrected),
    }
}

fn read_raw(
    access: &mut ChipAccess<'_, '_>,
    ram: &mut RamPages,
    read: &PageRead,
) -> Result<PageStatus> {
    // A raw read shows the cells as they are, and later reads must not be older than it.
    ram.forget_all();
    let more_follow = read.following > 0 && !access.chip().part().is_last_in_block(read.row);
    access.run(|session| {
        if more_follow {
            session.keep_mode();
        }
        session.read_raw(read.row, read.columns.clone(), Buffer::Page)
    })?;
    Ok(PageStatus::CLEAN)
}

/// Serves a read of part of a page, if that page is in RAM.
fn read_from_ram(
    access: &mut ChipAccess<'_, '_>,
    ram: &mut RamPages,
    read: &PageRead,
    plan: Plan,
) -> Result<Option<PageStatus>> {
    if !plan.partial {
        return Ok(None);
    }
    let Some(flips) = copy_from_ram(access, ram, read)? else {
        return Ok(None);
    };

    // The chip is left alone for a page that is wanted only later, or that this request reads next.
    if plan.next_page == NextPage::Immediately && read.following == 0 {
        let next = page_to_read_ahead(access.chip(), ram, read, plan);
        if let Some(row) = next.filter(|&row| access.chip().may_read_ahead(row)) {
            access.read_ahead_now(row)?;
        }
    }
    Ok(Some(PageStatus::Corrected {
        flips,
        new_flips: 0,
    }))
}

/// Copies the wanted columns to [`Buffer::Page`] if they are in RAM, and returns the page's flips.
fn copy_from_ram(
    access: &mut ChipAccess<'_, '_>,
    ram: &mut RamPages,
    read: &PageRead,
) -> Result<Option<u8>> {
    if ram.read_header(access, read) {
        return Ok(Some(0));
    }
    let Some((data, flips)) = ram.get(access.chip(), read.row) else {
        return Ok(None);
    };
    let wanted = data.get(read.columns.clone()).ok_or(EINVAL)?;
    access
        .bytes(Buffer::Page, read.columns.clone())?
        .copy_from_slice(wanted);
    Ok(Some(flips))
}

/// The row that the chip should start on once it has served `read`, if any.
fn page_to_read_ahead(
    chip: &ChipState,
    ram: &RamPages,
    read: &PageRead,
    plan: Plan,
) -> Option<u32> {
    if plan.next_page == NextPage::InNextBlock && read.following == 0 {
        let next = chip.part().first_row(chip.part().block_of(read.row) + 1);
        return chip.may_read_ahead(next).then_some(next);
    }
    // The next block may be bad, or belong to something else.
    if chip.part().is_last_in_block(read.row) {
        return None;
    }
    let next = read.row + 1;
    let is_wanted = match read.following {
        0 => plan.next_page != NextPage::Unlikely && chip.may_keep_page(),
        1 => true,
        // It is in the middle of the request, and a whole page never comes from RAM.
        _ => return Some(next),
    };
    (is_wanted && !ram.has(chip, next)).then_some(next)
}

/// Gets the wanted columns to [`Buffer::Page`], and keeps the page in RAM if that may pay.
///
/// Returns the flips in its worst sector, or [`None`] if it is uncorrectable.
fn read_and_correct(
    session: &mut Session<'_, '_>,
    ram: &mut RamPages,
    erased: &mut ErasedPages,
    read: &PageRead,
    plan: Plan,
) -> Result<Option<u8>> {
    let geometry = session.chip().part().geometry;
    let page = session.read_page(read.row)?;

    // A page with flips is always kept, so that they count once however many parts are read.
    let may_keep = plan.partial && ram.is_on();
    let keep = may_keep && (plan.keep || page.ecc != EccStatus::Flips(0));
    let wanted = match page.ecc {
        EccStatus::Failed | EccStatus::Disputed(_) => read.columns.clone(),
        // Counting the flips takes the whole corrected page.
        EccStatus::Estimated(_) => 0..geometry.raw_page_size(),
        EccStatus::Flips(_) if keep => 0..geometry.page_size,
        EccStatus::Flips(_) => read.columns.clone(),
    };
    let fetched = session.fetch(read.row, wanted, Buffer::Page)?;

    let flips = match page.ecc {
        EccStatus::Failed => None,
        EccStatus::Estimated(estimate) => Some(flips::count(session, read.row, estimate)?),
        EccStatus::Disputed(flips) => flips::settle_dispute(session, read.row)?.then_some(flips),
        EccStatus::Flips(0) if erased::may_hide_flips(session, fetched.clone())? => {
            erased.correct(session, read.row)?
        }
        EccStatus::Flips(flips) => Some(flips),
    };

    // A page engine fetches more than is asked for, and an erased page is corrected as a whole.
    let has_all_data = fetched.start == 0 && fetched.end >= geometry.page_size;
    match flips {
        Some(flips) if may_keep && (has_all_data || flips > 0) => {
            ram.keep(session, &page, flips)?
        }
        _ => {}
    }
    Ok(flips)
}
