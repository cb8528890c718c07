// SPDX-License-Identifier: GPL-2.0

//! The chip model. It needs only `core`: the caller supplies storage, buffers and the time.
//!
//! A [`Chip`] of some [`Part`] runs one [`Transaction`] at a time and counts each [`Breach`] of
//! its datasheet in [`Stats`]. Tests disturb it through [`Faults`] and the methods beside it, and
//! look inside with [`Chip::peek`] and its neighbours.
//!
//! A *row* is a page's address: its block times [`PAGES_PER_BLOCK`], plus the page.

mod array;
mod cache;
mod command;
mod device;
mod disturb;
mod ecc;
mod factory;
mod faults;
mod inspect;
mod operations;
mod part;
mod parts;
mod poll;
mod protect;
mod registers;
mod rng;
mod stats;
mod storage;
mod tear;
mod wiring;

pub use self::{
    array::BUFFER_LEN,
    command::{Data, Direction, Header, Shape, Transaction},
    device::{Chip, Error},
    disturb::ReadDisturb,
    factory::FactoryPage,
    faults::{Failure, Faults, Identity, OtpProtect, Stuck, Target},
    inspect::Page,
    part::{Busy, EccCodes, Family, Part, Source, Spare, Strip, Times, Timing, PAGES_PER_BLOCK},
    parts::{all_parts, FAMILIES, MAINLINE, PARTS, READINGS, REPRESENTATIVES, SIBLINGS, UNLISTED},
    registers::Registers,
    stats::{Breach, Stats},
    storage::{Record, Storage, StorageFull},
};
