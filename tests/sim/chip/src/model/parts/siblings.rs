// SPDX-License-Identifier: GPL-2.0

//! The supported parts that have no datasheet. Those with a name of their own have readings.

use super::{
    super::part::{Part, Spare},
    notation::strip,
    series::{
        ESMT_A, ESMT_KA, ETRON_128, ETRON_256, ETRON_64, OLD_ETRON, OLD_ETRON_8_BITS, ZETTA_GA,
    },
};

pub(super) const EM73B044VCA: Part = Part {
    name: "EM73B044VCA",
    id: [0xd5, 0x01],
    blocks: 512,
    max_bad_blocks: 10,
    ..OLD_ETRON
};

pub(super) const EM73C044SNB: Part = Part {
    name: "EM73C044SNB",
    id: [0xd5, 0x11],
    oob_size: 120,
    blocks: 1024,
    max_bad_blocks: 20,
    spare: Spare {
        protected: strip(4, 12, 30),
        parity: strip(16, 14, 30),
    },
    ..OLD_ETRON_8_BITS
};

pub(super) const EM73F044VCA: Part = Part {
    name: "EM73F044VCA",
    id: [0xd5, 0x2d],
    blocks: 4096,
    max_bad_blocks: 80,
    ..ETRON_256
};

pub(super) const EM73D044VCL: Part = Part {
    name: "EM73D044VCL",
    id: [0xd5, 0x2e],
    ..ETRON_128
};

/// The strength is that of Etron's own driver.
pub(super) const EM73D044VCR: Part = Part {
    name: "EM73D044VCR",
    id: [0xd5, 0x41],
    ..ETRON_64
};

/// The strength is that of MediaTek's driver for U-Boot.
pub(super) const EM73E044VCG: Part = Part {
    name: "EM73E044VCG",
    id: [0xd5, 0x42],
    blocks: 4096,
    max_bad_blocks: 80,
    ..ETRON_64
};

pub(super) const F50L1G41A: Part = Part {
    name: "F50L1G41A",
    id: [0xc8, 0x21],
    ..ESMT_A
};

pub(super) const F50L2G41KA: Part = Part {
    name: "F50L2G41KA",
    id: [0xc8, 0x41],
    ..ESMT_KA
};

/// It has the ZD35Q1GC's ID. The clock is Allwinner's; ufprog has 104 MHz.
pub(super) const ZD35Q1GA: Part = Part {
    name: "ZD35Q1GA",
    id: [0xba, 0x71],
    max_hz: 100_000_000,
    ..ZETTA_GA
};

pub(super) const ZD35M1GA: Part = Part {
    name: "ZD35M1GA",
    id: [0xba, 0x21],
    max_hz: 90_000_000,
    ..ZETTA_GA
};

pub(super) const ZD35Q2GA: Part = Part {
    name: "ZD35Q2GA",
    id: [0xba, 0x72],
    blocks: 2048,
    max_bad_blocks: 40,
    planes: 2,
    max_hz: 104_000_000,
    ..ZETTA_GA
};

/// Gives an Etron part the EM78's lock table and OTP rows, no ONFI page, and a factory mark on any
/// page where the EM73C044VCG may have one.
const fn like_em78(part: Part) -> Part {
    Part {
        marker_pages: &[0, 1, 63],
        user_otp: 0x01..0x40,
        onfi_row: None,
        lock_table: true,
        ..part
    }
}

/// The supported parts that are modelled without a datasheet.
pub const SIBLINGS: &[Part] = &[
    like_em78(Part {
        name: "EM73E044SNA",
        id: [0xd5, 0x03],
        page_size: 4096,
        oob_size: 256,
        spare: Spare {
            protected: strip(4, 14, 32),
            parity: strip(18, 14, 32),
        },
        times: ETRON_256.times,
        raw_times: ETRON_256.raw_times,
        ..OLD_ETRON_8_BITS
    }),
    like_em78(Part {
        name: "EM73C044VCD",
        id: [0xd5, 0x1c],
        blocks: 1024,
        max_bad_blocks: 20,
        ..OLD_ETRON
    }),
    like_em78(Part {
        name: "EM73C044VCF",
        id: [0xd5, 0x25],
        blocks: 1024,
        max_bad_blocks: 20,
        ..ETRON_64
    }),
    like_em78(Part {
        name: "EM73D044VCO",
        id: [0xd5, 0x3a],
        ..ETRON_128
    }),
    like_em78(Part {
        name: "EM73E044VCE",
        id: [0xd5, 0x3b],
        blocks: 4096,
        max_bad_blocks: 80,
        ..ETRON_128
    }),
    EM73B044VCA,
    EM73C044SNB,
    Part {
        name: "EM73D044VCG",
        id: [0xd5, 0x1f],
        ..OLD_ETRON
    },
    EM73F044VCA,
    EM73D044VCL,
    Part {
        name: "EM73E044VCB",
        id: [0xd5, 0x2f],
        blocks: 4096,
        max_bad_blocks: 80,
        ..ETRON_128
    },
    EM73D044VCR,
    EM73E044VCG,
    Part {
        name: "EM78F044VCA",
        id: [0xd5, 0x8d],
        blocks: 4096,
        max_bad_blocks: 80,
        max_hz: 100_000_000,
        max_io_hz: 100_000_000,
        ..ETRON_256
    },
    Part {
        name: "EM78D044VCM",
        id: [0xd5, 0x8e],
        max_hz: 100_000_000,
        max_io_hz: 100_000_000,
        ..ETRON_128
    },
    Part {
        name: "EM78E044VCD",
        id: [0xd5, 0x8f],
        blocks: 4096,
        max_bad_blocks: 80,
        max_hz: 100_000_000,
        max_io_hz: 100_000_000,
        ..ETRON_128
    },
    Part {
        name: "F50L512M41A",
        id: [0xc8, 0x20],
        blocks: 512,
        max_bad_blocks: 10,
        ..ESMT_A
    },
    F50L1G41A,
    F50L2G41KA,
    ZD35Q1GA,
    ZD35M1GA,
    ZD35Q2GA,
];
