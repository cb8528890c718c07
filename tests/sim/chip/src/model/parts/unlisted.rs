// SPDX-License-Identifier: GPL-2.0

//! Parts that a driver can know only by their ONFI page.

use super::{
    super::part::Part,
    series::{ETRON_256, ETRON_64},
};

/// Etron parts that have an ONFI page and are in no driver's table. The facts are ufprog's.
pub const UNLISTED: &[Part] = &[
    Part {
        name: "EM78E044VCA",
        id: [0xd5, 0x8c],
        max_hz: 100_000_000,
        max_io_hz: 100_000_000,
        ..ETRON_256
    },
    Part {
        name: "EM78D044VCF",
        id: [0xd5, 0x81],
        max_hz: 100_000_000,
        max_io_hz: 100_000_000,
        ..ETRON_64
    },
];
