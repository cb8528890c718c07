// SPDX-License-Identifier: GPL-2.0

//! The parts that Kconfig has selected.

use super::{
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

/// The same, however the ID was read.
pub(crate) fn find_by_bytes(bytes: [u8; 2]) -> Option<&'static Part> {
    parts().find(|part| part.id.bytes == bytes)
}

/// Whether a selected vendor sells chips under this manufacturer byte.
pub(crate) fn is_ours(manufacturer: u8) -> bool {
    VENDORS
        .iter()
        .any(|vendor| vendor.manufacturers.contains(&manufacturer))
}

const fn entries_with_id(tables: &[&[Part]], id: [u8; 2]) -> usize {
    match tables {
        [] => 0,
        [table, rest @ ..] => {
            let mut count = entries_with_id(rest, id);
            let mut i = 0;
            while i < table.len() {
                count += (table[i].id.bytes[0] == id[0] && table[i].id.bytes[1] == id[1]) as usize;
                i += 1;
            }
            count
        }
    }
}

/// Names what is wrong with an entry of these tables, if anything is.
pub(crate) const fn flaw(tables: &[&[Part]]) -> Option<&'static str> {
    let [table, rest @ ..] = tables else {
        return None;
    };
    let mut i = 0;
    while i < table.len() {
        if let Some(flaw) = table[i].flaw() {
            return Some(flaw);
        }
        if entries_with_id(tables, table[i].id.bytes) > 1 {
            return Some("ID, which is in the tables twice");
        }
        i += 1;
    }
    flaw(rest)
}

// An impossible entry fails the build, whether or not its vendor is selected.
const _: () = if let Some(flaw) = flaw(&[etron::PARTS, esmt::PARTS, zetta::PARTS]) {
    panic!("{}", flaw);
};
