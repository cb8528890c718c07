// SPDX-License-Identifier: GPL-2.0

//! The lists of parts in the README and the manual.

use super::Table;
use crate::parts::{
    catalog,
    part::{
        Part,
        ToldBy, //
    }, //
};
use spinand_chip::Source;
use std::{
    collections::BTreeMap,
    iter::once, //
};

const COLUMNS: [&str; 8] = [
    "Part",
    "ID",
    "MiB",
    "Page",
    "ECC bits",
    "MHz",
    "Free OOB (offset+length)",
    "Marker pages",
];

/// What a part's facts may rest on, and the name of the manual's table of such parts.
const SOURCES: [(Source, &str); 3] = [
    (Source::Datasheet, "spinand-rust-datasheet-parts"),
    (Source::Drivers, "spinand-rust-sibling-parts"),
    (Source::Linux, "spinand-rust-take-over-parts"),
];

fn parts_from(source: Source) -> impl Iterator<Item = &'static Part> {
    catalog::parts().filter(move |part| {
        spinand_chip::Part::by_name(part.model.as_str()).is_some_and(|chip| chip.source == source)
    })
}

fn free_oob(part: &Part) -> String {
    let regions = (0..).map_while(|section| part.oob.free(section));
    let regions: Vec<_> = regions
        .map(|bytes| format!("{}+{}", bytes.start, bytes.len()))
        .collect();
    regions.join(", ")
}

fn mib(part: &Part) -> usize {
    let geometry = &part.geometry;
    (geometry.page_size * (geometry.pages_per_block * geometry.blocks) as usize) >> 20
}

fn row(part: &Part) -> Vec<String> {
    let geometry = &part.geometry;
    let [manufacturer, device] = part.id;
    let third = match part.told_by {
        ToldBy::ThirdIdByte => " 7Fh",
        _ => "",
    };
    let mhz = part.max_hz.map(|hz| (hz / 1_000_000).to_string());
    let marker_pages = match (part.markers.second_page, part.markers.last_page) {
        (false, false) => "0",
        (true, false) => "0, 1",
        (false, true) => "0, 63",
        (true, true) => "0, 1, 63",
    };
    vec![
        format!("{} {}", part.vendor.as_str(), part.model.as_str()),
        format!("{manufacturer:02X}h {device:02X}h{third}"),
        mib(part).to_string(),
        format!("{}+{}", geometry.page_size, geometry.oob_size),
        part.ecc.strength.to_string(),
        mhz.unwrap_or("unknown".into()),
        free_oob(part),
        marker_pages.into(),
    ]
}

fn readme() -> Table {
    let row = |vendor: &str| {
        let models = SOURCES.map(|(source, _)| {
            let parts = parts_from(source).filter(|part| part.vendor.as_str() == vendor);
            let mut models: Vec<_> = parts.map(|part| part.model.as_str()).collect();
            models.sort();
            models.join(", ")
        });
        [&[vendor.to_string()][..], &models].concat()
    };
    Table {
        file: "README.md",
        heading: "|---|---|---|---|".into(),
        punctuation: ["| ", " | ", " |"],
        columns: &[
            "vendor",
            "datasheet",
            "public drivers",
            "the kernel's entry",
        ],
        rows: ["Etron", "ESMT", "Zetta"].map(row).into(),
    }
}

/// The parts that can take each other's place.
fn interchangeable() -> Table {
    const COLUMNS: [&str; 4] = ["Supply", "Page", "MiB", "Parts"];
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for part in catalog::parts() {
        let model = part.model.as_str();
        let is_low = ["EM78", "F50D", "ZD35M"].map(|series| model.starts_with(series));
        let supply = if is_low.contains(&true) { 1.8 } else { 3.3 };
        let key = (format!("{supply} V"), part.geometry.page_size, mib(part));
        groups.entry(key).or_default().push(model);
    }
    let rows = groups.into_iter().map(|((supply, page, mib), mut models)| {
        models.sort();
        vec![supply, page.to_string(), mib.to_string(), models.join(", ")]
    });
    Table {
        file: "Documentation/driver-api/mtd/spi-nand-rust/changing-the-chip.rst",
        heading: "   :name: spinand-rust-interchangeable-parts".into(),
        punctuation: ["   ", "; ", ""],
        columns: &COLUMNS,
        rows: once(COLUMNS.map(String::from).into()).chain(rows).collect(),
    }
}

pub(super) fn tables() -> Vec<Table> {
    let manual = |(source, name)| Table {
        file: "Documentation/driver-api/mtd/spi-nand-rust/parts.rst",
        heading: format!("   :name: {name}"),
        punctuation: ["   ", "; ", ""],
        columns: &COLUMNS,
        rows: once(COLUMNS.map(String::from).into())
            .chain(parts_from(source).map(row))
            .collect(),
    };
    let others = [readme(), interchangeable()];
    SOURCES.map(manual).into_iter().chain(others).collect()
}
