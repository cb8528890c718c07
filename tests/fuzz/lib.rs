// SPDX-License-Identifier: GPL-2.0

//! The driver's own parsers, built for the host.

#![allow(dead_code)]
// The kernel's oldest compiler has no `is_multiple_of`.
#![allow(clippy::manual_is_multiple_of)]

// The parsers use nothing of the kernel but the plain values that describe a chip.
extern crate self as kernel;
#[path = "../../rust/kernel/mtd/spinand/chip.rs"]
pub mod chip;
pub mod mtd {
    pub use crate::chip as spinand;
}

#[path = "../../drivers/mtd/nand/spi/rust/parts/casn.rs"]
mod casn;
#[path = "../../drivers/mtd/nand/spi/rust/parts/ecc.rs"]
mod ecc;
#[path = "../../drivers/mtd/nand/spi/rust/parts/lock_table.rs"]
mod lock_table;
#[path = "../../drivers/mtd/nand/spi/rust/parts/name.rs"]
mod name;
#[path = "../../drivers/mtd/nand/spi/rust/parts/onfi.rs"]
mod onfi;
#[path = "../../drivers/mtd/nand/spi/rust/parts/oob.rs"]
mod oob;
#[path = "../../drivers/mtd/nand/spi/rust/parts/ops.rs"]
mod ops;
#[path = "../../drivers/mtd/nand/spi/rust/parts/part.rs"]
mod part;
mod parts {
    pub(crate) use crate::{
        casn,
        ecc,
        onfi,
        part, //
    };
}
#[path = "../unit/sample.rs"]
mod sample;

/// `page` with the bits of `data` inverted, so that short inputs are nearly valid.
fn changed(mut page: onfi::Page, data: &[u8]) -> onfi::Page {
    page.iter_mut().zip(data).for_each(|(byte, by)| *byte ^= by);
    page
}

pub fn fuzz_casn(data: &[u8]) {
    casn::is_present(data);
    if let Ok(part) = sample::parse_sealed(changed(sample::em78c(), data)) {
        assert!(sample::is_harmless(&part), "{part:?}");
    }
}

pub fn fuzz_onfi(data: &[u8]) {
    onfi::Onfi::parse(data);

    let mut page = changed([0; 256], data);
    page[..4].copy_from_slice(b"ONFI");
    let crc = onfi::crc(&page, 0x4f4e).to_le_bytes();
    page[254..].copy_from_slice(&crc);
    // However bad one copy is, the other two outvote it.
    let mut bad = changed(page, data.get(256..).unwrap_or_default());
    bad[0] = 0;
    let parsed = onfi::Onfi::parse([bad, page, page].as_flattened()).expect("an intact copy");
    assert_eq!(parsed.page_size.to_le_bytes(), page[80..84]);
    assert!(parsed
        .model
        .as_str()
        .bytes()
        .all(|byte| (b' '..=b'~').contains(&byte)));
}
