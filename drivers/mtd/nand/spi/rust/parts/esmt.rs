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
use kernel::mtd::spinand::{
    Geometry,
    Id,
    IdMethod, //
};

/// The manufacturer bytes under which ESMT sells chips.
pub(crate) const MANUFACTURERS: &[u8] = &[0x2c, 0x8c, 0xc8];

/// Whether this is the F50L2G41KA, which has a CASN page. The core takes its first two bytes for a
/// GigaDevice part of half its size.
pub(crate) fn is_f50l2g41ka(id: &Id, rest: &[u8]) -> bool {
    id.bytes == [0xc8, 0x41] && rest.starts_with(&[0x7f; 3])
}

pub(crate) const PARTS: &[Part] = &[F50D2G41XA];

/// The ceiling of the dual and quad I/O reads.
const IO_READ_MHZ: u8 = 50;

/// From the F50D2G41XA (2B) datasheet, revision 1.3.
const F50D2G41XA: Part = Part {
    vendor: Name::new(b"ESMT"),
    model: Name::new(b"F50D2G41XA"),
    compatible: Some(c"esmt,f50d2g41xa"),
    id: Id {
        bytes: [0x2c, 0x25],
        method: IdMethod::Dummy,
    },
    geometry: Geometry {
        page_size: 2048,
        oob_size: 128,
        pages_per_block: 64,
        blocks: 2048,
        max_bad_blocks: 40,
        planes: 2,
    },
    max_hz: Some(83_000_000),
    ops: Variants::all(
        ops::read_dual_io(4, IO_READ_MHZ),
        ops::read_quad_io(4, IO_READ_MHZ),
    ),
    quad_enable: QuadEnable::Always,
    random_load: RandomLoad::AfterWriteEnable,
    ecc: Ecc::new(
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
    ),
    // ESMT reserves bytes 2 and 3 as well. They stay free because the core's entry for the twin has
    // them free, and flash written under either must read back under the other.
    oob: oob::Layout {
        spare: Sections::packed(0, 64, 1),
        reserved: oob::MARKER_LEN,
        parity: Sections::packed(64, 16, 4),
    },
    markers: Markers {
        second_page: true,
        last_page: false,
        raw: false,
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
    otp: Some(Otp {
        factory_pages: 2,
        first_user_row: 2,
        user_pages: 10,
        lock_state: OtpLockState::StatePage,
        reset_on_exit: true,
    }),
    quirks: Quirks {
        unique_id_row: Some(0),
        onfi_row: Some(1),
        twin: Some("Micron MT29F2G01ABBGD"),
        ..Quirks::NONE
    },
};
