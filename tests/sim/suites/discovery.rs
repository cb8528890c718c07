// SPDX-License-Identifier: GPL-2.0

//! Chips that are not what their ID says, or whose ID is in no table.

use super::*;
use crate::{
    chip::{
        FactoryPage,
        Identity, //
    },
    mtd::Otp, //
};

const UNLISTED: Identity = Identity::Other([0xd5, 0xe7]);

fn disguise(rig: &Rig, identity: Identity) {
    rig.with_chip(|chip| chip.faults.identity = identity);
}

fn patch(rig: &Rig, copy: Option<usize>, offset: usize, bytes: &[u8], seal: bool) -> Result {
    Ok(rig.with_chip(|c| c.patch_factory_page(FactoryPage::Casn, copy, offset, bytes, seal))?)
}

fn em78() -> impl Iterator<Item = &'static Part> {
    PARTS.iter().filter(|part| part.casn)
}

/// Probes, and returns whether that worked. Nothing may be written, and a failure changes nothing.
fn probes_harmlessly(rig: &Rig) -> Result<bool> {
    let (before, enables) = (rig.registers(), rig.stats().ops(0x06));
    let probed = rig.probe().is_ok();
    let after = rig.registers();
    ensure!(probed || (after.lock, after.config) == (before.lock, before.config));
    let stats = rig.stats();
    ensure_eq!(stats.ops(0x10) + stats.ops(0xd8), 0);
    // Only the load check of an accepted chip enables writes, and it disables them again.
    ensure!(probed || stats.ops(0x06) == enables);
    ensure_eq!(after.status & 0x02, 0);
    Ok(probed)
}

#[kunit_tests(spinand_discovery)]
mod tests {
    use super::*;

