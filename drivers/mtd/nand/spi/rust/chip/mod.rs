// SPDX-License-Identifier: GPL-2.0

//! Commands, registers, waiting, modes and recovery.
//!
//! Other layers get a [`ChipAccess`], which sends nothing. Commands take a [`Session`], which begins
//! with the chip in a known state, and ends by checking that the chip has kept it. After a mishap
//! [`ChipAccess::run`] restores the chip and repeats the session.

mod access;
mod buffer;
mod bus;
mod cache_register;
mod counters;
mod interface;
mod modes;
mod regs;
mod sequences;
mod session;
mod unknown;
mod wait;

pub(crate) use access::{
    ChipAccess,
    ChipHandle, //
};
pub(crate) use buffer::{
    is_blank,
    zero_bits,
    Buffer, //
};
pub(crate) use cache_register::PageInRegister;
pub(crate) use counters::{
    Counters,
    Event, //
};
pub(crate) use modes::{
    Area,
    Fuse, //
};
pub(crate) use session::{
    Attempt,
    LoadMethod,
    Outcome,
    Session, //
};
pub(crate) use unknown::{
    OtpEcc,
    UnknownChip, //
};

use crate::parts::part::Part;
use bus::Bus;
use cache_register::CacheRegister;
use interface::Interface;
use kernel::{
    mtd::spinand::{
        Device,
        EccEngine, //
    },
    prelude::*,
    seq_file::SeqFile,
    seq_print, //
};
use modes::Modes;
use regs::Status;
use session::Loader;
use wait::PollDelay;

/// All that is known about one chip, and changes as it is used.
pub(crate) struct ChipState {
    part: Part,
    interface: Interface,
    modes: Modes,
    cache_register: CacheRegister,
    loader: Loader,
    program_delay: PollDelay,
    erase_delay: PollDelay,
    /// The status after the last program or erase. Its failure bits stay until the chip takes the
    /// next command of their kind, or is reset.
    last_write_status: Status,
    /// The user has not asked for the plainest traffic, with `cache_pages=0`.
    keeps_pages: bool,
    /// A trial has shown that its registers can be read while it reads a page.
    answers_while_reading: bool,
    /// For each block, whether it has been erased, and not programmed since.
    empty: KVec<bool>,
    /// Nothing is known about its state until [`Self::recover`] succeeds.
    needs_recovery: bool,
    generation: u32,
}

impl ChipState {
    fn new(dev: &mut Device<'_>, counters: &mut Counters, part: &Part) -> Result<Self> {
        let interface = Interface::new(dev)?;
        if interface.engine == EccEngine::Other && part.ecc.always_on {
            dev.error(fmt!(
                "{} needs its on-die ECC, which the device tree turns off\n",
                part.model.as_str()
            ));
            return Err(EINVAL);
        }
        let mut own = *part;
        if interface.engine == EccEngine::Host {
            own.markers.len = dev.engine_marker_len();
        }
        let bus = &mut Bus { dev, counters };
        Ok(Self {
            part: own,
            interface,
            modes: bus::retry(|| Modes::new(bus, part, &interface))?,
            cache_register: CacheRegister::new(part),
            loader: Loader::new(),
            program_delay: PollDelay::new(part.timing.program),
            erase_delay: PollDelay::new(part.timing.erase),
            last_write_status: Status::from(0),
            keeps_pages: bus.dev.cache_pages() > 0,
            answers_while_reading: false,
            empty: KVec::zeroed(part.geometry.blocks as usize, GFP_KERNEL)?,
            needs_recovery: false,
            generation: 0,
        })
    }

    pub(crate) fn part(&self) -> &Part {
        &self.part
    }

    pub(crate) fn interface(&self) -> &Interface {
        &self.interface
    }

    /// The lock register.
    pub(crate) fn lock_register(&self) -> u8 {
        self.modes.lock_register()
    }

    /// Whether the configuration register freezes the locks, on parts that have such a bit.
    pub(crate) fn is_locked_down(&self) -> bool {
        self.modes.is_locked_down()
    }

    /// Changes with each mishap, resume and visit to the OTP area. What was read before is stale.
    pub(crate) fn generation(&self) -> u32 {
        self.generation
    }

    /// Whether it has lately begun to read `row` ahead.
    pub(crate) fn has_read_ahead(&self, row: u32) -> bool {
        self.cache_register.has_read_ahead(row)
    }

    /// Whether a page in its cache register, or on the way there, may serve a later request.
    ///
    /// A reset replaces that page, so it must be possible to notice one.
    pub(crate) fn may_keep_page(&self) -> bool {
        self.keeps_pages && self.modes.shows_reset(&self.part)
    }

    /// Whether there is such a row, and the chip may read it for a request that has not come yet.
    pub(crate) fn may_read_ahead(&self, row: u32) -> bool {
        let exists = self.part.block_of(row) < self.part.geometry.blocks;
        exists && self.interface.engine == EccEngine::OnDie && self.may_keep_page()
    }

    /// Whether `block` is known to be erased, with nothing programmed since.
    pub(crate) fn is_empty(&self, block: u32) -> bool {
        self.empty.get(block as usize) == Some(&true)
    }

    fn set_empty(&mut self, block: u32, empty: bool) {
        if let Some(entry) = self.empty.get_mut(block as usize) {
            *entry = empty;
        }
    }

    fn next_generation(&mut self) {
        self.generation = self.generation.wrapping_add(1);
    }

    /// Returns to the normal mode and the wanted locks from any state at all.
    fn recover(&mut self, bus: &mut Bus<'_, '_>) -> Result {
        self.cache_register.forget();
        self.next_generation();
        self.modes.recover(bus, &self.part)?;
        self.last_write_status = Status::from(0);
        self.needs_recovery = false;
        Ok(())
    }

    pub(crate) fn show(&self, file: &SeqFile) {
        let vendor = self.part.vendor.as_str();
        let model = self.part.model.as_str();
        let [manufacturer, device] = self.part.id;
        seq_print!(file, "part\t{vendor} {model}\n");
        seq_print!(file, "id\t{manufacturer:02x} {device:02x}\n");
        self.interface.show(file);
        self.loader.show(file);
        let engine = match self.interface.engine {
            EccEngine::OnDie => "on-die",
            EccEngine::Host => "host",
            EccEngine::Other => "software or none",
        };
        seq_print!(file, "ecc\t{engine}\n");
        seq_print!(
            file,
            "sleep\tread {} us, program {} us, erase {} us\n",
            self.cache_register.read_delay_us(),
            self.program_delay.us(),
            self.erase_delay.us()
        );
        self.modes.show(file);
    }
}
