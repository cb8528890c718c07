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
    onfi::Onfi,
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

/// The manufacturer bytes under which Etron sells chips.
pub(crate) const MANUFACTURERS: &[u8] = &[ETRON, 0x01];

const ETRON: u8 = 0xd5;

pub(crate) const PARTS: &[Part] = &[
    em78("EM78C044VCG-H", c"etron,em78c044vcg", 0x94, 2048, 1024),
    em78("EM78D044VCG-H", c"etron,em78d044vcg", 0x95, 2048, 2048),
    em78("EM78E044VCE-H", c"etron,em78e044vce", 0x96, 4096, 2048),
    em78("EM78F044VCC-H", c"etron,em78f044vcc", 0x97, 4096, 4096),
    EM73C044VCG,
    OLD_4_BIT.sibling("EM73B044VCA", 0x01, 512),
    OLD_4_KIB.sibling("EM73E044SNA", 0x03, 2048),
    OLD_SHORT_OOB.sibling("EM73C044SNB", 0x11, 1024),
    OLD_4_BIT.sibling("EM73C044VCD", 0x1c, 1024),
    Part {
        // OpenWrt's own entry gives this ID 128 OOB bytes and 8 bits.
        compatible: Some(c"etron,em73d044vcg"),
        ..OLD_4_BIT.sibling("EM73D044VCG", 0x1f, 2048)
    },
    entry_wins_over_casn(NEW_4_BIT.sibling("EM73C044VCF", 0x25, 1024)),
    NEW_4_KIB.sibling("EM73F044VCA", 0x2d, 4096).up_to_mhz(120),
    NEW_8_BIT.sibling("EM73D044VCL", 0x2e, 2048).up_to_mhz(120),
    NEW_8_BIT.sibling("EM73E044VCB", 0x2f, 4096).up_to_mhz(120),
    entry_wins_over_casn(NEW_8_BIT.sibling("EM73D044VCO", 0x3a, 2048)),
    entry_wins_over_casn(NEW_8_BIT.sibling("EM73E044VCE", 0x3b, 4096)),
    // Some drivers give these two 8 bits of ECC. Assuming too few only scrubs early.
    NEW_4_BIT.sibling("EM73D044VCR", 0x41, 2048),
    NEW_4_BIT.sibling("EM73E044VCG", 0x42, 4096),
    Part {
        // Etron's own driver has only the spare bytes of the first four sectors free.
        oob: oob::Layout {
            spare: NEW_8_BIT.oob.spare,
            ..NEW_4_KIB.oob
        },
        ..NEW_4_KIB.sibling("EM78F044VCA", 0x8d, 4096).up_to_mhz(100)
    },
    NEW_8_BIT.sibling("EM78D044VCM", 0x8e, 2048).up_to_mhz(100),
    NEW_8_BIT.sibling("EM78E044VCD", 0x8f, 4096).up_to_mhz(100),
];

// The families that are known from public drivers, which the manual lists, and not from a
// datasheet.
const OLD_4_BIT: Part = old(family(2048, 4, interleaved(8, 8, 4)));
const OLD_4_KIB: Part = old(family(4096, 8, interleaved(18, 14, 8)));
const OLD_SHORT_OOB: Part = {
    // Drivers disagree on the first four spare bytes of each sector.
    let oob = oob::Layout {
        spare: Sections::spaced(4, 12, 30, 4),
        ..interleaved(16, 14, 4)
    };
    old(family(2048, 8, oob))
};
const NEW_4_BIT: Part = family(2048, 4, packed(8, 8, 4)).up_to_mhz(120);
const NEW_8_BIT: Part = family(2048, 8, packed(18, 14, 4));
const NEW_4_KIB: Part = family(4096, 8, packed(18, 14, 8));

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

/// What all chips with Etron's own manufacturer byte have in common.
///
/// Drivers disagree on the dummy clocks of the quad I/O read, so the I/O reads are left out.
const fn family(page_size: usize, strength: u8, oob: oob::Layout) -> Part {
    let geometry = geometry(page_size, oob.parity.end(), 0);
    let ecc = Ecc::new(strength, Decoder::coarse(strength));
    Part {
        vendor: Name::new(b"Etron"),
        ..Part::cautious([ETRON, 0], geometry, ecc, oob)
    }
}

