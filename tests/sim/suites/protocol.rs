// SPDX-License-Identifier: GPL-2.0

//! No breach of a datasheet, from probe to removal, behind any controller.

use super::*;
use crate::{
    chip::Stuck,
    mtd::Otp, //
};

/// Does some of each kind of work on a blank chip.
pub(super) fn everything(flash: &Flash<'_>) -> Result {
    let (rig, mtd, part) = (flash.rig, &flash.mtd, flash.part);
    let size = part.page_size;

    // Neighbouring blocks, which are on different planes if there are two, and the last block.
    for block in [2, 3, part.blocks - 1] {
        flash.erase(block)?;
        flash.fill_all(block * 64 + 62..block * 64 + 64)?;
    }
    flash.fill(3 * 64)?;
    flash.verify_all(3 * 64 - 2..3 * 64 + 1)?;
    flash.verify(4 * 64 - 1)?;
    let last = part.pages() - 1;
    flash.verify(last)?;
    ensure!(flash.holds(Page::Array(last), 0, &pattern(last, size)?)?);

    let mut piece = [0; 37];
    mtd.read(flash.page(3 * 64) + 1021, &mut piece)?;
    ensure!(piece == pattern(3 * 64, size)?[1021..1058]);

    let (at, data) = (flash.page(5 * 64), pattern(1, size)?);
    let spare = pattern(2, mtd.oobavail() as usize)?;
    let (mut got, mut got_spare) = (blank(size)?, blank(spare.len())?);
    mtd.write_oob(at, Mode::Auto, &data, 0, &spare)?;
    mtd.read_oob(at, Mode::Auto, &mut got, 0, &mut got_spare)?;
    ensure!(got == data && got_spare == spare);

    let mut oob = blank(part.oob_size)?;
    let raw = mtd.read_oob(at, Mode::Raw, &mut got, 0, &mut oob);
    let copied = mtd.write_oob(flash.page(5 * 64 + 1), Mode::Raw, &got, 0, &oob);
    if part.has_raw_access() {
        ensure!(raw.is_ok() && copied.is_ok());
        got.fill(0);
        ensure_eq!(mtd.read(flash.page(5 * 64 + 1), &mut got)?.max, 0);
        ensure!(got == data);
    } else {
        ensure_eq!(
            (raw.err(), copied.err()),
            (Some(EOPNOTSUPP), Some(EOPNOTSUPP))
        );
    }
    flash.ensure_at_rest()?;

    let flips = part.ecc_strength.min(2);
    flash.flip(last, 1, flips as usize)?;
    ensure!(flash.verify(last)?.max >= flips);
    mtd.block_markbad(flash.block(7))?;

    if mtd.otp_info(Otp::User).is_ok() {
        mtd.otp_write(0, &data)?;
        mtd.otp_read(Otp::User, 0, &mut got)?;
        ensure!(got == data);
    }
    if part.source == Source::Datasheet {
        mtd.lock(0, mtd.size())?;
        mtd.unlock(0, mtd.size())?;
    }

    mtd.suspend()?;
    rig.with_chip(|chip| chip.power_cycle(crate::clock::now()));
    mtd.resume();
    flash.fill(3 * 64 + 1)?;
    flash.verify_all(3 * 64..3 * 64 + 2)?;
    flash.ensure_at_rest()?;
    ensure_eq!(rig.with_bus(|bus| bus.stats.unaligned_reads), 0);
    Ok(())
}

fn behind_every_controller(max_transfer: u32) -> Result {
    for part in representatives() {
        for lines in [1, 2, 4] {
            for per_op_freq in [false, true] {
                let config = Config {
                    lines,
                    max_transfer,
                    per_op_freq,
                    clock_hz: part.max_hz,
                    ..Config::new(part)
                };
                on_rig(config, split_breaches(&config), &|rig| {
                    everything(&Flash::probe(rig)?)
                })?;
            }
        }
    }
    Ok(())
}

#[kunit_tests(spinand_protocol)]
mod tests {
    use super::*;

    #[test]
    fn whole_pages() -> Result {
        behind_every_controller(0)
    }

    #[test]
    fn transfers_of_1024_bytes() -> Result {
        behind_every_controller(1024)
    }

    #[test]
    fn transfers_of_64_bytes() -> Result {
        behind_every_controller(64)
    }

    #[test]
    fn hardware_polling() -> Result {
        on_each(representatives(), &|rig| {
            rig.with_bus(|bus| bus.hardware_poll = true);
            let flash = Flash::probe(rig)?;
            everything(&flash)?;
            // Such a controller may report a timeout as success.
            rig.with_chip(|chip| chip.faults.stuck = Stuck::AtNextOperation);
            ensure_eq!(flash.fill(9 * 64), Err(EIO));
            rig.with_chip(|chip| chip.faults.stuck = Stuck::No);
            flash.verify(3 * 64).and(Ok(()))
        })
    }
}
