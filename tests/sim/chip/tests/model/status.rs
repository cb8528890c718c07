// SPDX-License-Identifier: GPL-2.0

//! Register readings that mislead.

use crate::host::*;

#[test]
fn busy_shows_late() {
    for opcode in [0x13, 0x30, 0x3f, 0x10, 0xd8, 0x2c, 0xff] {
        let mut host = Host::new("F50D2G41XA");
        host.chip.fail_program(Target::Next, Failure::Once).unwrap();
        host.program(64, &[0]);
        host.command(0x13, 0);
        host.command(0x30, 1);
        host.now += 1_000_000;
        if opcode != 0x3f {
            host.command(0x3f, 0);
            host.command(0x13, 0);
        }
        host.expect(&[]);

        host.chip.faults.busy_delay_ns = 1000;
        host.send(opcode, 0, &[]);
        let end = host.chip.ready_at();
        host.now += 999;
        assert_eq!(host.get(0xc0), 0x0a, "{opcode:02x}");
        assert_eq!(host.chip.next_change(), Some(host.now + 1));
        host.send(0x04, 0, &[]);
        host.expect(&[Breach::Busy]);
        host.now += 1;
        assert_eq!(host.get(0xc0) & 1, 1);
        host.now = end;
        assert_eq!(host.get(0xc0) & 1, 0);
    }
}

#[test]
fn a_delay_neither_moves_the_end_nor_uses_up_the_false_ready() {
    let mut host = Host::new("EM73C044VCG");
    host.chip.faults.busy_delay_ns = 1000;
    host.send(0x13, 0, &[]);
    assert_eq!(host.chip.ready_at(), 45_000);
    assert_eq!([host.get(0xc0), host.get(0xc0)], [0, 0]);
    host.now = 1000;
    assert_eq!([host.get(0xc0), host.get(0xc0)], [0, 1]);
}

#[test]
fn writes_show_success_too_early() {
    for (opcode, busy, end) in [
        (0x10, 3, 0x0a),
        (0xd8, 3, 0x06),
        (0x2c, 3, 0x0a),
        (0xff, 1, 0),
    ] {
        for fault in [false, true] {
            let mut host = Host::new("EM73C044VCG");
            host.chip.faults.false_ready_writes = fault;
            host.chip.fail_program(Target::Next, Failure::Once).unwrap();
            host.chip.fail_erase(Target::Next, Failure::Once).unwrap();
            host.send(0x06, 0, &[]);
            host.send(opcode, 0, &[]);
            assert_eq!(host.get(0xc0), busy);
            assert_eq!(host.chip.next_change() == Some(host.now), fault);
            assert_eq!(host.get(0xc0), if fault { 0 } else { busy });
            assert_eq!([host.get(0xc0), host.get(0xc0)], [busy, busy]);
            assert_eq!(host.wait(), end);
            host.expect(&[]);
        }
    }
}

#[test]
fn a_false_success_does_not_outlast_the_work() {
    let mut host = Host::new("EM78C044VCG");
    host.chip.faults.false_ready_writes = true;
    host.chip.fail_program(Target::Next, Failure::Once).unwrap();
    host.start_program(0, &[0]);
    assert_eq!(host.get(0xc0), 0x03);
    host.now = host.chip.ready_at();
    assert_eq!(host.get(0xc0), 0x08);
    host.send(0x13, 1, &[]);
    assert_eq!([host.get(0xc0), host.get(0xc0)], [0x09, 0x09]);
}

#[test]
fn other_registers_during_a_page_read() {
    for mut host in Host::all() {
        let breaches: &[Breach] = match host.part.family {
            Family::Em73 => &[Breach::ReadInterrupted],
            _ => &[],
        };
        host.chip.poke_register(0xa0, 0x08).unwrap();
        for (mute, shown) in [(false, [0x08, 0x10]), (true, [0, 0])] {
            host.chip.faults.registers_mute_while_reading = mute;
            host.send(0x13, 0, &[]);
            host.get(0xc0);
            host.expect(&[]);
            assert_eq!([host.get(0xa0), host.get(0xb0)], shown);
            host.expect(breaches);
            host.wait();
            assert_eq!([host.get(0xa0), host.get(0xb0)], [0x08, 0x10]);
            host.start_program(512 * 64 + u32::from(mute), &[0]);
            assert_eq!(host.get(0xb0), 0x10);
            host.wait();
            host.expect(&[]);
        }
    }
}

#[test]
fn only_a_read_that_is_stuck_can_be_interrupted() {
    let mut host = Host::new("EM73C044VCG");
    host.command(0x13, 0);
    host.chip.faults.stuck = Stuck::Now;
    host.get(0xb0);
    host.expect(&[]);
    host.chip.faults.stuck = Stuck::AtNextOperation;
    host.command(0x13, 0);
    host.get(0xb0);
    host.expect(&[Breach::ReadInterrupted]);
}

#[test]
fn ready_shows_for_5_us_near_the_end_of_a_read() {
    let mut host = Host::new("EM73C044VCG");
    host.chip.faults.false_ready = false;
    host.chip.faults.false_ready_before_end_ns = Some(8000);
    host.send(0x13, 0, &[]);
    for (now, busy) in [
        (36_999, 1),
        (37_000, 0),
        (41_999, 0),
        (42_000, 1),
        (45_000, 0),
    ] {
        host.now = now;
        assert_eq!(host.get(0xc0), busy, "at {now} ns");
    }
}
