// SPDX-License-Identifier: GPL-2.0

//! The parts that have a datasheet.

use super::{
    super::part::{EccCodes, Family, Part, Source, Spare, Times},
    notation::{max, strip, us},
};

/// Etron EM78x044 Table 13-1 and Zetta Table 13-4.
pub(super) const CODES_7_8: EccCodes = EccCodes {
    corrected: &[(0, 0b00), (7, 0b01), (8, 0b11)],
    failed: 0b10,
};

/// Etron EM78x044 Tables 1-1, 1-5, 1-6, 11-2, 14-1, 15-1 and 16-3.
pub(super) const fn em78(name: &'static str, device: u8, page_size: usize, blocks: u32) -> Part {
    let large = page_size == 4096;
    let times = Times {
        read: if large { us(150, 300) } else { us(75, 150) },
        program: if large { us(750, 850) } else { us(550, 700) },
        erase: us(3000, 4000),
        cache_read: max(0),
        // The datasheet has no reset times. These are the EM73C044VCG's.
        reset: EM73C_TIMES.reset,
    };
    Part {
        name,
        vendor: "Etron",
        family: Family::Em78,
        source: Source::Datasheet,
        id: [0xd5, device],
        id_tail: &[],
        page_size,
        oob_size: page_size / 16,
        blocks,
        max_bad_blocks: blocks / 1024 * 20,
        planes: 1,
        marker_pages: &[0],
        marker_len: 2,
        max_hz: 100_000_000,
        max_io_hz: 100_000_000,
        io_dummy_clocks: Some((4, 2)),
        ecc_strength: 8,
        ecc_codes: CODES_7_8,
        spare: Spare {
            protected: strip(4, 14, 18),
            parity: strip(page_size / 512 * 18, 14, 14),
        },
        partial_programs: Some(4),
        user_otp: 0x01..0x40,
        onfi_row: Some(0),
        onfi_names: None,
        casn: true,
        unique_id_row: None,
        lock_table: true,
        permanent_groups: 0,
        continuous_read: false,
        times,
        raw_times: times,
        power_on: us(3000, 4000),
    }
}

/// Etron EM73C044VCG Table 16-1.
const EM73C_TIMES: Times = Times {
    read: us(45, 250),
    program: us(350, 600),
    erase: us(4000, 10_000),
    cache_read: max(0),
    reset: [max(5), max(6), max(10), max(500)],
};

/// Etron EM73C044VCG Tables 1-1, 3-1, 13-1 and 16-3, sections 10, 12 and 14.
const EM73C: Part = Part {
    name: "EM73C044VCG-H",
    vendor: "Etron",
    family: Family::Em73,
    source: Source::Datasheet,
    id: [0x01, 0x15],
    id_tail: &[],
    page_size: 2048,
    oob_size: 64,
    blocks: 1024,
    max_bad_blocks: 20,
    planes: 1,
    marker_pages: &[0, 1, 63],
    marker_len: 2,
    max_hz: 104_000_000,
    max_io_hz: 104_000_000,
    io_dummy_clocks: Some((8, 8)),
    ecc_strength: 4,
    ecc_codes: EccCodes {
        corrected: &[(0, 0b00), (2, 0b01), (4, 0b10)],
        failed: 0b11,
    },
    // The datasheet has no spare map. ECC covering all of it is the harder case for a driver:
    // a page with a bad-block mark reads as uncorrectable.
    spare: Spare {
        protected: strip(0, 16, 16),
        parity: strip(64, 14, 14),
    },
    partial_programs: None,
    user_otp: 0x182..0x1c0,
    onfi_row: None,
    onfi_names: None,
    casn: false,
    unique_id_row: None,
    lock_table: true,
    permanent_groups: 16,
    continuous_read: false,
    times: EM73C_TIMES,
    raw_times: EM73C_TIMES,
    // Not in the text of the datasheet.
    power_on: max(2000),
};

/// ESMT's tables "ECC Protection", "AC Characteristics" and "PROGRAM/READ/ERASE Characteristics".
pub(super) const F50D2G41XA: Part = Part {
    name: "F50D2G41XA",
    vendor: "ESMT",
    family: Family::Esmt,
    source: Source::Datasheet,
    id: [0x2c, 0x25],
    id_tail: &[],
    page_size: 2048,
    oob_size: 128,
    blocks: 2048,
    max_bad_blocks: 40,
    planes: 2,
    marker_pages: &[0, 1],
    marker_len: 2,
    max_hz: 83_000_000,
    max_io_hz: 50_000_000,
    io_dummy_clocks: Some((4, 4)),
    ecc_strength: 8,
    ecc_codes: EccCodes {
        corrected: &[(0, 0b000), (3, 0b001), (6, 0b011), (8, 0b101)],
        failed: 0b010,
    },
    spare: Spare {
        protected: strip(32, 8, 8),
        parity: strip(64, 16, 16),
    },
    partial_programs: Some(4),
    user_otp: 0x02..0x0c,
    onfi_row: Some(1),
    onfi_names: Some(("MICRON", "MT29F2G01ABBGD3W")),
    casn: false,
    unique_id_row: Some(0),
    lock_table: true,
    permanent_groups: 12,
    continuous_read: false,
    times: Times {
        read: us(46, 80),
        program: us(220, 600),
        erase: us(2000, 10_000),
        cache_read: us(40, 60),
        reset: [max(85), max(85), max(90), max(580)],
    },
    raw_times: Times {
        read: max(30),
        program: us(200, 600),
        erase: us(2000, 10_000),
        cache_read: max(5),
        reset: [max(30), max(30), max(35), max(525)],
    },
    power_on: us(1250, 2000),
};

/// Zetta Table 16-3.
const ZETTA_TIMES: Times = Times {
    read: us(250, 400),
    program: us(400, 1000),
    erase: us(3000, 5000),
    cache_read: max(0),
    reset: [max(500); 4],
};

/// Zetta Tables 2-1, 13-5, 13-6, 14-1 and 16-2, section 13.1.
pub(super) const ZD35Q1GC: Part = Part {
    name: "ZD35Q1GC",
    vendor: "Zetta",
    family: Family::Zetta,
    source: Source::Datasheet,
    id: [0xba, 0x71],
    id_tail: &[],
    page_size: 2048,
    oob_size: 64,
    blocks: 1024,
    max_bad_blocks: 22,
    planes: 1,
    marker_pages: &[0],
    marker_len: 2,
    max_hz: 90_000_000,
    max_io_hz: 90_000_000,
    // Table 5-1 shows no dummy for EBh. One byte, as on BBh, is assumed.
    io_dummy_clocks: Some((4, 2)),
    ecc_strength: 8,
    ecc_codes: CODES_7_8,
    spare: Spare {
        protected: strip(0, 3, 16),
        parity: strip(3, 13, 16),
    },
    partial_programs: Some(4),
    user_otp: 0..4,
    onfi_row: None,
    onfi_names: None,
    casn: false,
    unique_id_row: None,
    lock_table: true,
    permanent_groups: 0,
    continuous_read: false,
    times: ZETTA_TIMES,
    raw_times: ZETTA_TIMES,
    power_on: max(5000),
};

/// The supported parts that are modelled from a datasheet.
pub const PARTS: &[Part] = &[
    em78("EM78C044VCG-H", 0x94, 2048, 1024),
    em78("EM78D044VCG-H", 0x95, 2048, 2048),
    em78("EM78E044VCE-H", 0x96, 4096, 2048),
    em78("EM78F044VCC-H", 0x97, 4096, 4096),
    EM73C,
    F50D2G41XA,
    ZD35Q1GC,
];
