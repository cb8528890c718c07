// SPDX-License-Identifier: GPL-2.0

//! The parts that Kconfig has selected.

use super::{
    esmt,
    etron,
    part::{
        Part,
        ToldBy, //
    },
    take_over,
    zetta, //
};

/// The parts of one Kconfig option.
pub(crate) struct Table {
    pub(crate) selected: bool,
    /// The manufacturer bytes under which an unlisted chip may describe itself.
    pub(crate) manufacturers: &'static [u8],
    pub(crate) parts: &'static [Part],
}

const TABLES: &[Table] = &[
    Table {
        selected: cfg!(CONFIG_MTD_SPI_NAND_RUST_ETRON),
        manufacturers: etron::MANUFACTURERS,
        parts: etron::PARTS,
    },
    Table {
        selected: cfg!(CONFIG_MTD_SPI_NAND_RUST_ESMT),
        manufacturers: esmt::MANUFACTURERS,
        parts: esmt::PARTS,
    },
    Table {
        selected: cfg!(CONFIG_MTD_SPI_NAND_RUST_ZETTA),
        manufacturers: zetta::MANUFACTURERS,
        parts: zetta::PARTS,
    },
    Table {
        selected: cfg!(CONFIG_MTD_SPI_NAND_RUST_TAKE_OVER),
        manufacturers: &[],
        parts: take_over::PARTS,
    },
];

fn selected() -> impl Iterator<Item = &'static Table> {
    TABLES.iter().filter(|table| table.selected)
}

pub(crate) fn parts() -> impl Iterator<Item = &'static Part> {
    selected().flat_map(|table| table.parts)
}

pub(crate) fn find(id: [u8; 2], told_by: ToldBy) -> Option<&'static Part> {
    parts().find(|part| part.id == id && part.told_by == told_by)
}

/// Whether a selected vendor sells chips under this manufacturer byte.
pub(crate) fn is_ours(manufacturer: u8) -> bool {
    selected().any(|table| table.manufacturers.contains(&manufacturer))
}

/// How many entries a probe cannot tell from `part`.
const fn lookalikes(tables: &[Table], part: &Part) -> usize {
    let [table, rest @ ..] = tables else {
        return 0;
    };
    let mut count = lookalikes(rest, part);
    let mut i = 0;
    while i < table.parts.len() {
        let other = &table.parts[i];
        let same_id = other.id[0] == part.id[0] && other.id[1] == part.id[1];
        count += (same_id && other.told_by as u8 == part.told_by as u8) as usize;
        i += 1;
    }
    count
}

/// Names what is wrong with an entry of these tables, if anything is.
pub(crate) const fn flaw(tables: &[Table]) -> Option<&'static str> {
    let [table, rest @ ..] = tables else {
        return None;
    };
    let mut i = 0;
    while i < table.parts.len() {
        if let Some(flaw) = table.parts[i].flaw() {
            return Some(flaw);
        }
        if lookalikes(tables, &table.parts[i]) > 1 {
            return Some("ID, which is in the tables twice");
        }
        i += 1;
    }
    flaw(rest)
}

// An impossible entry fails the build, whether or not its table is selected.
const _: () = if let Some(flaw) = flaw(TABLES) {
    panic!("{}", flaw);
};
