// SPDX-License-Identifier: GPL-2.0

//! The user and factory OTP areas.

use super::*;
use crate::{
    chip::{
        Failure,
        Target, //
    },
    mtd::{
        Otp,
        OtpRegion, //
    }, //
};

impl Flash<'_> {
    pub(super) fn ensure_otp_is(&self, locked: bool) -> Result {
        let expected = OtpRegion {
            start: 0,
            length: self.otp_len() as u32,
            locked,
        };
        ensure_eq!(self.mtd.otp_info(Otp::User)?[..], [expected]);
        ensure_eq!(self.rig.with_chip(|chip| chip.is_otp_locked()), locked);
        self.ensure_at_rest()
    }
}

#[kunit_tests(spinand_otp)]
mod tests {
    use super::*;

    #[test]
    fn every_page_has_its_place() -> Result {
        on_each(PARTS, &|rig| {
            let flash = Flash::probe(rig)?;
            let (data, size) = (pattern(7, flash.otp_len())?, flash.part.page_size);
            flash.ensure_otp_is(false)?;
            ensure_eq!(flash.mtd.otp_write(0, &data)?, data.len());

            let flash = flash.reboot()?;
            for (row, page) in flash.part.user_otp.clone().zip(data.chunks(size)) {
                ensure!(flash.holds(Page::Otp(row), 0, page)?);
                flash.verify_blank(row)?;
            }
            let mut got = blank(data.len())?;
            ensure_eq!(flash.mtd.otp_read(Otp::User, 5, &mut got)?, data.len() - 5);
            ensure!(got[..data.len() - 5] == data[5..]);
            flash.mtd.otp_lock(0, data.len())?;
            ensure!(rig.with_chip(|chip| chip.is_otp_locked()));
            Ok(())
        })
    }

    #[test]
    fn large_pages_are_written_in_halves() -> Result {
        for max_transfer in [0, 1024] {
            let config = Config {
                max_transfer,
                ..Config::new(part("EM78E044VCE")?)
            };
            on_rig(config, &[], &|rig| {
                let (mtd, data, mut got) = (rig.probe()?, pattern(7, 4096)?, blank(4096)?);
                mtd.otp_write(0, &data[..2048])?;
                ensure_eq!(mtd.otp_write(2047, &data[2047..]), Err(EEXIST));
                mtd.otp_write(2048, &data[2048..])?;
                ensure_eq!(mtd.otp_write(4095, b"x"), Err(EEXIST));
                mtd.otp_read(Otp::User, 0, &mut got)?;
                ensure!(got == data);
                Ok(())
            })?;
        }
        Ok(())
    }

    #[test]
    fn ecc_protects_it() -> Result {
        on_each(PARTS, &|rig| {
            let flash = Flash::probe(rig)?;
            let (data, mut got) = (pattern(7, 512)?, blank(512)?);
            let page = Page::Otp(flash.part.user_otp.start);
            flash.mtd.otp_write(0, &data)?;
            rig.with_chip(|chip| chip.flip_bits(page, 0, 3))?;
            flash.mtd.otp_read(Otp::User, 0, &mut got)?;
            ensure!(got == data);
            rig.with_chip(|chip| chip.flip_bits(page, 0, 20))?;
            ensure_eq!(flash.mtd.otp_read(Otp::User, 0, &mut got), Err(EIO));
            flash.ensure_at_rest()
        })
    }

    #[test]
    fn a_flip_leaves_a_blank_page_writable() -> Result {
        on_each(PARTS, &|rig| {
            let flash = Flash::probe(rig)?;
            let (data, mut got) = (pattern(7, 512)?, blank(512)?);
            let page = Page::Otp(flash.part.user_otp.start);
            for column in [100, flash.part.page_size + 2] {
                rig.with_chip(|chip| chip.flip_bit(page, column, 0))?;
            }
            flash.mtd.otp_write(0, &data)?;
            flash.mtd.otp_read(Otp::User, 0, &mut got)?;
            ensure!(got == data);

            // One zero bit that was written is no flip.
            flash.mtd.otp_write(flash.page(1), &[0xfe])?;
            ensure_eq!(flash.mtd.otp_write(flash.page(1) + 1, b"x"), Err(EEXIST));
            Ok(())
        })
    }

