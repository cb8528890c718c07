// SPDX-License-Identifier: GPL-2.0

//! Identification, and the choice of commands.

use super::*;
use crate::chip::Identity;

/// Writes and reads a page, and checks the opcodes that moved it.
pub(super) fn ensure_uses(flash: &Flash<'_>, read: u8, load: u8) -> Result {
    flash.rig.clear_stats();
    flash.fill(64)?;
    ensure_eq!((load, flash.rig.stats().ops(load)), (load, 1));
    // A slow kernel misses the end of a short program, and reads the page back.
    flash.rig.clear_stats();
    flash.verify(64)?;
    ensure_eq!((read, flash.rig.stats().ops(read)), (read, 1));
    Ok(())
}

fn doubtful_zetta(lines: u32, breach: Breach, fallback: u8, set: &dyn Fn(&Rig)) -> Result {
    let config = Config {
        lines,
        ..Config::new(part("ZD35Q1GC")?)
    };
    on_rig(config, &[], &|rig| {
        set(rig);
        let flash = Flash::probe(rig)?;
        let stats = rig.stats();
        ensure_eq!((stats.programs, stats.erases), (0, 0));
        // The two attempts that showed the command to be wrong.
        ensure_eq!((stats.breaches(breach), stats.total_breaches()), (2, 2));
        ensure_uses(&flash, fallback, if lines == 4 { 0x32 } else { 0x02 })
    })
}

#[kunit_tests(spinand_probe)]
mod tests {
    use super::*;

    #[test]
    fn geometry_and_vendor() -> Result {
        on_each(listed_parts(), &|rig| {
            let Flash { mtd, part, .. } = Flash::probe(rig)?;
            ensure_eq!(mtd.manufacturer().to_str()?, part.vendor);
            ensure_eq!(mtd.writesize() as usize, part.page_size);
            ensure_eq!(mtd.oobsize() as usize, part.oob_size);
            ensure_eq!(mtd.erasesize() as usize, part.page_size * 64);
            ensure_eq!(mtd.size(), u64::from(part.pages()) * part.page_size as u64);
            ensure_eq!(mtd.ecc_strength(), part.ecc_strength);
            ensure_eq!((rig.stats().programs, rig.stats().erases), (0, 0));
            Ok(())
        })
    }

    /// Users' data is in these layouts. `make check` holds every part to the manual's.
    #[test]
    fn oob_regions_of_the_first_release() -> Result {
        type Regions = &'static [(u32, u32)];
        const SMALL: (Regions, Regions) = (&[(2, 70)], &[(72, 56)]);
        const LARGE: (Regions, Regions) = (&[(2, 142)], &[(144, 112)]);
        #[rustfmt::skip]
        const EXPECTED: [(&str, (Regions, Regions)); 12] = [
            ("EM78C044VCG", SMALL),
            ("EM78D044VCG", SMALL),
            ("EM78E044VCE", LARGE),
            ("EM78F044VCC", LARGE),
            ("EM73C044VCG", (&[(2, 62)], &[])),
            ("F50D2G41XA", (&[(2, 62)], &[(64, 64)])),
            ("ZD35Q1GC", (&[(2, 1), (16, 3), (32, 3), (48, 3)],
                &[(3, 13), (19, 13), (35, 13), (51, 13)])),
            ("EM73E044SNA", (
                &[(2, 16), (32, 18), (64, 18), (96, 18), (128, 18), (160, 18), (192, 18), (224, 18)],
                &[(18, 14), (50, 14), (82, 14), (114, 14), (146, 14), (178, 14), (210, 14),
                    (242, 14)])),
            ("EM73C044VCD", (&[(2, 6), (16, 8), (32, 8), (48, 8)],
                &[(8, 8), (24, 8), (40, 8), (56, 8)])),
            ("EM73C044VCF", (&[(2, 30)], &[(32, 32)])),
            ("EM73D044VCO", SMALL),
            ("EM73E044VCE", SMALL),
        ];
        for (name, (free, ecc)) in EXPECTED {
            on_each([part(name)?], &|rig| {
                let mtd = rig.probe()?;
                let ranges = |regions: Regions| regions.iter().map(|&(at, len)| at..at + len);
                ensure!(mtd.free_regions()?.into_iter().eq(ranges(free)));
                ensure!(mtd.ecc_regions()?.into_iter().eq(ranges(ecc)));
                Ok(())
            })?;
        }
        Ok(())
    }

