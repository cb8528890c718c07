// SPDX-License-Identifier: GPL-2.0

//! A chip, and how it is brought to a known state and checked for having kept it.

use super::{
    link::Link,
    load::Loader,
    pace::Pace,
    page::ChipCache,
    regs::Config,
    state::{
        Area,
        State, //
    },
    Buffer, //
};
use crate::parts::part::Part;
use core::ops::Range;
use kernel::{
    mtd::spinand::{
        Device,
        EccEngine, //
    },
    prelude::*,
    seq_file::SeqFile,
    seq_print, //
};

mod commands;

pub(crate) use commands::Outcome;

/// One chip. Each of its parts owns its own state.
pub(crate) struct Chip {
    part: Part,
    link: Link,
    state: State,
    cache: ChipCache,
    loader: Loader,
    program: Pace,
    erase: Pace,
    /// Its registers can be read while it reads a page, so it may do that between requests.
    overlaps: bool,
    /// A session has left the check of the chip's state to the next.
    unconfirmed: bool,
    era: u32,
}

impl Chip {
    pub(crate) fn new(dev: &mut Device<'_>, part: &Part) -> Result<Self> {
        let link = Link::new(dev)?;
        if link.engine == EccEngine::Other && part.ecc.always_on {
            dev.error(fmt!(
                "{} needs its on-die ECC, which the device tree turns off\n",
                part.model.as_str()
            ));
            return Err(EINVAL);
        }
        Ok(Self {
            part: *part,
            link,
            state: State::new(dev, part, &link)?,
            cache: ChipCache::new(part),
            loader: Loader::new(dev, part, &link),
            program: Pace::new(part.timing.program),
            erase: Pace::new(part.timing.erase),
            overlaps: false,
            unconfirmed: false,
            era: 0,
        })
    }

    pub(crate) fn part(&self) -> &Part {
        &self.part
    }

    pub(crate) fn link(&self) -> &Link {
        &self.link
    }

    /// The lock register.
    pub(crate) fn lock(&self) -> u8 {
        self.state.lock()
    }

    /// Whether the configuration register freezes the locks, on parts that have such a bit.
    pub(crate) fn is_locked_down(&self) -> bool {
        self.state.is_locked_down()
    }

    /// Changes with each error, resume and visit to the OTP area. What was read before is stale.
    pub(crate) fn era(&self) -> u32 {
        self.era
    }

    /// Whether its own cache holds `row`.
    pub(crate) fn holds(&self, row: u32) -> bool {
        self.cache.holds(row).is_some()
    }

    /// Whether it has lately begun to read `row` ahead.
    pub(crate) fn is_reading(&self, row: u32) -> bool {
        self.cache.is_reading(row)
    }

    pub(super) fn may_be_busy(&self) -> bool {
        self.cache.coming().is_some()
    }

    /// Whether it may be left reading a page when a request ends.
    pub(crate) fn can_read_ahead(&self) -> bool {
        self.overlaps && !self.state.is_blind(&self.part)
    }

    pub(super) fn is_settled(&self) -> bool {
        !self.unconfirmed && !self.state.is_adrift()
    }

    pub(super) fn recover(&mut self, dev: &mut Device<'_>) -> Result {
        self.cache.abandon();
        (self.era, self.unconfirmed) = (self.era.wrapping_add(1), false);
        self.state.recover(dev, &self.part)
    }

    pub(crate) fn show(&self, file: &SeqFile) {
        let (vendor, model) = (self.part.vendor.as_str(), self.part.model.as_str());
        let [manufacturer, device] = self.part.id.bytes;
        seq_print!(
            file,
            "part\t{vendor} {model}\nid\t{manufacturer:02x} {device:02x}\n"
        );
        self.link.show(file);
        seq_print!(
            file,
            "loads\t{}\necc\t{}\nsleep\tread {} us, program {} us, erase {} us\n",
            if self.loader.is_split() {
                "split"
            } else {
                "whole"
            },
            match self.link.engine {
                EccEngine::OnDie => "on-die",
                EccEngine::Host => "host",
                EccEngine::Other => "software or none",
            },
            self.cache.read_delay_us(),
            self.program.delay_us(),
            self.erase.delay_us()
        );
        self.state.show(file);
    }
}

/// A chip in a known state; see [`super::Port::session`].
pub(crate) struct Session<'a, 'd> {
    chip: &'a mut Chip,
    dev: &'a mut Device<'d>,
    /// The lock register is to keep its new value.
    relocked: bool,
}

impl<'a, 'd> Session<'a, 'd> {
    pub(super) fn begin(chip: &'a mut Chip, dev: &'a mut Device<'d>) -> Result<Self> {
        if chip.state.is_adrift() {
            chip.recover(dev)?;
        }
        Ok(Self {
            chip,
            dev,
            relocked: false,
        })
    }

    /// Returns the error that the session ends with, if any.
    pub(super) fn end(mut self, error: Option<Error>, more: bool, if_lost: Error) -> Result {
        let blind = self.chip.state.is_blind(&self.chip.part);
        self.chip.unconfirmed = more && !blind && error.is_none();
        if self.chip.unconfirmed {
            return Ok(());
        }

        let intact = self.chip.state.confirm(self.dev, &self.chip.part);
        let result = match (intact, error) {
            (Ok(false), _) => {
                (self.dev).error(fmt!("the chip was reset, or does not answer\n"));
                Err(if_lost)
            }
            (_, Some(error)) | (Err(error), None) => Err(error),
            (Ok(true), None) => self.restore(blind),
        };
        // The caller hears of the first error. If this fails too, the next session tries again.
        if result.is_err() && self.chip.recover(self.dev) == Err(ENXIO) {
            return Err(ENXIO);
        }
        result
    }

    fn restore(&mut self, blind: bool) -> Result {
        // A reset before the next session would replace a blind chip's page without a trace. And
        // a cache read is left open if its last page came from RAM.
        if blind || self.chip.cache.is_queued() {
            self.vacate()?;
        }
        self.set_mode(self.chip.state.change_to_normal())?;
        if self.relocked {
            self.chip.state.keep_lock();
        }
        Ok(())
    }

    pub(crate) fn chip(&self) -> &Chip {
        self.chip
    }

    /// For the log. It sends nothing.
    pub(crate) fn dev(&self) -> &Device<'d> {
        self.dev
    }

    pub(crate) fn bytes(&mut self, buffer: Buffer, columns: Range<usize>) -> Result<&mut [u8]> {
        self.dev.bytes(buffer.at(columns)?)
    }

    /// All of [`Buffer::Page`] and of [`Buffer::Copy`].
    pub(crate) fn page_and_copy(&mut self) -> Result<(&Part, &[u8], &[u8])> {
        let (page, copy) = Buffer::both(self.dev, self.chip.part.geometry.raw_page_size())?;
        Ok((&self.chip.part, page, copy))
    }

    /// Lets any reading ahead end, and has the next read come from the array.
    pub(crate) fn vacate(&mut self) -> Result {
        self.chip.cache.vacate(self.dev, &self.chip.part)
    }

    fn set_mode(&mut self, change: Option<Config>) -> Result {
        let Some(mode) = change else { return Ok(()) };
        self.vacate()?;
        if mode.otp() {
            self.chip.era = self.chip.era.wrapping_add(1);
        }
        self.chip.state.set_mode(self.dev, &self.chip.part, mode)
    }

    fn select(&mut self, area: Area, ecc: bool) -> Result {
        self.set_mode(self.chip.state.change_for(&self.chip.part, area, ecc))
    }
}
