// SPDX-License-Identifier: GPL-2.0

//! The parts that Kconfig has selected.

use crate::{
    esmt,
    etron,
    part::Part,
    zetta, //
};
use kernel::mtd::spinand::Id;

struct Vendor {
    manufacturers: &'static [u8],
    parts: &'static [Part],
}

const fn vendor(selected: bool, manufacturers: &'static [u8], parts: &'static [Part]) -> Vendor {
    Vendor {
        manufacturers: if selected { manufacturers } else { &[] },
        parts: if selected { parts } else { &[] },
    }
}

static VENDORS: [Vendor; 3] = [
    vendor(
        cfg!(CONFIG_MTD_SPI_NAND_RUST_ETRON),
        etron::MANUFACTURERS,
        etron::PARTS,
    ),
    vendor(
        cfg!(CONFIG_MTD_SPI_NAND_RUST_ESMT),
        esmt::MANUFACTURERS,
        esmt::PARTS,
    ),
    vendor(
        cfg!(CONFIG_MTD_SPI_NAND_RUST_ZETTA),
        zetta::MANUFACTURERS,
        zetta::PARTS,
    ),
];

pub(crate) fn parts() -> impl Iterator<Item = &'static Part> {
    VENDORS.iter().flat_map(|vendor| vendor.parts)
}

pub(crate) fn find(id: &Id) -> Option<&'static Part> {
    parts().find(|part| part.id == *id)
}

/// Whether a selected vendor sells chips under this manufacturer byte.
pub(crate) fn is_ours(manufacturer: u8) -> bool {
    VENDORS
        .iter()
        .any(|vendor| vendor.manufacturers.contains(&manufacturer))
}

/// Names what is wrong with an entry of these tables, if anything is.
pub(crate) const fn flaw(tables: &[&[Part]]) -> Option<&'static str> {
    let mut seen = [[false; 256]; 256];
    let mut table = 0;
    while table < tables.len() {
        let mut i = 0;
        while i < tables[table].len() {
            let part = &tables[table][i];
            if let Some(flaw) = part.flaw() {
                return Some(flaw);
            }
            let seen = &mut seen[part.id.bytes[0] as usize][part.id.bytes[1] as usize];
            if *seen {
                return Some("ID, which is in the tables twice");
            }
            *seen = true;
            i += 1;
        }
        table += 1;
    }
    None
}

// An impossible entry fails the build, whether or not its vendor is selected.
const _: () = if let Some(flaw) = flaw(&[etron::PARTS, esmt::PARTS, zetta::PARTS]) {
    panic!("{}", flaw);
};