    #[test]
    fn fastest_commands_for_the_wiring() -> Result {
        for part in representatives() {
            let io = has_io_reads(part);
            for (lines, narrow_tx, read, load) in [
                (1, false, 0x0b, 0x02),
                (2, true, 0x3b, 0x02),
                (2, false, if io { 0xbb } else { 0x3b }, 0x02),
                (4, true, 0x6b, 0x02),
                (4, false, if io { 0xeb } else { 0x6b }, 0x32),
            ] {
                let config = Config {
                    lines,
                    narrow_tx,
                    ..Config::new(part)
                };
                on_rig(config, &[], &|rig| {
                    ensure_uses(&Flash::probe(rig)?, read, load)?;
                    let quad = part.has_quad_enable() && lines == 4;
                    ensure_eq!(rig.registers().config, ECC_EN | u8::from(quad));
                    Ok(())
                })?;
            }
        }
        Ok(())
    }

    #[test]
    fn esmt_avoids_io_reads_above_50_mhz() -> Result {
        for (lines, read, load) in [(2, 0x3b, 0x02), (4, 0x6b, 0x32)] {
            for per_op_freq in [false, true] {
                let config = Config {
                    lines,
                    per_op_freq,
                    clock_hz: 83_000_000,
                    ..Config::new(part("F50D2G41XA")?)
                };
                on_rig(config, &[], &|rig| {
                    ensure_uses(&Flash::probe(rig)?, read, load)
                })?;
            }
        }
        Ok(())
    }

    #[test]
    fn zetta_that_wants_four_dummy_clocks() -> Result {
        doubtful_zetta(4, Breach::Dummy, 0x6b, &|rig| {
            rig.with_chip(|chip| chip.faults.quad_io_dummy_clocks = Some(4))
        })
    }

    #[test]
    fn zetta_without_io_reads() -> Result {
        let remove = |rig: &Rig| rig.with_chip(|chip| chip.faults.no_io_reads = true);
        doubtful_zetta(4, Breach::UnknownCommand, 0x6b, &remove)?;
        doubtful_zetta(2, Breach::UnknownCommand, 0x3b, &remove)
    }

    #[test]
    fn unknown_or_absent_chip_is_left_alone() -> Result {
        for identity in [
            Identity::Absent(0x00),
            Identity::Absent(0xff),
            Identity::Other([0x77, 0x01]),
        ] {
            on_each([part("EM78C044VCG")?], &|rig| {
                rig.with_chip(|chip| chip.faults.identity = identity);
                let before = rig.registers();
                ensure!(rig.probe().is_err());
                ensure_eq!(rig.registers(), before);
                let stats = rig.stats();
                ensure_eq!(stats.ops(0x06) + stats.ops(0x10) + stats.ops(0xd8), 0);
                Ok(())
            })?;
        }
        Ok(())
    }

    #[test]
    fn other_ids_of_the_twins_stay_with_c() -> Result {
        for &(id, vendor) in c_tables::NEIGHBOURS {
            let rig = Rig::new(Config::new(part("F50D2G41XA")?))?;
            rig.with_chip(|chip| chip.faults.identity = Identity::Other(id));
            ensure_eq!(rig.probe()?.manufacturer().to_str()?, vendor);
        }
        Ok(())
    }

    #[test]
    fn whatever_the_bootloader_left() -> Result {
        for (part, lines) in representatives().flat_map(|part| [(part, 1), (part, 4)]) {
            let config = Config {
                lines,
                ..Config::new(part)
            };
            on_rig(config, &[], &|rig| {
                let quad = u8::from(part.has_quad_enable());
                // ECC off, OTP mode, the mode that locks OTP, and QE either way.
                let modes = [0x00, quad, 0x40, 0x50 | quad, 0xd0].into_iter();
                // Nothing is known of some parts' OTP rows.
                let modes = modes.filter(|mode| mode & OTP_EN == 0 || !part.user_otp.is_empty());
                for (row, left) in (64..).zip(modes) {
                    rig.power_cycle();
                    rig.with_chip(|chip| chip.poke_register(0xb0, left))?;
                    let flash = Flash::probe(rig)?;
                    ensure_eq!(
                        rig.registers().config,
                        ECC_EN | (quad & u8::from(lines == 4))
                    );
                    flash.fill(row)?;
                    flash.verify_all(64..row + 1)?;
                    ensure!(flash.holds(Page::Array(row), 0, &pattern(row, 64)?)?);
                    ensure!(!rig.with_chip(|chip| chip.is_otp_locked()));
                }
                Ok(())
            })?;
        }
        Ok(())
    }
}
