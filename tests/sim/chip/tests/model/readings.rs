// SPDX-License-Identifier: GPL-2.0

//! The other readings of what a datasheet leaves open.

use crate::host::*;

#[test]
fn parity_of_a_blank_sector() {
    let data = pattern(1, 4096);
    for (blank_parity, code) in [(false, 0), (true, 2)] {
        let mut host = Host::new("EM78E044VCE");
        host.chip.faults.blank_parity = blank_parity;
        host.program(0, &data[..2048]);
        let (first, page) = host.read(0, 4096);
        assert_eq!((first, &page[2048..]), (0, &[0xff; 2048][..]));
        host.program(0, &[&[0xff; 2048], &data[2048..]].concat());
        assert_eq!(host.read(0, 1).0, code);
    }
}

#[test]
fn zetta_is_ready_before_it_takes_writes() {
    let mut host = Host::new("ZD35Q1GC");
    host.chip.faults.early_ready = true;
    host.power_cycle();
    assert_eq!(host.now, 1_000_000);
    host.unlock();
    assert_eq!(host.program(0, &[0]), 0);
    assert_eq!(host.read(0, 1).1, [0xff]);
    host.now = 5_000_000;
    host.program(0, &[0]);
    assert_eq!(host.read(0, 1).1, [0]);
}

#[test]
fn otp_prt() {
    for (reading, shown, locked, first) in [
        (OtpProtect::Latches, 0xd0, true, 0xff),
        (OtpProtect::Hidden, 0x50, true, 0xff),
        (OtpProtect::Ignored, 0x50, false, 0x12),
    ] {
        let mut host = Host::new("ZD35Q1GC");
        host.chip.faults.otp_protect = reading;
        host.program(64, &[0x12]);
        host.set(0xb0, 0xd0);
        assert_eq!(host.get(0xb0), shown);
        host.enabled(0x10, 0);
        assert_eq!(host.get(0xb0) == 0xd0, locked);
        assert_eq!(host.chip.is_otp_locked(), locked);
        assert_eq!(host.chip.peek(Page::Otp(0)).unwrap()[0], first);
    }
}

#[test]
fn a_locked_otp_area_that_cannot_be_read() {
    let mut host = Host::new("EM78C044VCG");
    host.chip.faults.locked_otp_unreadable = true;
    host.set(0xb0, 0xd0);
    assert_eq!(host.read(0, 4).1, b"ONFI");
    host.enabled(0x10, 0);
    host.set(0xb0, 0x10);
    host.program(64, b"main");
    host.set(0xb0, 0x50);
    assert_eq!(host.read(0, 4).1, b"main");
}

#[test]
fn loads_that_do_not_read_back() {
    let mut host = Host::new("F50D2G41XA");
    host.chip.faults.unreadable_loads = true;
    host.program(0, &[0x12]);
    assert_eq!(host.receive(0x0b, 0, X1, 1), [0xff]);
    assert_eq!(host.read(0, 1).1, [0x12]);
}
