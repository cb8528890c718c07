// SPDX-License-Identifier: GPL-2.0

//! ESMT's parts in Linux's `esmt.c` and `micron.c`.

use super::{
    super::part::{Part, Source, Spare},
    datasheets::F50D2G41XA,
    notation::strip,
    series::{ESMT_KA, ESMT_LB},
};

/// The Micron dies at 3.3 V. Linux sets no lower clock for BBh and EBh, so they have none here.
const MICRON: Part = Part {
    source: Source::Linux,
    max_hz: 104_000_000,
    max_io_hz: 104_000_000,
    ..F50D2G41XA
};

/// The parts that Linux's C tables drive.
pub const MAINLINE: &[Part] = &[
    Part {
        name: "F50L1G41LB",
        id: [0xc8, 0x01],
        source: Source::Linux,
        onfi_names: Some(("POWERCHIP", "PSU1GS20DX")),
        ..ESMT_LB
    },
    Part {
        name: "F50D1G41LB",
        id: [0xc8, 0x11],
        source: Source::Linux,
        max_hz: 66_000_000,
        max_io_hz: 66_000_000,
        onfi_names: Some(("POWERCHIP", "PSR1GS20DX")),
        ..ESMT_LB
    },
    Part {
        name: "F50L1G41LC",
        id: [0x8c, 0x2c],
        id_tail: &[],
        source: Source::Linux,
        ..ESMT_LB
    },
    // Linux offers twelve user OTP rows, where ufprog has ten.
    Part {
        name: "F50L2G41XA",
        id: [0x2c, 0x24],
        user_otp: 2..14,
        onfi_names: Some(("MICRON", "MT29F2G01ABAGD3W")),
        ..MICRON
    },
    Part {
        name: "F50L4G41XB",
        id: [0x2c, 0x34],
        page_size: 4096,
        oob_size: 256,
        planes: 1,
        spare: Spare {
            protected: strip(64, 8, 8),
            parity: strip(128, 16, 16),
        },
        onfi_names: Some(("MICRON", "MT29F4G01ABAFD3W")),
        continuous_read: true,
        ..MICRON
    },
    // Assumed: the codes and the parity of the F50L2G41KA, and the clock of the F50D2G41XA.
    Part {
        name: "F50D2G41KA",
        id: [0xc8, 0x51],
        source: Source::Linux,
        max_hz: 83_000_000,
        max_io_hz: 83_000_000,
        ..ESMT_KA
    },
];
