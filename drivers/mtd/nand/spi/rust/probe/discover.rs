// SPDX-License-Identifier: GPL-2.0

//! Building an entry from the parameter pages in which a chip describes itself.

use crate::{
    chip::{
        OtpEcc,
        UnknownChip, //
    },
    parts::{
        casn,
        catalog,
        etron,
        onfi::Onfi,
        part::Part, //
    }, //
};
use kernel::{
    mtd::spinand::Device,
    prelude::*, //
};

const MANUAL: &str = "Documentation/driver-api/mtd/spi-nand-rust/adding-a-part.rst";

/// What a chip's OTP pages say about it.
#[derive(Default, PartialEq)]
struct Pages {
    /// The first ONFI page, and its row.
    onfi: Option<(Onfi, u8)>,
    /// A part, or the field of the CASN page that rules one out.
    casn: Option<Result<Part, &'static str>>,
}

/// Whether the board asks for an ECC engine of the host. A node that names itself means on-die ECC.
pub(super) fn has_host_engine(dev: &Device<'_>) -> bool {
    dev.node().is_some_and(|node| {
        let engine = node.cells::<1>(c"nand-ecc-engine");
        engine.is_some() && engine != node.cells(c"phandle")
    })
}

/// A host engine that moves whole pages cannot read any before it knows the geometry.
pub(super) fn can_read_pages(dev: &Device<'_>) -> bool {
    !(has_host_engine(dev) && dev.is_page_engine())
}

/// Searches the OTP rows in which vendors keep their parameter pages.
fn search(chip: &mut UnknownChip<'_, '_>, id: [u8; 2]) -> Result<Pages> {
    let mut found = Pages::default();
    let casn = cfg!(CONFIG_MTD_SPI_NAND_RUST_CASN) && catalog::is_ours(id[0]);
    for row in [0, 1, 4] {
        if !casn && (found.onfi.is_some() || row > 1) {
            break;
        }
        let page = chip.read(row.into())?;
        if found.onfi.is_none() {
            found.onfi = Onfi::parse(page).map(|onfi| (onfi, row));
        }
        let copies = page.get(casn::OFFSET..).ok_or(EINVAL)?;
        if casn && casn::is_present(copies) {
            found.casn = Some(casn::parse(copies, id));
            break;
        }
    }
    Ok(found)
}

fn read_pages(chip: &mut UnknownChip<'_, '_>, id: [u8; 2]) -> Result<Pages> {
    if !can_read_pages(chip.dev()) {
        return Ok(Pages::default());
    }
    let found =
        chip.confirmed(|chip| chip.in_otp_mode(OtpEcc::Unchanged, |chip| search(chip, id)))?;
    Ok(found.unwrap_or_default())
}

/// Returns the CASN page's description of a chip that has an entry too.
pub(super) fn listed(chip: &mut UnknownChip<'_, '_>, id: [u8; 2]) -> Result<Option<Part>> {
    if !cfg!(CONFIG_MTD_SPI_NAND_RUST_CASN) {
        return Ok(None);
    }
    let found = read_pages(chip, id)?.casn;
    let dev = chip.dev();
    match found {
        Some(Ok(_)) => dev.info(fmt!("using the chip's CASN page\n")),
        Some(Err(field)) => dev.warn(fmt!("CASN page rejected: bad {field}; using the table\n")),
        None => {}
    }
    Ok(found.and_then(Result::ok))
}

/// Returns the description of a chip that has no entry, or [`ENODEV`] after saying what is known.
pub(super) fn unlisted(chip: &mut UnknownChip<'_, '_>, id: [u8; 2]) -> Result<Part> {
    let [manufacturer, device] = id;
    if manufacturer == 0x00 || manufacturer == 0xff {
        // Nothing is driving the data line.
        return Err(ENODEV);
    }
    let found = read_pages(chip, id)?;
    let dev = chip.dev();
    let accept = |part: Part, page: &str| {
        dev.info(fmt!(
            "ID {manufacturer:02x}h {device:02x}h is in no table; using the chip's {page} page\n"
        ));
        Ok(part)
    };

    let mut may_use_onfi = cfg!(CONFIG_MTD_SPI_NAND_RUST_ETRON);
    match found.casn {
        Some(Ok(part)) => return accept(part, "CASN"),
        Some(Err(field)) => {
            dev.error(fmt!("CASN page rejected: bad {field}\n"));
            // An intact page has asked for something that the driver cannot do.
            may_use_onfi &= field == casn::CRC;
        }
        None => {}
    }

    let Some((onfi, row)) = found.onfi else {
        dev.error(fmt!(
            "no entry for ID {manufacturer:02x}h {device:02x}h; see {}\n",
            MANUAL
        ));
        return Err(ENODEV);
    };
    if may_use_onfi && row == etron::ONFI_ROW {
        if let Some(part) = etron::from_onfi(id, &onfi) {
            return accept(part, "ONFI");
        }
    }
    dev.error(fmt!(
        "no entry for ID {manufacturer:02x}h {device:02x}h, which says it is {} {}; see {}\n",
        onfi.manufacturer.as_str(),
        onfi.model.as_str(),
        MANUAL
    ));
    Err(ENODEV)
}
