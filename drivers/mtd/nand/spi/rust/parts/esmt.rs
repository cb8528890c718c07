// SPDX-License-Identifier: GPL-2.0

//! ESMT parts.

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

/// The manufacturer bytes under which ESMT sells chips.
pub(crate) const MANUFACTURERS: &[u8] = &[0x2c, 0x8c, 0xc8];

pub(crate) const PARTS: &[Part] = &[
    F50D2G41XA,
    FAMILY_A.sibling("F50L1G41A", 0x21, 1024),
    FAMILY_A.sibling("F50L512M41A", 0x20, 512),
    Part {
        compatible: Some(c"esmt,f50l2g41ka"),
        quirks: Quirks {
            // As the GD5F1GQ5RExxG.
            half_size: HalfSize::Always,
            ..FAMILY_KA.quirks
        },
        ..FAMILY_KA.sibling("F50L2G41KA", 0x41, 2048).up_to_mhz(104)
    },
];

/// Three status bits, for up to 3, 6 and 8 flips.
const ECC_8_BITS: Ecc = Ecc::new(
    8,
    Decoder::new(
        0x70,
        &[
            (0b000, EccStatus::Flips(0)),
            (0b001, EccStatus::Flips(3)),
            (0b011, EccStatus::Flips(6)),
            (0b101, EccStatus::Flips(8)),
        ],
    ),
);

/// What the chips with manufacturer byte C8h have in common. They are known from public drivers,
/// which the manual lists. Those disagree on the I/O reads, which are left out.
const fn family(oob_size: usize, ecc: Ecc, oob: oob::Layout) -> Part {
    Part {
        vendor: Name::new(b"ESMT"),
        told_by: ToldBy::ThirdIdByte,
        quad_enable: QuadEnable::Always,
        random_load: RandomLoad::AfterLoadOrPageRead,
        ..Part::cautious([0xc8, 0], geometry(2048, oob_size, 0), ecc, oob)
    }
}

/// The parity starts at OOB byte 1, so the marker has one byte. The die is older than CASN.
pub(super) const FAMILY_A: Part = {
    let oob = oob::Layout {
        spare: Sections::spaced(8, 8, 16, 4),
        reserved: 1,
        parity: Sections::spaced(1, 7, 16, 4),
    };
    Part {
        casn_first: false,
        markers: Markers {
            len: 1,
            ..Markers::FIRST_TWO_PAGES
        },
        timing: Timing {
            read: 100,
            program: 400,
            erase: 4000,
        },
        ..family(64, Ecc::new(1, Decoder::single(1)), oob).up_to_mhz(104)
    }
};

pub(super) const FAMILY_KA: Part = {
    // Drivers disagree on the first four spare bytes of each sector.
    let oob = oob::Layout {
        spare: Sections::spaced(4, 12, 16, 4),
        reserved: oob::MARKER_LEN,
        parity: Sections::packed(64, 16, 4),
    };
    family(128, ECC_8_BITS, oob)
};

/// The ceiling of the dual and quad I/O reads.
const IO_READ_MHZ: u8 = 50;

/// From the F50D2G41XA (2B) datasheet, revision 1.3.
pub(super) const F50D2G41XA: Part = Part {
    vendor: Name::new(b"ESMT"),
    model: Name::new(b"F50D2G41XA"),
    compatible: Some(c"esmt,f50d2g41xa"),
    id: [0x2c, 0x25],
    told_by: ToldBy::Id,
    casn_first: false,
    geometry: Geometry {
        planes: 2,
        ..geometry(2048, 128, 2048)
    },
    max_hz: Some(83_000_000),
    ops: Variants::all(
        ops::read_dual_io(4, IO_READ_MHZ),
        ops::read_quad_io(4, IO_READ_MHZ),
    ),
    quad_enable: QuadEnable::Always,
    random_load: RandomLoad::AfterWriteEnable,
    ecc: ECC_8_BITS,
    // ESMT reserves bytes 2 and 3 as well. They stay free because the core's entry for the twin has
    // them free, and flash written under either must read back under the other.
    oob: oob::Layout {
        spare: Sections::packed(0, 64, 1),
        reserved: oob::MARKER_LEN,
        parity: Sections::packed(64, 16, 4),
    },
    markers: Markers {
        raw: false,
        ..Markers::FIRST_TWO_PAGES
    },
    timing: Timing {
        read: 46,
        program: 220,
        erase: 2000,
    },
    protection: Some(Protection {
        lock_down: true,
        permanent_groups: 12,
        ..Protection::plain(Table::Powers { lower: true })
    }),
    otp: Some(OtpLayout {
        factory_pages: 2,
        first_user_row: 2,
        user_pages: 10,
        lock_state: OtpLockState::StatePage,
        reset_on_exit: true,
        raw: false,
    }),
    quirks: Quirks {
        oob_apart_from_data: true,
        unique_id_row: Some(0),
        onfi_row: Some(1),
        twin: Some("Micron MT29F2G01ABBGD"),
        ..Quirks::NONE
    },
};
