// SPDX-License-Identifier: GPL-2.0

//! Etron parts.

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

/// The manufacturer bytes under which Etron sells chips.
pub(crate) const MANUFACTURERS: &[u8] = &[0xd5, 0x01];

pub(crate) const PARTS: &[Part] = &[
    em78("EM78C044VCG-H", c"etron,em78c044vcg", 0x94, 2048, 1024),
    em78("EM78D044VCG-H", c"etron,em78d044vcg", 0x95, 2048, 2048),
    em78("EM78E044VCE-H", c"etron,em78e044vce", 0x96, 4096, 2048),
    em78("EM78F044VCC-H", c"etron,em78f044vcc", 0x97, 4096, 4096),
    EM73C044VCG,
    Part {
        max_hz: Some(80_000_000),
        ..sibling("EM73E044SNA", 0x03, 4096, 2048, 8, interleaved(18, 14, 8))
    },
    Part {
        max_hz: Some(80_000_000),
        ..sibling("EM73C044VCD", 0x1c, 2048, 1024, 4, interleaved(8, 8, 4))
    },
    Part {
        max_hz: Some(120_000_000),
        ..sibling("EM73C044VCF", 0x25, 2048, 1024, 4, packed(8, 8, 4))
    },
    sibling("EM73D044VCO", 0x3a, 2048, 2048, 8, packed(18, 14, 4)),
    sibling("EM73E044VCE", 0x3b, 2048, 4096, 8, packed(18, 14, 4)),
];

/// The spare bytes of all sectors, and then the parity of all.
const fn packed(spare: u16, parity: u16, sectors: u8) -> oob::Layout {
    oob::Layout {
        spare: Sections::packed(0, spare, sectors),
        reserved: oob::MARKER_LEN,
        parity: Sections::packed(spare * sectors as u16, parity, sectors),
    }
}

/// Each sector's spare bytes, followed by its parity.
const fn interleaved(spare: u16, parity: u16, sectors: u8) -> oob::Layout {
    oob::Layout {
        spare: Sections::spaced(0, spare, spare + parity, sectors),
        reserved: oob::MARKER_LEN,
        parity: Sections::spaced(spare, parity, spare + parity, sectors),
    }
}

/// A part that is known from public drivers, which the manual lists, and not from a datasheet.
///
/// They disagree on the dummy clocks of the quad I/O read, so the I/O reads are left out.
const fn sibling(
    model: &str,
    device: u8,
    page_size: usize,
    blocks: u32,
    strength: u8,
    oob: oob::Layout,
) -> Part {
    let id = Id {
        bytes: [0xd5, device],
        method: IdMethod::Address,
    };
    let geometry = Geometry {
        page_size,
        oob_size: oob.parity.end(),
        pages_per_block: 64,
        blocks,
        max_bad_blocks: blocks / 1024 * 20,
        planes: 1,
    };
    let ecc = Ecc::new(strength, Decoder::coarse(strength));
    Part {
        vendor: Name::new(b"Etron"),
        model: Name::new(model.as_bytes()),
        ..Part::cautious(id, geometry, ecc, oob)
    }
}

/// The 1.8 V family, from the EM78C/D/E/F044 datasheet.
const fn em78(
    model: &str,
    compatible: &'static core::ffi::CStr,
    device: u8,
    page_size: usize,
    blocks: u32,
) -> Part {
    Part {
        vendor: Name::new(b"Etron"),
        model: Name::new(model.as_bytes()),
        compatible: Some(compatible),
        id: Id {
            bytes: [0xd5, device],
            method: IdMethod::Address,
        },
        geometry: Geometry {
            page_size,
            oob_size: page_size / 16,
            pages_per_block: 64,
            blocks,
            max_bad_blocks: blocks / 1024 * 20,
            planes: 1,
        },
        max_hz: Some(100_000_000),
        ops: Variants::all(ops::read_dual_io(4, 0), ops::read_quad_io(2, 0)),
        quad_enable: QuadEnable::ConfigBit,
        random_load: RandomLoad::AfterPageRead,
        ecc: Ecc::new(8, Decoder::coarse(8)),
        // ECC does not cover the first four spare bytes of each sector.
        oob: packed(18, 14, (page_size / 512) as u8),
        markers: Markers {
            second_page: false,
            last_page: false,
            raw: false,
        },
        timing: Timing {
            read: if page_size == 2048 { 75 } else { 150 },
            program: if page_size == 2048 { 550 } else { 750 },
            erase: 3000,
        },
        protection: Some(Protection::plain(Table::Fractions)),
        otp: Some(Otp {
            factory_pages: 1,
            first_user_row: 1,
            user_pages: 63,
            lock_state: OtpLockState::ConfigBit,
            reset_on_exit: false,
        }),
        quirks: Quirks {
            // The text of section 11.1 says so, but Table 11-1 keeps a locked area readable.
            locked_otp_may_be_mute: true,
            onfi_row: Some(0),
            ..Quirks::NONE
        },
    }
}

/// From the EM73C044VCG-H datasheet, revision 1.0.
///
/// The OOB size and the free bytes are those of the core's entry for the twin, so that flash
/// written under either reads back under the other.
const EM73C044VCG: Part = Part {
    vendor: Name::new(b"Etron"),
    model: Name::new(b"EM73C044VCG-H"),
    compatible: Some(c"etron,em73c044vcg"),
    id: Id {
        bytes: [0x01, 0x15],
        method: IdMethod::Dummy,
    },
    geometry: Geometry {
        page_size: 2048,
        oob_size: 64,
        pages_per_block: 64,
        blocks: 1024,
        max_bad_blocks: 20,
        planes: 1,
    },
    max_hz: Some(104_000_000),
    ops: Variants::all(ops::read_dual_io(8, 0), ops::read_quad_io(8, 0)),
    quad_enable: QuadEnable::Always,
    random_load: RandomLoad::Undocumented,
    ecc: Ecc {
        always_on: true,
        ..Ecc::new(
            4,
            Decoder::new(
                0x30,
                &[
                    (0b00, EccStatus::Flips(0)),
                    (0b01, EccStatus::Flips(2)),
                    (0b10, EccStatus::Flips(4)),
                ],
            ),
        )
    },
    oob: oob::Layout {
        spare: Sections::packed(0, 16, 4),
        reserved: oob::MARKER_LEN,
        parity: Sections::NONE,
    },
    markers: Markers {
        second_page: true,
        last_page: true,
        raw: false,
    },
    timing: Timing {
        read: 45,
        program: 350,
        erase: 4000,
    },
    // Table 11-1 has lost its bit columns. This is what the order of its rows implies, and command
    // 7Ah confirms it after each change.
    protection: Some(Protection {
        table: Table::Powers { lower: false },
        enable: 0x02,
        lock_down: true,
        status_command: true,
        permanent_groups: 16,
    }),
    // To lock, Table 10-1 gives CFG = 100b and section 10.4 gives 110b. The driver uses the latter.
    otp: Some(Otp {
        factory_pages: 0,
        first_user_row: 0x182,
        user_pages: 62,
        lock_state: OtpLockState::Note,
        reset_on_exit: false,
    }),
    quirks: Quirks {
        // Not in the datasheet, but reported of this die.
        false_ready: true,
        // Section 6.2.1.
        only_status_while_reading: true,
        twin: Some("SkyHigh S35ML01G301"),
        ..Quirks::NONE
    },
};
