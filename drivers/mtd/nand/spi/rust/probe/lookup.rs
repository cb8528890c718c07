// SPDX-License-Identifier: GPL-2.0

//! Finding a chip's entry, where its first two ID bytes may not be enough.

use super::{
    discover,
    identity::is_named, //
};
use crate::{
    chip::{
        Counters,
        OtpEcc,
        UnknownChip, //
    },
    parts::{
        catalog,
        onfi::Onfi,
        part::{
            self,
            HalfSize,
            Part,
            Quirks,
            ToldBy, //
        }, //
    }, //
};
use kernel::{
    mtd::spinand::{
        Device,
        Id,
        IdMethod,
        TableEntry, //
    },
    prelude::*, //
};

/// Every part wants one byte between the opcode and its ID. Sources differ on whether that is an
/// address or a dummy, and 00h serves as both.
fn has_entry(id: &Id, told_by: ToldBy) -> bool {
    id.method != IdMethod::Opcode && catalog::find(id.bytes, told_by).is_some()
}

/// Of the `rest`, only the third byte counts, since some controllers give no more than four.
pub(crate) fn is_listed(id: &Id, rest: &[u8]) -> bool {
    has_entry(id, ToldBy::Id)
        || (rest.first() == Some(&part::CONTINUATION) && has_entry(id, ToldBy::ThirdIdByte))
}

/// Reads the ID again. One wrong bit in the core's reading turns an EM78 into one of another size,
/// or a chip that is in no table into one that is.
fn confirm_id(chip: &mut UnknownChip<'_, '_>, core_reading: [u8; 2]) -> Result<[u8; 2]> {
    let id = chip.id()?;
    if id == core_reading || !catalog::parts().any(|part| part.id == core_reading) {
        return Ok(id);
    }
    chip.wait_for_answer()?;
    chip.id()
}

/// Reads the rest of the ID, if an entry depends on it.
fn rest_of_id(chip: &mut UnknownChip<'_, '_>, id: [u8; 2]) -> Result<Option<[u8; 3]>> {
    let entry = catalog::find(id, ToldBy::ThirdIdByte);
    entry.map(|_| chip.rest_of_id(id)).transpose()
}

fn find_entry(
    chip: &mut UnknownChip<'_, '_>,
    id: [u8; 2],
    rest: Option<[u8; 3]>,
) -> Result<Option<&'static Part>> {
    if let Some([part::CONTINUATION, ..]) = rest {
        return Ok(catalog::find(id, ToldBy::ThirdIdByte));
    }
    let plain = catalog::find(id, ToldBy::Id);
    match (plain, catalog::find(id, ToldBy::OnfiPage)) {
        (Some(plain), Some(namesake)) => tell_apart(chip, plain, namesake).map(Some),
        _ => Ok(plain),
    }
}

/// Reads the ONFI page from where `part` has it.
fn read_onfi(chip: &mut UnknownChip<'_, '_>, part: &Part) -> Result<Option<Onfi>> {
    let row = part.quirks.onfi_row.ok_or(EINVAL)?;
    let found = chip.in_otp_mode(OtpEcc::Off, |chip| Ok(Onfi::parse(chip.read(row.into())?)))?;
    Ok(found.flatten())
}

/// Chooses between two parts with one ID, of which only the `namesake` has an ONFI page.
fn tell_apart(
    chip: &mut UnknownChip<'_, '_>,
    plain: &'static Part,
    namesake: &'static Part,
) -> Result<&'static Part> {
    if is_named(chip.dev(), namesake) {
        return Ok(namesake);
    }
    // A host engine sizes its ECC by the entry, so another entry would lose the stored data.
    if is_named(chip.dev(), plain) || discover::has_host_engine(chip.dev()) {
        return Ok(plain);
    }

    let model = plain.model.as_str();
    match chip.confirmed(|chip| read_onfi(chip, namesake))? {
        None => Ok(plain),
        Some(onfi) if onfi.model.as_str().starts_with(model) => Ok(plain),
        Some(onfi) if onfi.agrees_with(&namesake.geometry) => Ok(namesake),
        Some(onfi) => {
            chip.dev().error(fmt!(
                "the ID is that of {}, but the ONFI page says {} {}, which is not supported\n",
                model,
                onfi.manufacturer.as_str(),
                onfi.model.as_str()
            ));
            Err(ENODEV)
        }
    }
}

