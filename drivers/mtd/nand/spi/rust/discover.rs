// SPDX-License-Identifier: GPL-2.0

//! Asking a chip that is in no table what it is.

use crate::{
    bus,
    casn,
    catalog,
    onfi::{
        self,
        Onfi, //
    },
    ops,
    pace::{
        self,
        Until, //
    },
    part::Part,
    regs::{
        self,
        Config, //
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

/// The smallest page of any part, which is what a page engine moves before it is set up.
const PAGE_LEN: usize = 2048 + 64;

/// Writes the configuration register, and returns whether the chip is then in OTP mode.
fn configure(dev: &mut Device<'_>, config: Config) -> Result<bool> {
    dev.write_register(regs::CONFIG, config.into())?;
    Ok(Config::from(dev.read_register(regs::CONFIG)?).otp())
}

/// Searches the OTP rows in which vendors keep their parameter pages. An ONFI page that turns up
/// goes in `onfi`.
fn search(dev: &mut Device<'_>, id: Id, onfi: &mut Option<Onfi>) -> Result<Option<Part>> {
    let casn = cfg!(CONFIG_MTD_SPI_NAND_RUST_CASN) && catalog::is_ours(id.bytes[0]);
    for row in [0, 1, 4] {
        if !casn && (onfi.is_some() || row > 1) {
            break;
        }
        bus::read_row(dev, row, 0..PAGE_LEN)?;
        if onfi.is_none() {
            *onfi = Onfi::parse(dev.buffer());
        }
        let copies = dev.bytes(casn::OFFSET..casn::OFFSET + onfi::COPIES_LEN)?;
        if casn && casn::is_present(copies) {
            let parsed = casn::parse(copies, id);
            if let Err(field) = parsed {
                dev_err!(dev, "CASN page rejected: bad {field}\n");
            }
            return Ok(parsed.ok());
        }
    }
    Ok(None)
}

/// Returns the chip's own description, or [`ENODEV`] after saying what is known of it. Either way
/// its registers are as they were.
pub(crate) fn discover(dev: &mut Device<'_>) -> Result<Part> {
    dev.read(&ops::READ_ID, 0, 0..2)?;
    let bytes @ [manufacturer, device] = *dev.buffer().first_chunk().ok_or(EINVAL)?;
    if manufacturer == 0x00 || manufacturer == 0xff {
        // Nothing is driving the data line.
        return Err(ENODEV);
    }
    let method = IdMethod::Address;

    let mut onfi = None;
    // A host ECC engine cannot read any page before it knows the geometry.
    let node = dev.as_ref().fwnode();
    if !(dev.is_page_engine() && node.is_some_and(|n| n.property_present(c"nand-ecc-engine"))) {
        let config = Config::from(dev.read_register(regs::CONFIG)?);
        let found = match configure(dev, config.with_otp(true)) {
            Ok(true) => search(dev, Id { bytes, method }, &mut onfi),
            // What the main array holds is no description of the chip.
            result => result.and(Ok(None)),
        };
        bus::retry(|| {
            pace::wait(dev, Until::ReadyTwice)?;
            let restored = configure(dev, config)? == config.otp();
            restored.then_some(()).ok_or(EIO)
        })?;
        if let Some(part) = found? {
            dev_info!(
                dev,
                "ID {manufacturer:02x}h {device:02x}h is in no table; using the chip's CASN page\n"
            );
            return Ok(part);
        }
    }

    match onfi {
        Some(onfi) => dev_err!(
            dev,
            "no entry for ID {manufacturer:02x}h {device:02x}h, which says it is {} {}; see {}\n",
            onfi.manufacturer.as_str(),
            onfi.model.as_str(),
            MANUAL
        ),
        None => dev_err!(
            dev,
            "no entry for ID {manufacturer:02x}h {device:02x}h; see {}\n",
            MANUAL
        ),
    }
    Err(ENODEV)
}
