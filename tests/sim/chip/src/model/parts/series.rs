// SPDX-License-Identifier: GPL-2.0

//! What the parts without a datasheet have in common. An entry adds at least a name and an ID.
//!
//! Where no source gives the most bad blocks, they are 20 in 1024.

use super::{
    super::part::{EccCodes, Part, Source, Spare, Times},
    datasheets::{em78, CODES_7_8, F50D2G41XA, ZD35Q1GC},
    notation::{max, strip, us},
};

/// Etron's codes at a strength of 4: 11b is the limit.
pub(super) const CODES_3_4: EccCodes = EccCodes {
    corrected: &[(0, 0b00), (3, 0b01), (4, 0b11)],
    failed: 0b10,
};

/// The codes of a part that corrects one flip.
pub(super) const CODES_1: EccCodes = EccCodes {
    corrected: &[(0, 0b00), (1, 0b01)],
    failed: 0b10,
};

/// Sixteen bytes a sector: four without ECC, four with it, and its parity.
const INTERLEAVED_64: Spare = Spare {
    protected: strip(4, 4, 16),
    parity: strip(8, 8, 16),
};

/// Etron from device ID 20h on, as ufprog has them: 2048 blocks of 2048+128 bytes, at 3.3 V.
///
/// The times are the EM78's.
pub(super) const ETRON_128: Part = Part {
    source: Source::Drivers,
    max_hz: 120_000_000,
    max_io_hz: 120_000_000,
    casn: false,
    lock_table: false,
    ..em78("", 0, 2048, 2048)
};

/// The same with 2048+64 bytes and 4 bits.
pub(super) const ETRON_64: Part = Part {
    oob_size: 64,
    ecc_strength: 4,
    ecc_codes: CODES_3_4,
    spare: Spare {
        protected: strip(4, 4, 8),
        parity: strip(32, 8, 8),
    },
    ..ETRON_128
};

/// The same with 4096+256 bytes.
pub(super) const ETRON_256: Part = Part {
    source: Source::Drivers,
    max_hz: 120_000_000,
    max_io_hz: 120_000_000,
    casn: false,
    lock_table: false,
    ..em78("", 0, 4096, 2048)
};

/// Etron up to device ID 1Fh, as ufprog has them: parity in each sector's spare bytes, and no
/// ONFI page.
pub(super) const OLD_ETRON: Part = Part {
    max_hz: 80_000_000,
    max_io_hz: 80_000_000,
    spare: INTERLEAVED_64,
    user_otp: 0..4,
    onfi_row: None,
    ..ETRON_64
};

/// The same with 8 bits, which take a larger spare area and another map.
pub(super) const OLD_ETRON_8_BITS: Part = Part {
    ecc_strength: 8,
    ecc_codes: CODES_7_8,
    ..OLD_ETRON
};

/// The read time and the typical times are on the first page of the F50L1G41A's datasheet. The
/// rest is assumed, as is that ESMT's other C8h parts take as long.
const ESMT_TIMES: Times = Times {
    read: max(100),
    program: us(400, 900),
    erase: us(4000, 10_000),
    cache_read: max(0),
    ..F50D2G41XA.raw_times
};

/// ESMT's "LB" parts, from ufprog and Linux's `esmt.c`: 1024 blocks of 2048+64 bytes, and 1 bit.
pub(super) const ESMT_LB: Part = Part {
    name: "",
    source: Source::Drivers,
    id_tail: &[0x7f; 3],
    oob_size: 64,
    blocks: 1024,
    max_bad_blocks: 20,
    planes: 1,
    max_hz: 104_000_000,
    max_io_hz: 104_000_000,
    ecc_strength: 1,
    ecc_codes: CODES_1,
    spare: INTERLEAVED_64,
    user_otp: 2..30,
    onfi_names: None,
    lock_table: false,
    permanent_groups: 0,
    times: ESMT_TIMES,
    raw_times: ESMT_TIMES,
    ..F50D2G41XA
};

/// ESMT's "A" parts, from ufprog. No source has their OTP rows, so a host may use none.
pub(super) const ESMT_A: Part = Part {
    marker_len: 1,
    io_dummy_clocks: None,
    spare: Spare {
        protected: strip(8, 8, 16),
        parity: strip(1, 7, 16),
    },
    user_otp: 0..0,
    onfi_row: None,
    unique_id_row: None,
    ..ESMT_LB
};

/// ESMT's "KA" parts, from Broadcom's and Rockchip's drivers. The OTP rows are assumed.
pub(super) const ESMT_KA: Part = Part {
    oob_size: 128,
    blocks: 2048,
    max_bad_blocks: 40,
    marker_pages: &[0],
    ecc_strength: 8,
    ecc_codes: F50D2G41XA.ecc_codes,
    spare: Spare {
        protected: strip(4, 12, 16),
        parity: strip(64, 16, 16),
    },
    ..ESMT_LB
};

/// The typical times are Ingenic's. The rest are the ZD35Q1GC's.
const ZETTA_GA_TIMES: Times = Times {
    read: us(70, 400),
    program: us(320, 1000),
    erase: us(2000, 5000),
    ..ZD35Q1GC.times
};

/// Zetta's "GA" parts, from Amlogic's, Ingenic's and Allwinner's drivers. The spare map and the
/// OTP rows are ufprog's.
pub(super) const ZETTA_GA: Part = Part {
    name: "",
    source: Source::Drivers,
    max_bad_blocks: 20,
    marker_pages: &[0, 1],
    io_dummy_clocks: None,
    ecc_strength: 4,
    ecc_codes: EccCodes {
        corrected: &[(0, 0b00), (4, 0b01)],
        failed: 0b10,
    },
    spare: INTERLEAVED_64,
    user_otp: 2..32,
    onfi_row: Some(1),
    unique_id_row: Some(0),
    lock_table: false,
    times: ZETTA_GA_TIMES,
    raw_times: ZETTA_GA_TIMES,
    ..ZD35Q1GC
};
