// SPDX-License-Identifier: GPL-2.0

//! Getting a page into the chip's cache, behind controllers that split transfers.
//!
//! PROGRAM LOAD may clear the cache, so it can carry only the first piece of a page. The other
//! pieces take the random load, which each datasheet allows at different times.

use super::{
    bus,
    link::Link,
    page::ChipCache,
    state::State,
    Buffer, //
};
use crate::parts::part::{
    Part,
    RandomLoad, //
};
use kernel::{
    mtd::spinand::Device,
    prelude::*, //
};

/// How pages are loaded, from the fastest way to the last resort.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Method {
    /// PROGRAM LOAD, and random loads for what the controller says it has left.
    Plain,
    /// Random loads alone, which bear being split and repeated unannounced.
    Random,
    /// The same, although the cache did not read back.
    Unproven,
}

pub(super) struct Loader {
    method: Method,
    /// A page has been loaded in pieces.
    split: bool,
}

impl Loader {
    pub(super) fn new(dev: &Device<'_>, part: &Part, link: &Link) -> Self {
        let whole = dev.writes_at_once(&link.load_op, part.geometry.raw_page_size());
        Self {
            method: if whole || part.random_load != RandomLoad::AfterPageRead {
                Method::Plain
            } else {
                Method::Random
            },
            split: false,
        }
    }

    /// Whether loads start with PROGRAM LOAD.
    pub(super) fn is_plain(&self) -> bool {
        self.method == Method::Plain
    }

    pub(super) fn is_proven(&self) -> bool {
        self.method != Method::Unproven
    }

    pub(super) fn is_split(&self) -> bool {
        self.split
    }

    /// Gives up on the present method, and returns whether there is another to try.
    pub(super) fn fall_back(&mut self) -> bool {
        self.method = match self.method {
            Method::Plain => Method::Random,
            _ => Method::Unproven,
        };
        self.is_proven()
    }

    /// Loads the first `len` bytes of [`Buffer::Page`] for `row`, and enables writes.
    pub(super) fn load(
        &mut self,
        dev: &mut Device<'_>,
        (part, link, state): (&Part, &Link, &State),
        cache: &mut ChipCache,
        row: u32,
        len: usize,
    ) -> Result {
        let by_data_move = part.random_load == RandomLoad::AfterPageRead;
        let mut enabled = match part.random_load {
            RandomLoad::AfterPageRead => self.is_plain(),
            RandomLoad::AnyTime => state.is_in_otp(),
            RandomLoad::AfterWriteEnable | RandomLoad::Undocumented => true,
        };
        cache.vacate(dev, part)?;
        if enabled {
            dev.command(&bus::WRITE_ENABLE, 0)?;
        }

        let mut loaded = 0;
        if self.is_plain() {
            loaded = dev.load_cache(part.plane(row), len)?;
        }
        if loaded < len {
            if !self.split && part.random_load == RandomLoad::Undocumented {
                dev.warn(fmt!(
                    "the controller splits pages: using command {:02x}h, which the datasheet omits\n",
                    link.update_op.opcode
                ));
            }
            self.split = true;
            if by_data_move {
                if self.is_plain() {
                    self.method = Method::Random;
                }
                // Move the page onto itself, and replace all of it on the way.
                cache.read(dev, part, row, state.ecc_is_on())?;
                (loaded, enabled) = (0, false);
            }
            bus::in_pieces(Buffer::Page.at(loaded..len)?, |done, rest| {
                dev.write(
                    &link.update_op,
                    part.cache_address(row, loaded + done),
                    rest,
                )
            })?;
        }
        if !enabled {
            dev.command(&bus::WRITE_ENABLE, 0)?;
        }
        Ok(())
    }
}
