// SPDX-License-Identifier: GPL-2.0

//! Checks of a part's entry against the board and against the chip's factory pages.

use crate::{
    catalog,
    flash::Flash,
    onfi::{
        Onfi,
        COPIES_LEN, //
    },
    part::Part, //
};
use kernel::{
    mtd::spinand::{
        Device,
        EccEngine,
        Features, //
    },
    prelude::*, //
};

/// Whether the device's firmware node names `part`.
fn is_named(dev: &Device<'_>, part: &Part) -> bool {
    let (Some(node), Some(compatible)) = (dev.as_ref().fwnode(), part.compatible) else {
        return false;
    };
    node.property_match_string(c"compatible", compatible)
        .is_ok()
}

/// Deals with a board description that does not suit the chip.
pub(crate) fn check_board(dev: &mut Device<'_>, part: &Part) -> Result {
    if let Some(named) = catalog::parts().find(|p| p.id != part.id && is_named(dev, p)) {
        dev_warn!(
            dev,
            "the device tree names {}, but the ID is that of {}; trusting the ID\n",
            named.model.as_str(),
            part.model.as_str()
        );
    }
    if let Some(max_hz) = part.max_hz.filter(|&hz| hz < dev.clock()) {
        dev_warn!(
            dev,
            "{} Hz is too fast for {}; using {} Hz\n",
            dev.clock(),
            part.model.as_str(),
            max_hz
        );
        dev.limit_clock(max_hz)?;
    }
    Ok(())
}

pub(crate) fn announce(dev: &Device<'_>, part: &Part) {
    let (vendor, model) = (part.vendor.as_str(), part.model.as_str());
    match part.quirks.twin {
        Some(twin) if !is_named(dev, part) => {
            dev_info!(dev, "{vendor} {model} (or {twin}, which has the same ID)\n")
        }
        _ => dev_info!(dev, "{vendor} {model}\n"),
    }
}

/// The first of 16 copies that is followed by its complement.
pub(crate) fn unique_id(page: &[u8]) -> Option<[u8; 16]> {
    page.chunks_exact(32).take(16).find_map(|copy| {
        let (id, complement) = copy.split_first_chunk::<16>()?;
        (id.iter().zip(complement).all(|(a, b)| *a == !b)).then_some(*id)
    })
}

impl Flash {
    /// Reads the copies at the start of an OTP page without ECC, which factory pages do not have.
    fn factory_page<'a>(&mut self, dev: &'a mut Device<'_>, row: u8) -> Result<&'a [u8]> {
        self.run(dev, |this, dev| {
            this.read_otp_row(dev, row.into(), 0..COPIES_LEN, false)
        })?;
        Ok(dev.bytes(0..COPIES_LEN)?)
    }

    pub(crate) fn check_identity(
        &mut self,
        dev: &mut Device<'_>,
        features: &mut Features,
    ) -> Result {
        if self.engine == EccEngine::Host {
            return Ok(());
        }
        let (quirks, name) = (self.part.quirks, self.part.model);
        let model = name.as_str();

        if let Some(row) = quirks.namesake_row.filter(|_| !is_named(dev, &self.part)) {
            let found = Onfi::parse(self.factory_page(dev, row)?);
            if let Some(onfi) = found.filter(|o| !o.model.as_str().starts_with(model)) {
                dev_err!(
                    dev,
                    "the ID is that of {}, but the ONFI page says {} {}, which is not supported\n",
                    model,
                    onfi.manufacturer.as_str(),
                    onfi.model.as_str()
                );
                return Err(ENODEV);
            }
        }

        if let Some(row) = quirks.onfi_row {
            match Onfi::parse(self.factory_page(dev, row)?) {
                None => dev_warn!(dev, "no copy of the ONFI page is intact\n"),
                Some(onfi) if !onfi.agrees_with(&self.part.geometry) => dev_warn!(
                    dev,
                    "the ONFI page contradicts the entry for {}: {} blocks, {} pages, {}+{} bytes\n",
                    model,
                    onfi.blocks,
                    onfi.pages_per_block,
                    onfi.page_size,
                    onfi.oob_size
                ),
                Some(_) => {}
            }
        }

        if let Some(row) = quirks.unique_id_row {
            features.unique_id = unique_id(self.factory_page(dev, row)?);
            if features.unique_id.is_none() {
                dev_warn!(dev, "no copy of the unique ID is intact\n");
            }
        }
        Ok(())
    }
}
