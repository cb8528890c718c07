// SPDX-License-Identifier: GPL-2.0

//! Controllers that do more, or less, than they say.

use super::{
    protocol::everything,
    *, //
};

/// Runs a test after a probe that may try something which breaks the rules, but programs nothing.
fn after_trials(config: Config, set: &dyn Fn(&Rig), test: &dyn Fn(&Flash<'_>) -> Result) -> Result {
    let allowed: &[Breach] = match config.part.family {
        // It documents no random load, and the controller may leave no other way.
        Family::Em73 => &[Breach::SplitLoad, Breach::RandomLoad],
        _ => &[],
    };
    on_rig(config, allowed, &|rig| {
        set(rig);
        let flash = Flash::probe(rig)?;
        ensure_eq!((rig.stats().ops(0x10), rig.stats().ops(0xd8)), (0, 0));
        rig.clear_stats();
        test(&flash)
    })
}

/// Does everything behind a controller that cuts loads into `piece`s without saying so.
fn split_silently(config: Config, piece: usize) -> Result {
    for stale_cache in [false, true] {
        let set = |rig: &Rig| {
            rig.with_bus(|bus| bus.split_loads = piece as u32);
            rig.with_chip(|chip| chip.faults.stale_cache = stale_cache);
        };
        after_trials(config, &set, &everything)
            .inspect_err(|_| pr_err!("pieces of {piece}, stale cache {stale_cache}\n"))?;
    }
    Ok(())
}

fn page_engine(part: &'static Part) -> Config {
    Config {
        page_engine: true,
        ..Config::new(part)
    }
}

#[kunit_tests(spinand_controllers)]
mod tests {
    use super::*;

    #[test]
    fn loads_split_silently() -> Result {
        representatives().try_for_each(|part| split_silently(Config::new(part), 256))
    }

    #[test]
    fn loads_split_at_any_size() -> Result {
        for part in families() {
            // The last two cut off only the OOB area, and only its last byte.
            let pieces = [30, 1000, part.page_size, part.raw_page_size() - 1];
            for (piece, lines) in pieces.into_iter().zip([4, 2, 1, 4]) {
                let config = Config {
                    lines,
                    ..Config::new(part)
                };
                split_silently(config, piece)?;
            }
        }
        Ok(())
    }

    #[test]
    fn loads_split_both_openly_and_silently() -> Result {
        families().try_for_each(|part| {
            let config = Config {
                max_transfer: 1024,
                ..Config::new(part)
            };
            split_silently(config, 256)
        })
    }

    #[test]
    fn writes_are_verified_if_no_load_reads_back() -> Result {
        let set = |rig: &Rig| rig.with_chip(|chip| chip.faults.unreadable_loads = true);
        families().try_for_each(|part| {
            after_trials(Config::new(part), &set, &|flash| {
                everything(flash)?;
                // The chip reports success, but the page does not hold the data.
                flash.flip(9 * 64, 1, 200)?;
                ensure!(flash.fill(9 * 64).is_err());
                Ok(())
            })
        })
    }

    #[test]
    fn no_write_is_lost_if_loads_are_split_and_do_not_read_back() -> Result {
        let set = |rig: &Rig| {
            rig.with_bus(|bus| bus.split_loads = 256);
            rig.with_chip(|chip| {
                (chip.faults.unreadable_loads, chip.faults.stale_cache) = (true, false)
            });
        };
        families().try_for_each(|part| {
            after_trials(Config::new(part), &set, &|flash| {
                let data = pattern(64, part.page_size)?;
                ensure!(flash.fill(64).is_err() || flash.holds(Page::Array(64), 0, &data)?);
                let written = flash.mtd.otp_write(0, &data).is_ok();
                ensure!(!written || flash.holds(Page::Otp(part.user_otp.start), 0, &data)?);
                Ok(())
            })
        })
    }

    #[test]
    fn page_engines() -> Result {
        representatives().try_for_each(|part| {
            on_rig(page_engine(part), &[], &|rig| {
                everything(&Flash::probe(rig)?)
            })
        })
    }

    #[test]
    fn a_page_engine_moves_no_oob_bytes_for_data() -> Result {
        representatives().try_for_each(|part| {
            after_trials(page_engine(part), &|_| {}, &|flash| {
                let size = part.page_size;
                for (row, columns) in [(64, 0..size), (70, 1000..1064)] {
                    flash.fill(row)?;
                    let before = flash.rig.stats().cache_bytes_read;
                    flash.verify_piece(row, columns)?;
                    ensure!(flash.rig.stats().cache_bytes_read - before <= size as u64);
                }
                Ok(())
            })
        })
    }

    #[test]
    fn host_ecc_alone_does_not_mean_whole_pages() -> Result {
        representatives().try_for_each(|part| {
            let config = Config {
                claims_ecc: true,
                ..Config::new(part)
            };
            on_rig(config, &[], &|rig| {
                let flash = Flash::probe(rig)?;
                flash.fill(64)?;
                let before = rig.stats().cache_bytes_read;
                flash.verify_piece(64, 1024..1088)?;
                ensure_eq!(rig.stats().cache_bytes_read - before, 64);
                Ok(())
            })
        })
    }

    #[test]
    fn a_clock_that_nobody_names() -> Result {
        for (part, lines) in families().flat_map(|part| [(part, 2), (part, 4)]) {
            for per_op_freq in [false, true] {
                let config = Config {
                    lines,
                    per_op_freq,
                    unknown_clock: true,
                    clock_hz: part.max_hz,
                    ..Config::new(part)
                };
                on_rig(config, &[], &|rig| everything(&Flash::probe(rig)?))?;
            }
        }
        Ok(())
    }

    #[test]
    fn set_feature_that_takes_effect_one_write_late() -> Result {
        on_each(representatives(), &|rig| {
            rig.with_chip(|chip| chip.faults.late_set_feature = true);
            everything(&Flash::probe(rig)?)
        })
    }

    /// An overrun that hits nothing in use shows only under KASAN.
    #[test]
    fn replies_of_four_bytes() -> Result {
        on_each(representatives(), &|rig| {
            rig.with_bus(|bus| bus.four_byte_replies = true);
            everything(&Flash::probe(rig)?)
        })
    }
}
