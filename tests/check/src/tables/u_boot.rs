// SPDX-License-Identifier: GPL-2.0

//! U-Boot's entries for the parts that are on by default.

use super::Table;
use crate::{
    parts::{
        ecc::EccStatus,
        esmt,
        etron,
        oob::Sections,
        ops::{
            self,
            Variants, //
        },
        part::{
            HalfSize,
            Part,
            QuadEnable,
            RandomLoad,
            ToldBy,
            CONTINUATION, //
        },
        zetta, //
    },
    run::Verdict, //
};
use kernel::mtd::spinand::Op;

const ETRON: &str = "u-boot/drivers/mtd/nand/spi/etron.c";
const ESMT: &str = "u-boot/drivers/mtd/nand/spi/esmt_a.c";
const ZETTA: &str = "u-boot/drivers/mtd/nand/spi/zetta.c";

/// For each manufacturer byte, the file and the name of its table.
const TABLES: [(u8, &str, &str); 4] = [
    (0xd5, ETRON, "etron"),
    (0x01, ETRON, "etron_01"),
    (0xc8, ESMT, "esmt_a"),
    (0xba, ZETTA, "zetta"),
];

/// A patch of the series mends U-Boot's own entry for its twin. The board tests compare that one.
const SERVED_BY_TWIN: &str = "F50D2G41XA";

const COLUMNS: &[&str] = &[
    "model",
    "ID",
    "geometry",
    "ECC strength",
    "commands",
    "flags",
    "ECC codes",
    "spare bytes",
    "parity",
];

pub(crate) fn default_parts() -> impl Iterator<Item = &'static Part> {
    [etron::PARTS, esmt::PARTS, zetta::PARTS]
        .into_iter()
        .flatten()
}

fn listed_parts() -> impl Iterator<Item = &'static Part> {
    default_parts().filter(|part| part.model.as_str() != SERVED_BY_TWIN)
}

/// Either form of READ ID suits every part. U-Boot tries an address first, so ESMT's entries come
/// before GigaDevice's. A part with a twin keeps the form of the twin's entry.
fn id(part: &Part) -> String {
    let method = match part.quirks.twin {
        Some(_) => "DUMMY",
        None => "ADDR",
    };
    let mut bytes = format!("{:#04x}", part.id[1]);
    if part.told_by == ToldBy::ThirdIdByte {
        bytes += &format!(", {CONTINUATION:#04x}");
    }
    format!("SPINAND_ID(SPINAND_READID_METHOD_OPCODE_{method}, {bytes})")
}

fn geometry(part: &Part) -> String {
    let geometry = &part.geometry;
    format!(
        "NAND_MEMORG(1, {}, {}, {}, {}, {}, {}, 1, 1)",
        geometry.page_size,
        geometry.oob_size,
        geometry.pages_per_block,
        geometry.blocks,
        geometry.max_bad_blocks,
        geometry.planes
    )
}

fn has_quad_update(part: &Part) -> bool {
    part.ops.update.contains(&Some(ops::UPDATE_X4))
}

fn commands(part: &Part) -> String {
    let width = if has_quad_update(part) { "" } else { "x1_" };
    let variants = ["read", "write", &format!("{width}update")]
        .map(|kind| format!("&{kind}_cache_variants"))
        .join(",\n\t\t\t\t\t      ");
    format!("SPINAND_INFO_OP_VARIANTS({variants})")
}

fn flags(part: &Part) -> String {
    // A random load is sent only after a PAGE READ or a PROGRAM LOAD.
    let moves_data = part.random_load == RandomLoad::AfterPageRead;
    let flags = [
        ("HAS_QE_BIT", part.quad_enable == QuadEnable::ConfigBit),
        ("FALSE_READY", part.quirks.false_ready),
        ("ECC_ALWAYS_ON", part.ecc.always_on),
        ("LOAD_BY_DATA_MOVE", moves_data),
        ("LOAD_BY_PROG_LOAD", !moves_data),
        ("BBM_FIRSTPAGE", true),
        ("BBM_SECONDPAGE", part.markers.second_page),
        ("BBM_LASTPAGE", part.markers.last_page),
        ("BBM_ONE_BYTE", part.markers.len == 1),
        ("BBM_IN_DOUBT", part.markers.later_zeros > 1),
        ("PLANES_IN_DOUBT", part.quirks.planes_in_doubt),
    ];
    let names: Vec<String> = (flags.iter().filter(|(_, is_set)| *is_set))
        .map(|(name, _)| format!("SPINAND_{name}"))
        .collect();
    let lines: Vec<String> = names.chunks(3).map(|line| line.join(" | ")).collect();
    lines.join(" |\n\t\t     ")
}

