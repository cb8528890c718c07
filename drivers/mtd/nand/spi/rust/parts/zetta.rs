// SPDX-License-Identifier: GPL-2.0

//! Zetta parts.

use super::{
    ecc::{
        Decoder,
        Ecc,
        EccStatus, //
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
use kernel::mtd::spinand::Geometry;

/// The manufacturer bytes under which Zetta sells chips.
pub(crate) const MANUFACTURERS: &[u8] = &[0xba];

pub(crate) const PARTS: &[Part] = &[
    ZD35Q1GC,
    Part {
        compatible: Some(c"zetta,zd35q1ga"),
        told_by: ToldBy::OnfiPage,
        casn_first: false,
        ..FAMILY_GA.sibling("ZD35Q1GA", 0x71, 1024).up_to_mhz(100)
    },
    Part {
        quirks: Quirks {
            planes_in_doubt: true,
            ..FAMILY_GA.quirks
        },
        ..FAMILY_GA.sibling("ZD35M1GA", 0x21, 1024).up_to_mhz(90)
    },
    Part {
        geometry: Geometry {
            planes: 2,
            ..geometry(2048, 64, 2048)
        },
        ..FAMILY_GA.sibling("ZD35Q2GA", 0x72, 2048).up_to_mhz(104)
    },
];

/// Known from public drivers, which the manual lists.
const FAMILY_GA: Part = {
    // Only these spare bytes are parity in none of them.
    let oob = oob::Layout {
        spare: Sections::spaced(2, 2, 16, 4),
        reserved: oob::MARKER_LEN,
        parity: Sections::spaced(8, 8, 16, 4),
    };
    // One code stands for all corrected data.
    let codes = [(0b00, EccStatus::Flips(0)), (0b01, EccStatus::Estimated(2))];
    let ecc = Ecc::new(4, Decoder::new(0x30, &codes));
    let cautious = Part::cautious([0xba, 0], geometry(2048, 64, 0), ecc, oob);
    Part {
        vendor: Name::new(b"Zetta"),
        // One driver turns command 34h off.
        ops: Variants {
            update: [None, Some(ops::UPDATE)],
            ..Variants::COMMON
        },
        random_load: RandomLoad::AfterLoadOrPageRead,
        markers: Markers::FIRST_TWO_PAGES,
        timing: Timing {
            read: 70,
            program: 320,
            erase: 2000,
        },
        quirks: Quirks {
            // As the ZD35Q1GC's datasheet says of that part.
            erased_without_ecc: true,
            onfi_row: Some(1),
            ..cautious.quirks
        },
        ..cautious
    }
};

/// From the ZD35Q1GC datasheet, revision 1.1.
///
/// A ZD35Q1GA that has no ONFI page gets this entry too, so it has to be right for both. Its
/// geometry, OOB layout, ECC strength and OTP are the GC's, since stored data depends on those.
const ZD35Q1GC: Part = Part {
    vendor: Name::new(b"Zetta"),
    model: Name::new(b"ZD35Q1GC"),
    compatible: Some(c"zetta,zd35q1gc"),
    id: [0xba, 0x71],
    told_by: ToldBy::Id,
    casn_first: false,
    geometry: Geometry {
        max_bad_blocks: 22,
        ..geometry(2048, 64, 1024)
    },
    max_hz: Some(90_000_000),
    // Table 5-1 shows no dummy for EBh, and other drivers use 2 or 4 clocks.
    ops: Variants::all(ops::read_dual_io(4, 0), ops::read_quad_io(2, 0)),
    quad_enable: QuadEnable::ConfigBit,
    random_load: FAMILY_GA.random_load,
    ecc: Ecc::new(
        8,
        Decoder::new(
            0x30,
            &[
                (0b00, EccStatus::Flips(0)),
                (0b01, EccStatus::Estimated(4)),
                (0b11, EccStatus::Disputed(8)),
            ],
        ),
    ),
    oob: oob::Layout {
        spare: Sections::spaced(0, 3, 16, 4),
        reserved: oob::MARKER_LEN,
        parity: Sections::spaced(3, 13, 16, 4),
    },
    // At 800h, as in Table 13-6; the "byte 1024" of Table 13-5 is in the middle of the data.
    markers: Markers {
        // Only the GA has a marker on page 1. On a GC, flips there must not pass for one.
        later_zeros: 4,
        ..Markers::FIRST_TWO_PAGES
    },
    timing: Timing {
        read: 250,
        program: 400,
        erase: 3000,
    },
    // Table 13-8 has a 2 Gbit part's addresses, and CMP = 0 where its last six rows need 1. Its
    // fractions are right.
    protection: Some(Protection {
        // No source has the GA's table.
        open_is_zero: true,
        ..Protection::plain(Table::Fractions)
    }),
    otp: Some(OtpLayout {
        factory_pages: 0,
        first_user_row: 0,
        user_pages: 4,
        lock_state: OtpLockState::ConfigBit,
        reset_on_exit: false,
        raw: false,
    }),
    quirks: Quirks {
        unproven_io_reads: true,
        // Section 13.4.
        erased_without_ecc: true,
        // Section 14.
        late_writes: true,
        namesake_strength: Some(FAMILY_GA.ecc.strength),
        ..Quirks::NONE
    },
};