/// Whether the ONFI page stays in the first plane's cache register while a page of block 1 is read.
fn shows_second_plane(chip: &mut UnknownChip<'_, '_>, part: &Part) -> Result<bool> {
    Ok(read_onfi(chip, part)?.is_some() && Onfi::parse(chip.read(part.first_row(1))?).is_some())
}

/// Takes from the core's entry what a host ECC engine lays its pages out by.
pub(crate) fn follow_table_entry(part: &mut Part, entry: &TableEntry) {
    if entry.page_size == part.geometry.page_size {
        part.geometry.oob_size = entry.oob_size;
        part.ecc.strength = entry.ecc_strength;
        part.ecc.step = entry.ecc_step;
    }
}

/// Keeps what stored data depends on, for a chip that may have run under the core's tables.
fn keep_stored_layout(dev: &Device<'_>, part: &mut Part) {
    // On a part with two sizes, the name chooses the size and nothing else.
    let wants_own_entry = is_named(dev, part) && part.quirks.half_size == HalfSize::Never;
    if !discover::has_host_engine(dev) || wants_own_entry {
        return;
    }
    if let Some(entry) = dev.table_entry() {
        follow_table_entry(part, &entry);
    }
}

/// A CASN page's description, with what only the entry for its ID can say.
fn merge(described: Part, entry: &Part) -> Part {
    Part {
        compatible: entry.compatible,
        random_load: entry.random_load,
        quirks: Quirks {
            erased_without_ecc: entry.quirks.erased_without_ecc,
            half_size: entry.quirks.half_size,
            ..described.quirks
        },
        ..described
    }
}

/// Completes an entry with what the chip shows of itself.
fn describe(chip: &mut UnknownChip<'_, '_>, entry: &Part, id_is_short: bool) -> Result<Part> {
    // Without all five bytes, a kernel without the entry has not looked for a CASN page.
    if entry.casn_first && !id_is_short {
        if let Some(described) = discover::listed(chip, entry.id)? {
            return Ok(merge(described, entry));
        }
    }
    let mut part = *entry;
    if entry.quirks.planes_in_doubt
        && discover::can_read_pages(chip.dev())
        && chip.confirmed(|chip| shows_second_plane(chip, entry))?
    {
        chip.dev().notice(fmt!("the chip has two planes\n"));
        part.geometry.planes = 2;
    }
    if entry.quirks.half_size == HalfSize::WithShortId && !id_is_short {
        part.quirks.half_size = HalfSize::Never;
    }
    Ok(part)
}

/// Says what the chip is, or fails with [`ENODEV`]. Either way its registers are as they were.
pub(crate) fn identify(dev: &mut Device<'_>, core_reading: [u8; 2]) -> Result<Part> {
    let counters = &mut Counters::default();
    let chip = &mut UnknownChip::new(dev, counters);
    let id = confirm_id(chip, core_reading)?;
    let rest = rest_of_id(chip, id)?;
    let Some(entry) = find_entry(chip, id, rest)? else {
        return discover::unlisted(chip, id);
    };
    let id_is_short = rest.is_some_and(|rest| rest != [part::CONTINUATION; 3]);
    let mut part = describe(chip, entry, id_is_short)?;
    // The core has looked up its own reading, and the wrong entry would mean the wrong page format.
    if id != core_reading && discover::has_host_engine(chip.dev()) {
        chip.dev()
            .error(fmt!("the ID reads differently each time\n"));
        return Err(EIO);
    }
    keep_stored_layout(chip.dev(), &mut part);
    Ok(part)
}