    #[test]
    fn casn_agrees_with_the_table() -> Result {
        for (part, max_transfer) in em78().flat_map(|part| [(part, 0), (part, 64)]) {
            let config = Config {
                max_transfer,
                ..Config::new(part)
            };
            on_rig(config, &[], &|rig| {
                let facts = |mtd: &Mtd<'_>| -> Result<_> {
                    let sizes = [
                        mtd.erasesize(),
                        mtd.writesize(),
                        mtd.oobsize(),
                        mtd.ecc_strength(),
                    ];
                    Ok((mtd.size(), sizes, mtd.free_regions()?, mtd.ecc_regions()?))
                };
                let listed = Flash::probe(rig)?;
                let expected = facts(&listed.mtd)?;
                let (spare, mut got) = (pattern(1, 70)?, blank(70)?);
                (listed.mtd).write_oob(0, Mode::Auto, &pattern(0, part.page_size)?, 0, &spare)?;
                listed.fill_all(64..74)?;
                (0..10).try_for_each(|flips| listed.flip(64 + flips, 1, flips as usize))?;
                let verdicts = |f: &Flash<'_>| -> [_; 10] {
                    core::array::from_fn(|i| f.verify(64 + i as u32))
                };
                let expected_verdicts = verdicts(&listed);

                disguise(rig, UNLISTED);
                let unlisted = listed.reboot()?;
                ensure_eq!(facts(&unlisted.mtd)?, expected);
                ensure_eq!(verdicts(&unlisted), expected_verdicts);
                unlisted.mtd.read_oob(0, Mode::Auto, &mut [], 0, &mut got)?;
                ensure!(got == spare);
                unlisted.fill(part.pages() - 1)?;

                disguise(rig, Identity::Own);
                unlisted.reboot()?.verify(part.pages() - 1).and(Ok(()))
            })?;
        }
        Ok(())
    }

    #[test]
    fn nothing_is_assumed() -> Result {
        on_each(em78().take(1), &|rig| {
            disguise(rig, UNLISTED);
            for (block, page) in [(10, 0), (11, 1), (12, 63)] {
                rig.with_chip(|chip| chip.mark_factory_bad(block, page))?;
            }
            let flash = Flash::probe(rig)?;
            ensure_eq!(
                [9, 10, 11, 12].map(|b| flash.is_bad(b)),
                [false, true, true, true].map(Ok)
            );
            ensure_eq!(flash.mtd.lock(0, flash.mtd.size()), Err(EOPNOTSUPP));
            ensure_eq!(flash.mtd.otp_info(Otp::User).err(), Some(EOPNOTSUPP));
            Ok(())
        })
    }

    #[test]
    fn continuous_read_is_turned_off() -> Result {
        on_each(em78().take(1), &|rig| {
            disguise(rig, UNLISTED);
            // Bit 0 of B0h is continuous read, and not QE.
            patch(rig, None, 78, &[0xee], true)?;
            rig.with_chip(|chip| chip.faults.continuous_read_bit = true);
            rig.power_cycle();
            let flash = Flash::probe(rig)?;
            flash.fill(64)?;
            let flash = flash.reboot()?;
            ensure!(!flash.is_bad(1)?);
            flash.verify_piece(64, 1024..1088).and(Ok(()))
        })
    }

    #[test]
    fn the_third_id_byte_tells_esmt_from_gigadevice() -> Result {
        // GigaDevice has no part at the other IDs.
        let shared = |part: &&Part| matches!(part.id, [0xc8, 0x21 | 0x41 | 0x51]);
        for part in listed_parts().filter(shared) {
            let rig = Rig::new(Config::new(part))?;
            let [manufacturer, device] = part.id;
            // As from a controller that gives only four bytes.
            disguise(&rig, Identity::Long([manufacturer, device, 0x7f, 0x7f, 0]));
            ensure_eq!(rig.probe()?.manufacturer().to_str()?, "ESMT");

            disguise(&rig, Identity::Other(part.id));
            rig.power_cycle();
            rig.clear_stats();
            ensure_eq!(rig.probe()?.manufacturer().to_str()?, "GigaDevice");
            ensure_eq!(rig.stats().ops(0x13), 0);
        }
        Ok(())
    }

    #[test]
    fn a_chip_with_a_casn_page_keeps_its_layout() -> Result {
        // The donor's layout is that of no entry with these IDs.
        for id in [
            [0xc8, 0x41, 0x7f, 0x7f, 0x7f],
            [0xd5, 0x41, 0xd5, 0x41, 0xd5],
            [0xba, 0x72, 0xba, 0x72, 0xba],
        ] {
            let rig = Rig::new(Config::new(part("EM78D044VCG")?))?;
            disguise(&rig, Identity::Long(id));
            let flash = Flash::probe(&rig)?;
            ensure_eq!((flash.mtd.size(), flash.mtd.ecc_strength()), (256 << 20, 8));
            ensure!(flash.mtd.free_regions()?.into_iter().eq(Some(2..72)));
            flash.fill(flash.part.pages() - 1)?;
            flash.verify(flash.part.pages() - 1)?;
        }
        Ok(())
    }

    #[test]
    fn an_unlisted_etron_goes_by_its_onfi_page() -> Result {
        on_each(crate::chip::UNLISTED, &|rig| {
            let flash = Flash::probe(rig)?;
            let (mtd, part) = (&flash.mtd, flash.part);
            ensure_eq!(mtd.size(), u64::from(part.pages()) * part.page_size as u64);
            ensure_eq!(mtd.oobsize() as usize, part.oob_size);
            ensure_eq!(mtd.ecc_strength(), part.ecc_strength);
            ensure!(mtd.free_regions()?.is_empty());
            ensure_eq!(mtd.lock(0, mtd.size()), Err(EOPNOTSUPP));
            ensure_eq!(mtd.otp_info(Otp::User).err(), Some(EOPNOTSUPP));
            flash.fill(part.pages() - 1)?;
            flash.verify(part.pages() - 1).and(Ok(()))
        })
    }

    #[test]
    fn each_condition_on_the_onfi_page_counts() -> Result {
        let changes: [(usize, &[u8]); 8] = [
            (32, b"Other"),
            (44, b"EM74"),
            (64, &[0x01]),
            (80, &8192u32.to_le_bytes()),
            (92, &128u32.to_le_bytes()),
            (96, &1000u32.to_le_bytes()),
            (100, &[2]),
            (112, &[1]),
        ];
        on_each([part("EM78D044VCF")?], &|rig| {
            for (offset, bytes) in changes {
                rig.with_chip(|chip| {
                    chip.wipe();
                    chip.patch_factory_page(FactoryPage::Onfi, None, offset, bytes, true)
                })?;
                ensure_eq!((offset, probes_harmlessly(rig)?), (offset, false));
            }
            // Under this manufacturer byte Etron sells dies of other makers.
            rig.with_chip(|chip| chip.wipe());
            disguise(rig, Identity::Other([0x01, 0xe7]));
            ensure!(!probes_harmlessly(rig)?);
            Ok(())
        })
    }

    #[test]
    fn tables_win() -> Result {
        on_each(em78().take(1), &|rig| {
            patch(rig, None, 50, &2048u32.to_be_bytes(), true)?;
            ensure_eq!(rig.probe()?.size(), 128 << 20);
            disguise(rig, UNLISTED);
            ensure_eq!(rig.probe()?.size(), 256 << 20);
            Ok(())
        })
    }

    #[test]
    fn copies_and_then_their_majority() -> Result {
        on_each(em78().take(1), &|rig| {
            disguise(rig, UNLISTED);
            // One copy after another goes bad, each in a different place.
            for (copy, offset) in [0, 38, 254].into_iter().enumerate() {
                patch(rig, Some(copy), offset, &[0x55], false)?;
                ensure!(rig.probe()?.free_regions()?.into_iter().eq(Some(2..72)));
            }
            patch(rig, Some(0), 38, &[0x55], false)?;
            // That leaves the ONFI page, which gives no free OOB bytes.
            ensure!(rig.probe()?.free_regions()?.is_empty());
            rig.with_chip(|c| c.patch_factory_page(FactoryPage::Onfi, None, 0, b"NONE", false))?;
            rig.power_cycle();
            ensure!(!probes_harmlessly(rig)?);
            Ok(())
        })
    }

    #[test]
    fn any_transfer_may_fail() -> Result {
        on_each(em78().take(1), &|rig| {
            disguise(rig, UNLISTED);
            for (nth, when) in (1..).flat_map(|nth| [(nth, When::Before), (nth, When::After)]) {
                rig.power_cycle();
                rig.with_bus(|bus| bus.fail_transfer(nth, 0, when));
                let probed = rig.probe().is_ok();
                ensure_eq!(rig.registers().config & (ECC_EN | OTP_EN), ECC_EN);
                if rig.with_bus(|bus| bus.is_failure_pending()) {
                    ensure!(probed && nth > 10);
                    break;
                }
            }
            ensure_eq!(rig.stats().ops(0x10) + rig.stats().ops(0xd8), 0);
            Ok(())
        })
    }

    #[test]
    fn a_chip_that_stays_on_its_array_is_not_read() -> Result {
        // With WP# low this die ignores SET FEATURE.
        on_each([part("EM73C044VCG")?], &|rig| {
            disguise(rig, UNLISTED);
            rig.with_chip(|chip| chip.faults.wp_low = true);
            ensure!(!probes_harmlessly(rig)?);
            ensure_eq!(rig.stats().ops(0x13), 0);
            Ok(())
        })
    }

    #[test]
    fn other_vendors_are_not_ours_to_guess() -> Result {
        on_each(em78().take(1), &|rig| {
            disguise(rig, Identity::Other([0xef, 0x07]));
            ensure!(!probes_harmlessly(rig)?);
            Ok(())
        })
    }

    #[test]
    fn any_sealed_page_is_harmless() -> Result {
        on_each(em78().take(1), &|rig| {
            let (mut random, mut accepted) = (Random::new(78), 0);
            for _ in 0..300 {
                rig.with_chip(|chip| chip.wipe());
                disguise(rig, UNLISTED);
                for _ in 0..=random.below(4) {
                    patch(
                        rig,
                        None,
                        4 + random.below(250),
                        &[random.next() as u8],
                        true,
                    )?;
                }
                accepted += u32::from(probes_harmlessly(rig)?);
            }
            ensure!((30..270).contains(&accepted));
            Ok(())
        })
    }

    #[test]
    fn zd35q1ga_is_told_by_its_onfi_page() -> Result {
        on_each([part("ZD35Q1GA")?], &|rig| {
            ensure_eq!(rig.probe()?.ecc_strength(), 4);

            // A page with another size shows a third part.
            let blocks = 2048u32.to_le_bytes();
            rig.with_chip(|c| c.patch_factory_page(FactoryPage::Onfi, None, 96, &blocks, true))?;
            rig.power_cycle();
            rig.clear_stats();
            ensure!(rig.probe().is_err());
            ensure_eq!(rig.stats().ops(0x06), 0);
            ensure!(rig.with_chip(|chip| chip.is_locked(0)));
            Ok(())
        })
    }

    #[test]
    fn zd35q1gc_may_keep_anything_else_in_that_page() -> Result {
        on_each([part("ZD35Q1GC")?], &|rig| {
            let flash = Flash::probe(rig)?;
            flash.mtd.otp_write(2048, b"ONFI, but with no CRC")?;
            flash.reboot().and(Ok(()))
        })
    }
}
