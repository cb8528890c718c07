// SPDX-License-Identifier: GPL-2.0

//! Asking a chip that is in no table what it is.

use crate::{
    chip::{
        Counters,
        UnknownChip, //
    },
    parts::{
        casn,
        catalog,
        esmt,
        onfi::Onfi,
        part::Part, //
    }, //
};
use kernel::{
    mtd::spinand::{
        Device,
        Id,
        IdMethod, //
    },
    prelude::*, //
};

const MANUAL: &str = "Documentation/driver-api/mtd/spi-nand-rust/adding-a-part.rst";

/// What a chip's OTP pages say about it.
#[derive(Default)]
struct Findings {
    onfi: Option<Onfi>,
    /// A part, or the field of the CASN page that rules one out.
    casn: Option<Result<Part, &'static str>>,
}

/// Searches the OTP rows in which vendors keep their parameter pages.
fn search(chip: &mut UnknownChip<'_, '_>, id: Id) -> Result<Findings> {
    let mut found = Findings::default();
    let casn = cfg!(CONFIG_MTD_SPI_NAND_RUST_CASN) && catalog::is_ours(id.bytes[0]);
    for row in [0, 1, 4] {
        if !casn && (found.onfi.is_some() || row > 1) {
            break;
        }
        let page = chip.read(row)?;
        if found.onfi.is_none() {
            found.onfi = Onfi::parse(page);
        }
        let copies = page.get(casn::OFFSET..).ok_or(EINVAL)?;
        if casn && casn::is_present(copies) {
            found.casn = Some(casn::parse(copies, id));
            break;
        }
    }
    Ok(found)
}

/// Whether the `rest` of an ID shows a chip with a CASN page that the core would take for another.
pub(crate) fn is_mistaken_by_core(id: &Id, rest: &[u8]) -> bool {
    cfg!(CONFIG_MTD_SPI_NAND_RUST_CASN)
        && cfg!(CONFIG_MTD_SPI_NAND_RUST_ESMT)
        && esmt::is_f50l2g41ka(id, rest)
}

/// Reads the ID of a `listed` part again. One wrong bit turns an EM78 into one of another size, or
/// a chip that is in no table into one that is.
pub(crate) fn confirm(dev: &mut Device<'_>, listed: &Part) -> Result<Part> {
    let counters = &mut Counters::default();
    let mut chip = UnknownChip::new(dev, counters);
    if chip.id()? == listed.id.bytes {
        return Ok(*listed);
    }
    chip.wait_for_answer()?;
    discover(dev)
}

/// Returns the chip's own description, or [`ENODEV`] after saying what is known of it. Either way
/// its registers are as they were.
pub(crate) fn discover(dev: &mut Device<'_>) -> Result<Part> {
    // A host ECC engine cannot read any page before it knows the geometry.
    let has_host_ecc = dev.node().is_some_and(|node| node.has(c"nand-ecc-engine"));
    let can_read_pages = !(has_host_ecc && dev.is_page_engine());

    let counters = &mut Counters::default();
    let mut chip = UnknownChip::new(dev, counters);
    let bytes = chip.id()?;
    let [manufacturer, device] = bytes;
    if manufacturer == 0x00 || manufacturer == 0xff {
        // Nothing is driving the data line.
        return Err(ENODEV);
    }
    // The core may have read the ID wrongly, or from a chip that was still busy.
    if let Some(part) = catalog::find_by_bytes(bytes) {
        return Ok(*part);
    }

    let id = Id {
        bytes,
        method: IdMethod::Address,
    };
    let mut found = Findings::default();
    if can_read_pages {
        found = chip.in_otp_mode(|chip| search(chip, id))?.unwrap_or(found);
    }
    if cfg!(CONFIG_MTD_SPI_NAND_RUST_CASN) {
        match found.casn {
            Some(Ok(part)) => {
                dev.info(fmt!(
                    "ID {manufacturer:02x}h {device:02x}h is in no table; using the chip's CASN page\n"
                ));
                return Ok(part);
            }
            Some(Err(field)) => dev.error(fmt!("CASN page rejected: bad {field}\n")),
            None => {}
        }
    }

    match found.onfi {
        Some(onfi) => dev.error(fmt!(
            "no entry for ID {manufacturer:02x}h {device:02x}h, which says it is {} {}; see {}\n",
            onfi.manufacturer.as_str(),
            onfi.model.as_str(),
            MANUAL
        )),
        None => dev.error(fmt!(
            "no entry for ID {manufacturer:02x}h {device:02x}h; see {}\n",
            MANUAL
        )),
    }
    Err(ENODEV)
}
