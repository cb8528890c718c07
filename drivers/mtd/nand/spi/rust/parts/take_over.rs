// SPDX-License-Identifier: GPL-2.0

//! ESMT parts that the core drives too.
//!
//! No datasheet of these was at hand. Each has the geometry, the free OOB bytes, the markers and
//! the OTP offsets of the core's entry, so that flash written under either reads back under the
//! other.

use super::{
    esmt::{
        F50D2G41XA,
        FAMILY_A,
        FAMILY_KA, //
    },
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

pub(crate) const PARTS: &[Part] = &[
    FAMILY_LB.sibling("F50L1G41LB", 0x01, 1024),
    FAMILY_LB.sibling("F50D1G41LB", 0x11, 1024),
    Part {
        id: [0x8c, 0x2c],
        told_by: ToldBy::Id,
        ..FAMILY_LB.sibling("F50L1G41LC", 0x2c, 1024)
    },
    Part {
        // The core's entry also has bytes 66, 67, 98 and 99 free, which are parity.
        oob: oob::Layout {
            spare: Sections::spaced(2, 2, 32, 2),
            ..FAMILY_KA.oob
        },
        quirks: Quirks {
            // As the GD5F1GQ5UExxG.
            half_size: HalfSize::WithShortId,
            ..Quirks::NONE
        },
        ..like_core(FAMILY_KA).sibling("F50D2G41KA", 0x51, 2048)
    },
    Part {
        otp: Some(OtpLayout {
            user_pages: 12,
            lock_state: OtpLockState::StatePage,
            reset_on_exit: true,
            ..OTP
        }),
        quirks: Quirks {
            twin: Some("Micron MT29F2G01ABAGD"),
            ..FAMILY_X.quirks
        },
        ..FAMILY_X.sibling("F50L2G41XA", 0x24, 2048)
    },
    Part {
        geometry: geometry(4096, 256, 2048),
        oob: oob::Layout {
            spare: Sections::packed(0, 128, 1),
            reserved: oob::MARKER_LEN,
            parity: Sections::packed(128, 16, 8),
        },
        quirks: Quirks {
            continuous_read_bit: true,
            twin: Some("Micron MT29F4G01ABAFD"),
            ..FAMILY_X.quirks
        },
        ..FAMILY_X.sibling("F50L4G41XB", 0x34, 2048)
    },
];

const OTP: OtpLayout = OtpLayout {
    factory_pages: 2,
    first_user_row: 2,
    user_pages: 28,
    lock_state: OtpLockState::Unknown,
    reset_on_exit: false,
    raw: true,
};

/// Takes from a related part's entry all that the core's entry does not promise.
const fn like_core(related: Part) -> Part {
    Part {
        casn_first: false,
        max_hz: None,
        markers: Markers::FIRST_PAGE,
        protection: None,
        otp: None,
        quirks: Quirks {
            oob_apart_from_data: true,
            ..Quirks::NONE
        },
        ..related
    }
}

const FAMILY_LB: Part = Part {
    oob: oob::Layout {
        spare: Sections::spaced(2, 2, 16, 4),
        reserved: oob::MARKER_LEN,
        parity: Sections::spaced(8, 8, 16, 4),
    },
    otp: Some(OTP),
    ..like_core(FAMILY_A)
};

const FAMILY_X: Part = Part {
    ops: Variants::all(ops::read_dual_io(4, 0), ops::read_quad_io(4, 0)),
    ..like_core(F50D2G41XA)
};