fn ecc_codes(part: &Part) -> String {
    let decoder = &part.ecc.decoder;
    let mask = decoder.low.mask;
    let codes: Vec<String> = (decoder.statuses.iter().take(1 << mask.count_ones()))
        .map(|status| match status {
            EccStatus::Flips(flips) | EccStatus::Estimated(flips) | EccStatus::Disputed(flips) => {
                flips.to_string()
            }
            EccStatus::Failed => "-EBADMSG".into(),
        })
        .collect();
    format!("SPINAND_ECC_CODES({mask:#04x}, {})", codes.join(", "))
}

/// Adjacent runs become one, as MTD sees them in Linux.
fn runs(kind: &str, runs: Sections) -> String {
    let Sections {
        start,
        len,
        stride,
        count,
    } = if runs.stride == runs.len {
        Sections::packed(
            runs.start,
            runs.len * u16::from(runs.count),
            runs.count.min(1),
        )
    } else {
        runs
    };
    format!("SPINAND_OOB_{kind}({start}, {len}, {stride}, {count})")
}

fn row(part: &Part) -> Vec<String> {
    vec![
        format!("\"{}\"", part.model.as_str()),
        id(part),
        geometry(part),
        format!("NAND_ECCREQ({}, {})", part.ecc.strength, part.ecc.step),
        commands(part),
        flags(part),
        ecc_codes(part),
        runs("SPARE", part.oob.spare),
        runs("PARITY", part.oob.parity),
    ]
}

pub(super) fn tables() -> Vec<Table> {
    let table = |(manufacturer, file, name)| {
        let mut parts: Vec<_> = listed_parts()
            .filter(|part| part.id[0] == manufacturer)
            .collect();
        // U-Boot takes the first entry that matches.
        parts.sort_by_key(|part| match part.told_by {
            ToldBy::ThirdIdByte => 0,
            ToldBy::Id => 1,
            ToldBy::OnfiPage => 2,
        });
        Table {
            file,
            heading: format!("static const struct spinand_info {name}_spinand_table[] = {{"),
            punctuation: ["\tSPINAND_CHIP(", ",\n\t\t     ", "),"],
            columns: COLUMNS,
            rows: parts.into_iter().map(row).collect(),
        }
    };
    TABLES.map(table).into()
}

/// Names what a row cannot say and U-Boot's code does not expect, if the entry has any such thing.
fn misfit(part: &Part) -> Option<&'static str> {
    let file = TABLES.iter().find(|table| table.0 == part.id[0]);
    let is_in = |name| file.is_some_and(|table| table.1 == name);
    let has_all = |ours: &[Option<Op>], wanted: &[Option<Op>]| {
        wanted.iter().flatten().all(|op| ours.contains(&Some(*op)))
    };
    let decoder = &part.ecc.decoder;
    let first_spare = part.oob.spare.of_sector(0);
    let reads_onfi = part.told_by == ToldBy::OnfiPage || part.quirks.planes_in_doubt;
    let lock_enable = if part.id[0] == 0x01 { 0x02 } else { 0 };
    let conditions = [
        ("manufacturer byte", file.is_some()),
        (
            "commands",
            has_all(&part.ops.read, &Variants::COMMON.read)
                && has_all(&part.ops.load, &Variants::COMMON.load)
                && part.ops.update.contains(&Some(ops::UPDATE))
                && (has_quad_update(part) || is_in(ZETTA)),
        ),
        (
            "ECC codes",
            decoder.high.mask == 0
                && decoder.extra_register().is_none()
                && decoder.low.mask.count_ones() <= 3,
        ),
        (
            "reserved OOB bytes",
            part.oob.reserved == part.markers.len
                && (part.oob.spare.count == 0 || first_spare.end > part.oob.reserved),
        ),
        (
            "ONFI row",
            !reads_onfi || (is_in(ZETTA) && part.quirks.onfi_row == Some(1)),
        ),
        (
            "ID, which another part has too",
            part.told_by != ToldBy::OnfiPage || part.compatible == Some(c"zetta,zd35q1ga"),
        ),
        (
            "lock register",
            part.protection.map_or(0, |locks| locks.enable) == lock_enable,
        ),
        ("later markers", matches!(part.markers.later_zeros, 1 | 4)),
        (
            "checks of a read",
            is_in(ZETTA) == part.quirks.erased_without_ecc
                && (is_in(ZETTA) || part.quirks.namesake_strength.is_none()),
        ),
        (
            "half size",
            (part.quirks.half_size != HalfSize::Never) == (part.id == [0xc8, 0x41]),
        ),
        ("continuous read", !part.quirks.continuous_read_bit),
    ];
    let misfit = conditions.into_iter().find(|(_, holds)| !holds);
    misfit.map(|(field, _)| field)
}

/// Fails for a part that needs more from U-Boot than a row.
pub(super) fn rows_suffice() -> Verdict {
    match listed_parts().find_map(|part| Some((part.model.as_str(), misfit(part)?))) {
        Some((model, field)) => Err(format!("{model}, {field}: U-Boot needs new code for this")),
        None => Ok(()),
    }
}
