// SPDX-License-Identifier: GPL-2.0

//! Zetta parts.

use super::{
    ecc::{
        Decoder,
        Ecc, //
    },
    lock_table::Table,
    name::Name,
    oob::{
        self,
        Sections, //
    },
    ops::{
        self,
        Variants, //
    },
    part::*, //
};
use kernel::mtd::spinand::{
    Geometry,
    Id,
    IdMethod, //
};

/// The manufacturer bytes under which Zetta sells chips.
pub(crate) const MANUFACTURERS: &[u8] = &[0xba];

pub(crate) const PARTS: &[Part] = &[ZD35Q1GC];

/// From the ZD35Q1GC datasheet, revision 1.1.
const ZD35Q1GC: Part = Part {
    vendor: Name::new(b"Zetta"),
    model: Name::new(b"ZD35Q1GC"),
    compatible: Some(c"zetta,zd35q1gc"),
    id: Id {
        bytes: [0xba, 0x71],
        method: IdMethod::Address,
    },
    geometry: Geometry {
        page_size: 2048,
        oob_size: 64,
        pages_per_block: 64,
        blocks: 1024,
        max_bad_blocks: 22,
        planes: 1,
    },
    max_hz: Some(90_000_000),
    // Table 5-1 shows no dummy for EBh, and other drivers use 2 or 4 clocks.
    ops: Variants::all(ops::read_dual_io(4, 0), ops::read_quad_io(2, 0)),
    quad_enable: QuadEnable::ConfigBit,
    random_load: RandomLoad::AnyTime,
    ecc: Ecc::new(8, Decoder::coarse(8)),
    oob: oob::Layout {
        spare: Sections::spaced(0, 3, 16, 4),
        reserved: oob::MARKER_LEN,
        parity: Sections::spaced(3, 13, 16, 4),
    },
    // At 800h, as in Table 13-6; the "byte 1024" of Table 13-5 is in the middle of the data.
    markers: Markers {
        second_page: false,
        last_page: false,
        raw: true,
    },
    timing: Timing {
        read: 250,
        program: 400,
        erase: 3000,
    },
    // Table 13-8 has a 2 Gbit part's addresses, and CMP = 0 where its last six rows need 1. Its
    // fractions are right.
    protection: Some(Protection::plain(Table::Fractions)),
    otp: Some(Otp {
        factory_pages: 0,
        first_user_row: 0,
        user_pages: 4,
        lock_state: OtpLockState::ConfigBit,
        reset_on_exit: false,
    }),
    quirks: Quirks {
        unproven_io_reads: true,
        // Section 13.4.
        erased_without_ecc: true,
        // Section 14.
        late_writes: true,
        // The ZD35Q1GA, whose 4-bit ECC would be scrubbed too late.
        namesake_row: Some(1),
        ..Quirks::NONE
    },
};
