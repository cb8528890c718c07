// SPDX-License-Identifier: GPL-2.0

//! Locks, OTP and the factory pages.

use crate::host::*;

#[test]
fn chips_start_locked() {
    for part in PARTS {
        let mut host = Host::on(part.name, Memory::default());
        let keeps_wel = matches!(part.family, Family::Em73 | Family::Esmt);
        assert_eq!(
            [host.get(0xa0), host.get(0xb0)],
            [if keeps_wel { 0x7c } else { 0x38 }, 0x10]
        );
        assert_eq!(host.program(0, &[0]), if keeps_wel { 0x0a } else { 0x08 });
        assert_eq!(host.enabled(0xd8, 0) & 4, 4);
        host.expect(&[]);
    }
}

#[test]
fn lock_tables() {
    for (name, lock, blocks) in [
        ("EM78F044VCC", 0x08, 4032..4096),
        ("EM78C044VCG", 0x34, 0..512),
        ("EM78C044VCG", 0x0a, 0..1008),
        ("ZD35Q1GC", 0x2e, 256..1024),
        ("ZD35Q1GC", 0x32, 0..1),
        ("F50D2G41XA", 0x08, 2046..2048),
        ("F50D2G41XA", 0x44, 0..256),
        ("F50D2G41XA", 0x58, 0..2048),
        ("EM73C044VCG", 0x0a, 0..1),
        ("EM73C044VCG", 0x56, 512..1024),
    ] {
        let mut host = Host::new(name);
        host.chip.poke_register(0xa0, lock).unwrap();
        assert_eq!(host.chip.locked_blocks(), blocks, "{name} {lock:#x}");
    }
}

#[test]
fn locks_freeze() {
    for mut host in Host::all() {
        host.chip.poke_register(0xa0, 0xb8).unwrap();
        host.chip.faults.wp_low = true;
        host.set(0xa0, 0);
        assert_eq!(host.get(0xa0), 0xb8);
        host.chip.faults.wp_low = false;
        host.unlock();
        assert_eq!(host.get(0xa0), 0);
    }
    for name in ["F50D2G41XA", "EM73C044VCG"] {
        let mut host = Host::on(name, Memory::default());
        host.set(0xb0, 0x30);
        host.set(0xb0, 0x10);
        host.command(0xff, 0);
        host.unlock();
        assert!(host.chip.is_locked(0));
        host.power_cycle();
        host.unlock();
        assert!(!host.chip.is_locked(0));
    }
}

#[test]
fn em73c_unlocks_in_two_steps() {
    let mut host = Host::on("EM73C044VCG", Memory::default());
    let status = |host: &mut Host| host.receive(0x7a, 64, Shape::new(3, 1, 8, 1), 1)[0];
    host.set(0xa0, 0);
    host.expect(&[Breach::LockNotEnabled]);
    host.set(0xa0, 0x02);
    assert_eq!(status(&mut host), 0b1010);
    host.set(0xa0, 0x02);
    assert_eq!(status(&mut host), 0b1110);
    host.enabled(0x2c, 0);
    assert_eq!(status(&mut host), 0b0110);
    host.expect(&[]);
    host.enabled(0x2c, 0);
    host.expect(&[Breach::RepeatedProtect]);
}

#[test]
fn otp_and_its_lock_are_in_the_storage() {
    for mut host in Host::all() {
        let row = host.part.user_otp.end - 1;
        host.set(0xb0, 0x50);
        assert_eq!(host.program(row, &[7]), 0);
        host.set(0xb0, 0xd0);
        assert_eq!(host.enabled(0x10, 0), 0);
        host.expect(&[]);

        let mut host = Host::on(host.part.name, host.chip.storage().clone());
        assert!(host.chip.is_otp_locked());
        assert_eq!(host.get(0xb0) == 0x90, host.part.has_quad_enable());
        assert_eq!(host.read(row, 1).1, [0xff]);
        host.set(0xb0, 0x50);
        assert_eq!(host.read(row, 1).1, [7]);
        assert_eq!(host.program(row - 1, &[7]) & 8, 8);
        host.expect(&[]);
    }
}

#[test]
fn esmt_permanent_protection_can_be_disabled() {
    let mut host = Host::new("F50D2G41XA");
    assert_eq!(host.enabled(0x2c, 11 << 8), 0);
    host.set(0xb0, 0xc2);
    assert_eq!(host.read(0, 1).1, [0xff]);
    host.enabled(0x10, 0);
    assert_eq!(host.read(0, 1).1, [0]);
    host.power_cycle();
    host.unlock();
    host.enabled(0x2c, 0);
    assert_eq!(
        [0, 43, 44, 47, 48].map(|block| host.chip.is_locked(block)),
        [false, false, true, true, false]
    );
    host.expect(&[]);
}

/// The remainder of a message and its CRC, divided a bit at a time: zero if the CRC is right.
fn remainder(start: u32, message: &[u8], crc: [u8; 2]) -> u32 {
    let bits = message
        .iter()
        .chain(&crc)
        .flat_map(|byte| (0..8).rev().map(move |bit| u32::from(byte >> bit) & 1));
    bits.fold(start, |r, bit| if (r >> 15) ^ bit == 1 { (r << 1) ^ 0x8005 } else { r << 1 } & 0xffff)
}

#[test]
fn factory_pages_check_out() {
    for (name, row, model) in [
        ("EM78E044VCE", 0, "EM78E044VCE-H"),
        ("F50D2G41XA", 1, "MT29F2G01ABBGD3W"),
        ("ZD35Q1GA", 1, "ZD35Q1GA"),
    ] {
        let mut host = Host::new(name);
        host.set(0xb0, 0x40);
        host.chip
            .patch_factory_page(FactoryPage::Onfi, Some(0), 81, &[1], false)
            .unwrap();
        host.chip
            .patch_factory_page(FactoryPage::Onfi, Some(1), 81, &[1], true)
            .unwrap();
        for (index, copy) in host.read(row, 768).1.chunks(256).enumerate() {
            assert!(copy[44..].starts_with(model.as_bytes()));
            assert_eq!(
                remainder(0x4f4e, &copy[..254], [copy[255], copy[254]]) == 0,
                index != 0
            );
        }
    }

    let mut host = Host::new("EM78F044VCC");
    host.set(0xb0, 0x50);
    let page = host.read(0, 1537).1;
    assert_eq!(
        (&page[768..772], &page[818..822], page[988], page[1536]),
        (&b"CASN"[..], &[0, 0, 0x10, 0][..], 0x90, 0xff)
    );
    for copy in page[768..1536].chunks(256) {
        assert_eq!(remainder(0x4341, &copy[..254], [copy[254], copy[255]]), 0);
    }

    let mut host = Host::new("F50L2G41KA/casn");
    host.set(0xb0, 0x40);
    for copy in host.read(1, 1536).1[768..].chunks(256) {
        assert_eq!(remainder(0x4341, &copy[..254], [copy[254], copy[255]]), 0);
    }

    let mut host = Host::new("F50D2G41XA");
    let id = host.chip.unique_id().unwrap();
    host.set(0xb0, 0x40);
    assert_eq!(
        host.read(0, 512).1,
        [id, id.map(|byte| !byte)].concat().repeat(16)
    );
}
