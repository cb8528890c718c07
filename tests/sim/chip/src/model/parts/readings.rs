// SPDX-License-Identifier: GPL-2.0

//! The siblings as other sources describe them. The comments name those sources.

use super::{
    super::part::{EccCodes, Part, Spare, Strip},
    datasheets::CODES_7_8,
    notation::strip,
    series::{CODES_1, CODES_3_4, ZETTA_GA},
    siblings::{
        EM73B044VCA, EM73C044SNB, EM73D044VCL, EM73D044VCR, EM73E044VCG, EM73F044VCA, F50L1G41A,
        F50L2G41KA, ZD35M1GA, ZD35Q1GA, ZD35Q2GA,
    },
};

/// ECC over 64 spare bytes. That includes the marker, which is the harder case for a driver.
const WHOLE_64: Strip = strip(0, 16, 16);

const HIDDEN_PARITY: Spare = Spare {
    protected: WHOLE_64,
    parity: strip(64, 8, 8),
};

const PARITY_FIRST: Spare = Spare {
    protected: strip(8, 8, 16),
    parity: strip(4, 4, 16),
};

const FAILS_WITH_11: EccCodes = EccCodes {
    failed: 0b11,
    ..ZETTA_GA.ecc_codes
};

/// A ZD35Q1GA that nothing on the bus tells from a ZD35Q1GC.
const ANONYMOUS_GA: Part = Part {
    name: "ZD35Q1GA/no-onfi",
    user_otp: 0..32,
    onfi_row: None,
    unique_id_row: None,
    ..ZD35Q1GA
};

/// Parts of [`SIBLINGS`](super::SIBLINGS) with one fact changed, named `<part>/<word>`.
pub const READINGS: &[Part] = &[
    // Rockchip's driver gives EBh four dummy clocks on every Etron part. Here is one of each age.
    Part {
        name: "EM73B044VCA/ebh-4",
        io_dummy_clocks: Some((4, 4)),
        ..EM73B044VCA
    },
    Part {
        name: "EM73D044VCL/ebh-4",
        io_dummy_clocks: Some((4, 4)),
        ..EM73D044VCL
    },
    // Broadcom's chip table and Augentix's driver.
    Part {
        name: "EM73C044SNB/oob-128",
        oob_size: 128,
        ..EM73C044SNB
    },
    // Broadcom's chip table.
    Part {
        name: "EM73C044SNB/4-bits",
        ecc_strength: 4,
        ecc_codes: CODES_3_4,
        ..EM73C044SNB
    },
    // Etron's own driver.
    Part {
        name: "EM73F044VCA/id-15",
        id: [0xd5, 0x15],
        ..EM73F044VCA
    },
    // ufprog, and Alliance's twins in Linux.
    Part {
        name: "EM73D044VCR/8-bits",
        ecc_strength: 8,
        ecc_codes: CODES_7_8,
        ..EM73D044VCR
    },
    Part {
        name: "EM73E044VCG/8-bits",
        ecc_strength: 8,
        ecc_codes: CODES_7_8,
        ..EM73E044VCG
    },
    // MediaTek's CASN patches name both parts.
    Part {
        name: "EM73F044VCA/casn",
        casn: true,
        ..EM73F044VCA
    },
    Part {
        name: "F50L2G41KA/casn",
        casn: true,
        ..F50L2G41KA
    },
    // Broadcom's chip table and Cortina's driver. The parity is then out of reach.
    Part {
        name: "F50L2G41KA/oob-64",
        oob_size: 64,
        ..F50L2G41KA
    },
    // Broadcom's chip table.
    Part {
        name: "F50L2G41KA/1-bit",
        ecc_strength: 1,
        ecc_codes: CODES_1,
        ..F50L2G41KA
    },
    // Broadcom's and Rockchip's drivers reserve nothing but the marker.
    Part {
        name: "F50L2G41KA/free-62",
        spare: Spare {
            protected: WHOLE_64,
            ..F50L2G41KA.spare
        },
        ..F50L2G41KA
    },
    // A driver for U-Boot leaves out BBh and EBh.
    Part {
        name: "F50L2G41KA/no-io-reads",
        io_dummy_clocks: None,
        ..F50L2G41KA
    },
    // Broadcom's driver.
    Part {
        name: "F50L1G41A/io-reads",
        io_dummy_clocks: Some((4, 4)),
        ..F50L1G41A
    },
    // Clourney's driver.
    Part {
        name: "ZD35M1GA/two-planes",
        planes: 2,
        ..ZD35M1GA
    },
    // ufprog.
    Part {
        name: "ZD35Q2GA/one-plane",
        planes: 1,
        ..ZD35Q2GA
    },
    // ufprog alone gives the ZD35Q1GA an ONFI page. No source has its lock table.
    ANONYMOUS_GA,
    Part {
        name: "ZD35Q1GA/no-onfi-11-fails",
        ecc_codes: FAILS_WITH_11,
        lock_table: true,
        ..ANONYMOUS_GA
    },
    Part {
        name: "ZD35Q1GA/no-onfi-hidden-parity",
        spare: HIDDEN_PARITY,
        ..ANONYMOUS_GA
    },
    Part {
        name: "ZD35Q1GA/no-onfi-parity-first",
        spare: PARITY_FIRST,
        ..ANONYMOUS_GA
    },
    // Amlogic's driver.
    Part {
        name: "ZD35Q1GA/hidden-parity",
        spare: HIDDEN_PARITY,
        ..ZD35Q1GA
    },
    Part {
        name: "ZD35M1GA/hidden-parity",
        spare: HIDDEN_PARITY,
        ..ZD35M1GA
    },
    Part {
        name: "ZD35Q2GA/hidden-parity",
        spare: HIDDEN_PARITY,
        ..ZD35Q2GA
    },
    // Clourney's driver.
    Part {
        name: "ZD35Q1GA/parity-first",
        spare: PARITY_FIRST,
        ..ZD35Q1GA
    },
    Part {
        name: "ZD35M1GA/parity-first",
        spare: PARITY_FIRST,
        ..ZD35M1GA
    },
    Part {
        name: "ZD35Q2GA/parity-first",
        spare: PARITY_FIRST,
        ..ZD35Q2GA
    },
    // Amlogic's and NationalChip's drivers, and ufprog.
    Part {
        name: "ZD35Q1GA/11-fails",
        ecc_codes: FAILS_WITH_11,
        ..ZD35Q1GA
    },
    Part {
        name: "ZD35M1GA/11-fails",
        ecc_codes: FAILS_WITH_11,
        ..ZD35M1GA
    },
    Part {
        name: "ZD35Q2GA/11-fails",
        ecc_codes: FAILS_WITH_11,
        ..ZD35Q2GA
    },
];