    #[test]
    fn refused_before_anything_is_sent() -> Result {
        on_each(PARTS, &|rig| {
            let flash = Flash::probe(rig)?;
            let (mtd, len) = (&flash.mtd, flash.otp_len());
            mtd.otp_write(flash.page(1) + 100, b"serial")?;
            rig.clear_stats();
            ensure_eq!(mtd.otp_write(len as u64 - 1, b"xy"), Err(EINVAL));
            ensure_eq!(mtd.otp_write(flash.page(1) + 1500, b"xy"), Err(EEXIST));
            // Only the second of its two pages is taken.
            ensure_eq!(mtd.otp_write(flash.page(1) - 1, b"xy"), Err(EEXIST));
            ensure_eq!(mtd.otp_lock(0, len / 2), Err(EINVAL));
            // Nothing but FFh uses up no page.
            mtd.otp_write(0, &[0xff; 32])?;
            ensure_eq!(rig.stats().ops(0x06), 0);
            flash.ensure_otp_is(false)
        })
    }

    #[test]
    fn the_lock_outlasts_a_power_cycle() -> Result {
        on_each(PARTS, &|rig| {
            let flash = Flash::probe(rig)?;
            let last = flash.page(flash.part.user_otp.len() as u32 - 1);
            flash.mtd.otp_write(last, b"serial")?;
            flash.mtd.otp_lock(0, flash.otp_len())?;
            flash.ensure_otp_is(true)?;

            let flash = flash.reboot()?;
            flash.ensure_otp_is(true)?;
            rig.clear_stats();
            ensure_eq!(flash.mtd.otp_write(0, b"more"), Err(EROFS));
            ensure_eq!(rig.stats().ops(0x06), 0);
            let mut got = [0; 8];
            flash.mtd.otp_read(Otp::User, last - 2, &mut got)?;
            ensure_eq!(got, *b"\xff\xffserial");
            flash.mtd.otp_lock(0, flash.otp_len())?;
            flash.fill(0)?;
            flash.verify(0).and(Ok(()))
        })
    }

    #[test]
    fn a_failed_program_is_no_success() -> Result {
        on_each(families(), &|rig| {
            let flash = Flash::probe(rig)?;
            rig.with_chip(|chip| chip.fail_program(Target::Next, Failure::Once))?;
            ensure_eq!(flash.mtd.otp_write(0, b"serial"), Err(EIO));
            flash.ensure_otp_is(false)
        })
    }

    #[test]
    fn a_failed_lock_is_no_success() -> Result {
        on_each(families(), &|rig| {
            let flash = Flash::probe(rig)?;
            rig.with_chip(|chip| chip.faults.dead_fuses = true);
            for _ in 0..2 {
                ensure!(flash.mtd.otp_lock(0, flash.otp_len()).is_err());
            }
            rig.with_chip(|chip| chip.faults.dead_fuses = false);
            flash.mtd.otp_lock(0, flash.otp_len())?;
            flash.ensure_otp_is(true)
        })
    }

    #[test]
    fn em73c_keeps_its_note_where_it_always_has() -> Result {
        on_each([part("EM73C044VCG")?], &|rig| {
            let flash = Flash::probe(rig)?;
            flash.mtd.otp_lock(0, flash.otp_len())?;
            ensure!(flash.holds(Page::Otp(0x1bf), 2048 + 8, b"OTP-LOCK")?);
            Ok(())
        })
    }

    #[test]
    fn factory_pages() -> Result {
        on_each(PARTS, &|rig| {
            let flash = Flash::probe(rig)?;
            let Some(onfi_row) = flash.part.onfi_row else {
                ensure_eq!(flash.mtd.otp_info(Otp::Factory).err(), Some(EOPNOTSUPP));
                return Ok(());
            };
            let mut got = blank(flash.part.page_size)?;
            let info = flash.mtd.otp_info(Otp::Factory)?[0];
            ensure_eq!(
                (u64::from(info.length), info.locked),
                (flash.page(onfi_row + 1), true)
            );
            for row in 0..=onfi_row {
                flash
                    .mtd
                    .otp_read(Otp::Factory, flash.page(row), &mut got)?;
                ensure!(flash.holds(Page::Otp(row), 0, &got)?);
            }
            ensure!(got.starts_with(b"ONFI"));
            flash.ensure_at_rest()
        })
    }
}