/// The generation with device bytes below 20h. All its OTP pages are the user's, so it is not
/// searched for a CASN page.
const fn old(part: Part) -> Part {
    Part {
        casn_first: false,
        ..part.up_to_mhz(80)
    }
}

/// A part that every release has had an entry for. Its users' data is in the entry's OOB layout.
const fn entry_wins_over_casn(part: Part) -> Part {
    Part {
        casn_first: false,
        ..part
    }
}

/// The OTP row in which the new generation has its ONFI page.
pub(crate) const ONFI_ROW: u8 = 0;

/// Builds an entry for an unlisted chip, if its ONFI page shows one of Etron's own dies.
///
/// The page does not say where the parity is, so no OOB byte is free.
pub(crate) fn from_onfi(id: [u8; 2], onfi: &Onfi) -> Option<Part> {
    let model = onfi.model.as_str();
    let is_own_die = id[0] == ETRON
        && onfi.jedec_id == ETRON
        && onfi.manufacturer.as_str().eq_ignore_ascii_case("Etron")
        && (model.starts_with("EM73") || model.starts_with("EM78"))
        && onfi.luns == 1
        && onfi.pages_per_block == 64
        && matches!(onfi.ecc_bits, 4 | 8);
    let oob = oob::Layout {
        spare: Sections::NONE,
        reserved: oob::MARKER_LEN,
        parity: Sections::NONE,
    };
    let page_size = onfi.page_size as usize;
    let part = Part {
        model: onfi.model,
        id,
        geometry: geometry(page_size, onfi.oob_size.into(), onfi.blocks),
        ..family(page_size, onfi.ecc_bits, oob).up_to_mhz(100)
    };
    (is_own_die && part.flaw().is_none()).then_some(part)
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
        id: [ETRON, device],
        told_by: ToldBy::Id,
        casn_first: false,
        geometry: geometry(page_size, page_size / 16, blocks),
        max_hz: Some(100_000_000),
        ops: Variants::all(ops::read_dual_io(4, 0), ops::read_quad_io(2, 0)),
        quad_enable: QuadEnable::ConfigBit,
        random_load: RandomLoad::AfterPageRead,
        ecc: Ecc::new(8, Decoder::coarse(8)),
        // ECC does not cover the first four spare bytes of each sector.
        oob: packed(18, 14, (page_size / 512) as u8),
        markers: Markers {
            raw: false,
            ..Markers::FIRST_PAGE
        },
        timing: Timing {
            read: if page_size == 2048 { 75 } else { 150 },
            program: if page_size == 2048 { 550 } else { 750 },
            erase: 3000,
        },
        protection: Some(Protection::plain(Table::Fractions)),
        otp: Some(OtpLayout {
            factory_pages: 1,
            first_user_row: 1,
            user_pages: 63,
            lock_state: OtpLockState::ConfigBit,
            reset_on_exit: false,
            raw: false,
        }),
        quirks: Quirks {
            // The text of section 11.1 says so, but Table 11-1 keeps a locked area readable.
            locked_otp_may_be_mute: true,
            onfi_row: Some(ONFI_ROW),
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
    id: [0x01, 0x15],
    told_by: ToldBy::Id,
    casn_first: false,
    geometry: geometry(2048, 64, 1024),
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
        raw: false,
        ..Markers::ANY_PAGE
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
        open_is_zero: false,
        lock_down: true,
        status_command: true,
        permanent_groups: 16,
    }),
    // To lock, Table 10-1 gives CFG = 100b and section 10.4 gives 110b. The driver uses the latter.
    otp: Some(OtpLayout {
        factory_pages: 0,
        first_user_row: 0x182,
        user_pages: 62,
        lock_state: OtpLockState::Note,
        reset_on_exit: false,
        raw: false,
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
