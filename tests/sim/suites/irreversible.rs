// SPDX-License-Identifier: GPL-2.0

//! Steps that cannot be undone, under each reading of a datasheet that leaves them open.

use super::*;
use crate::{
    chip::OtpProtect,
    mtd::Otp, //
};

/// The parts that have an OTP_PRT bit.
fn with_otp_prt() -> impl Iterator<Item = &'static Part> {
    families().filter(|part| part.has_quad_enable())
}

fn cells(rig: &Rig, page: Page) -> Result<KVVec<u8>> {
    let mut cells = blank(rig.config().part.cells())?;
    rig.with_chip(|chip| chip.peek(page).map(|bytes| cells.copy_from_slice(bytes)))?;
    Ok(cells)
}

#[kunit_tests(spinand_irreversible)]
mod tests {
    use super::*;

    #[test]
    fn a_blank_page_is_not_programmed() -> Result {
        for (part, blank_parity) in representatives().flat_map(|part| [(part, false), (part, true)])
        {
            on_each([part], &|rig| {
                rig.with_chip(|chip| chip.faults.blank_parity = blank_parity);
                let flash = Flash::probe(rig)?;
                let (mtd, size) = (&flash.mtd, part.page_size);
                let (page, oob) = (blank(size)?, blank(part.oob_size)?);
                mtd.write(flash.page(64), &page)?;
                mtd.write_oob(flash.page(65), Mode::Place, &page, 0, &oob)?;
                mtd.write_oob(flash.page(66), Mode::Auto, &[], 0, &oob[..4])?;
                mtd.write_oob(flash.page(67), flash.rawest_mode(), &page, 0, &oob)?;
                ensure_eq!(rig.stats().programs, 0);

                // In the middle of a request, before a page whose only zero comes last.
                let mut pages = pattern(68, 3 * size)?;
                pages[size..].fill(0xff);
                pages[3 * size - 1] = 0x7f;
                mtd.write(flash.page(68), &pages)?;
                ensure!(flash.holds(Page::Array(70), size - 1, &[0x7f])?);
                mtd.write_oob(flash.page(71), Mode::Auto, &page, 0, &[0x7f])?;
                ensure_eq!(rig.stats().programs, 3);

                flash.fill_all(64..68)?;
                flash.fill(69)?;
                flash.verify_all(64..70).and(Ok(()))
            })?;
        }
        Ok(())
    }

    #[test]
    fn a_blank_page_is_still_refused_in_a_locked_block() -> Result {
        on_each(families(), &|rig| {
            let flash = Flash::probe(rig)?;
            flash.mtd.lock(0, flash.mtd.size())?;
            ensure_eq!(
                flash.mtd.write(0, &blank(flash.part.page_size)?),
                Err(EROFS)
            );
            Ok(())
        })
    }

    #[test]
    fn half_an_otp_page_never_destroys_the_other() -> Result {
        on_each([part("EM78E044VCE")?, part("EM78F044VCC")?], &|rig| {
            rig.with_chip(|chip| chip.faults.blank_parity = true);
            let mut flash = Flash::probe(rig)?;
            let (data, mut got) = (pattern(7, 4096)?, blank(2048)?);
            for (first, second) in [(0, 2048), (4096 + 2048, 4096)] {
                flash.mtd.otp_write(first, &data[..2048])?;
                for _ in 0..2 {
                    ensure_eq!(flash.mtd.otp_write(second, &data[2048..]), Err(EEXIST));
                    flash = flash.reboot()?;
                }
                flash.mtd.otp_read(Otp::User, first, &mut got)?;
                ensure!(*got == data[..2048]);
            }
            // Both halves at once do no harm.
            flash.mtd.otp_write(2 * 4096, &data)?;
            flash.mtd.otp_read(Otp::User, 2 * 4096 + 2048, &mut got)?;
            ensure!(*got == data[2048..]);
            ensure_eq!(rig.stats().programs, 3);
            Ok(())
        })
    }

    #[test]
    fn otp_prt_that_does_not_latch() -> Result {
        for (part, used) in with_otp_prt().flat_map(|part| [(part, false), (part, true)]) {
            // The chip takes the lock's 10h for a program of OTP row 0.
            on_rig(
                Config::new(part),
                &[Breach::Reprogram, Breach::Address],
                &|rig| {
                    rig.with_chip(|chip| {
                        chip.faults.otp_protect = OtpProtect::Ignored;
                        chip.faults.blank_parity = true;
                    });
                    let flash = Flash::probe(rig)?;
                    if used {
                        flash.mtd.otp_write(0, b"serial")?;
                    }
                    let before = cells(rig, Page::Otp(0))?;
                    flash.fill(64)?;
                    ensure!(flash.mtd.otp_lock(0, flash.otp_len()).is_err());
                    ensure!(cells(rig, Page::Otp(0))? == before);
                    flash.ensure_otp_is(false)
                },
            )?;
        }
        Ok(())
    }

    #[test]
    fn otp_prt_that_shows_only_once_locked() -> Result {
        on_each(with_otp_prt(), &|rig| {
            rig.with_chip(|chip| chip.faults.otp_protect = OtpProtect::Hidden);
            let flash = Flash::probe(rig)?;
            flash.mtd.otp_write(0, b"serial")?;
            flash.mtd.otp_lock(0, flash.otp_len())?;
            flash.ensure_otp_is(true)?;
            flash.reboot()?.ensure_otp_is(true)
        })
    }

    #[test]
    fn an_otp_lock_that_silently_does_not_take() -> Result {
        // The EM73C cannot be asked.
        on_each(
            families().filter(|part| part.family != Family::Em73),
            &|rig| {
                rig.with_chip(|chip| chip.faults.silent_fuses = true);
                let flash = Flash::probe(rig)?;
                ensure!(flash.mtd.otp_lock(0, flash.otp_len()).is_err());
                flash.ensure_otp_is(false)
            },
        )
    }

    #[test]
    fn em78_reads_its_locked_otp_although_loads_do_not_read_back() -> Result {
        on_each([part("EM78C044VCG")?], &|rig| {
            rig.with_chip(|chip| chip.faults.unreadable_loads = true);
            let (flash, mut got) = (Flash::probe(rig)?, [0; 14]);
            flash.mtd.otp_write(8, b"serial")?;
            flash.mtd.otp_lock(0, flash.otp_len())?;
            flash.mtd.otp_read(Otp::User, 0, &mut got)?;
            ensure_eq!(got, *b"\xff\xff\xff\xff\xff\xff\xff\xffserial");
            Ok(())
        })
    }

    #[test]
    fn em78_that_cannot_read_its_locked_otp() -> Result {
        on_each([part("EM78C044VCG")?, part("EM78E044VCE")?], &|rig| {
            rig.with_chip(|chip| chip.faults.locked_otp_unreadable = true);
            let mut flash = Flash::probe(rig)?;
            flash.fill(0)?;
            flash.mtd.otp_write(0, b"serial")?;
            flash.mtd.otp_lock(0, flash.otp_len())?;
            for row in [64, 65] {
                flash.fill(row)?;
                for area in [Otp::User, Otp::Factory] {
                    // With data in the chip's cache, and with FFh.
                    flash.verify(row)?;
                    ensure!(flash.mtd.otp_read(area, 0, &mut [0; 6]).is_err());
                    flash.verify_blank(128)?;
                    ensure!(flash.mtd.otp_read(area, 0, &mut [0; 6]).is_err());
                }
                flash.ensure_otp_is(true)?;
                flash.verify(0)?;
                flash = flash.reboot()?;
            }
            Ok(())
        })
    }
}
