// SPDX-License-Identifier: GPL-2.0

//! Compares the compatibles of the driver's entries with those in the bindings and the aliases.

use crate::{
    parts::catalog,
    run::require,
    sweep::Tally, //
};
use std::collections::BTreeSet;

const BINDING: &str =
    include_str!("../../../Documentation/devicetree/bindings/mtd/spi-nand-parts.yaml");
const PATCH: &str =
    include_str!("../../../patches/0002-dt-bindings-mtd-spi-nand-Allow-a-part-compatible.patch");
const MODULE: &str = include_str!("../../../drivers/mtd/nand/spi/rust/spinand_rust.rs");

/// The items of the first `enum:` after `start`.
fn items<'a>(text: &'a str, start: &str) -> BTreeSet<&'a str> {
    let rest = text.split_once(start).map_or("", |halves| halves.1);
    let lines = rest.lines().skip_while(|line| !line.ends_with("enum:"));
    let item = |line: &'a str| line.split_once("- ").map(|halves| halves.1);
    let items = lines.skip(1).map_while(item);
    items.take_while(|item| item.contains(',')).collect()
}

pub fn compare() -> Tally {
    let compatibles: BTreeSet<_> = catalog::parts()
        .filter_map(|part| part.compatible?.to_str().ok())
        .collect();
    // An alias is a compatible without its vendor.
    let models = compatibles.iter().filter_map(|c| c.split(',').nth(1));
    let aliases = MODULE.split('"').filter_map(|s| s.strip_prefix("spi:"));
    let aliases = aliases.filter(|alias| !alias.ends_with("spi-nand"));

    let mut tally = Tally::default();
    for (place, found, wanted) in [
        (
            "the binding's select",
            items(BINDING, "\nselect:"),
            &compatibles,
        ),
        ("the binding", items(BINDING, "\nproperties:"), &compatibles),
        ("spi-nand.yaml's patch", items(PATCH, "\n@@"), &compatibles),
        ("the module's aliases", aliases.collect(), &models.collect()),
    ] {
        let odd: Vec<_> = found.symmetric_difference(wanted).collect();
        let fault = || format!("{odd:?}: only there, or only in the entries");
        tally.add(place, require(odd.is_empty(), fault));
    }
    tally
}
