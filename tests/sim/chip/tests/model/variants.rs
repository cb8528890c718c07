// SPDX-License-Identifier: GPL-2.0

//! Chips that answer to a known ID and behave otherwise.

use crate::host::*;

#[test]
fn no_random_load() {
    let mut host = Host::new("EM73C044VCG");
    host.chip.faults.no_random_load = true;
    host.send(0x06, 0, &[]);
    host.send(0x02, 0, &[1]);
    host.run(0x84, 1, Shape::new(2, 1, 0, 1), Data::Write(&[2]));
    host.expect(&[Breach::UnknownCommand]);
    host.run(0x34, 2, Shape::new(2, 1, 0, 4), Data::Write(&[3]));
    host.expect(&[Breach::UnknownCommand]);
    host.command(0x10, 0);
    assert_eq!(host.read(0, 3).1, [1, 0xff, 0xff]);
}

#[test]
fn no_protection_status() {
    let mut host = Host::new("EM73C044VCG");
    let shape = Shape::new(3, 1, 8, 1);
    assert_eq!(host.receive(0x7a, 0, shape, 1), [0x0e]);
    host.chip.faults.no_protection_status = true;
    assert_eq!(host.receive(0x7a, 0, shape, 1), [0]);
    host.expect(&[]);
}

#[test]
fn ignored_programs() {
    for mut host in Host::all() {
        host.chip.faults.ignored_programs = 2;
        for row in [0, 1] {
            host.start_program(row, &[0]);
            assert_eq!(host.get(0xc0), 0x02);
            assert_eq!(host.read(row, 1).1, [0xff]);
        }
        assert_eq!(host.chip.stats.programs, 0);
        assert_eq!(host.program(2, &[0]), 0);
        assert_eq!(host.read(2, 1).1, [0]);
        host.expect(&[]);
    }
}

#[test]
fn a_continuous_read_bit_in_the_place_of_qe() {
    let mut host = Host::new("EM78C044VCG");
    let data = pattern(1, 2048);
    let quad = Shape::new(2, 1, 8, 4);
    host.program(0, &data);
    host.chip.faults.continuous_read_bit = true;
    host.power_cycle();
    assert_eq!(host.get(0xb0), 0x11);
    assert_eq!(host.read(0, 2052).1[2048..], data[..4]);
    assert_eq!(host.receive(0x6b, 2048, quad, 4), data[..4]);
    host.set(0xb0, 0x10);
    assert_eq!(host.receive(0x6b, 2048, quad, 4), [0xff; 4]);
    assert_eq!(host.receive(0x6b, 8, quad, 4), data[8..12]);
    host.expect(&[]);

    let mut host = Host::new("ZD35Q1GC");
    host.chip.faults.continuous_read_bit = true;
    host.power_cycle();
    assert_eq!(host.get(0xb0), 0x10);
}

#[test]
fn an_id_of_five_bytes() {
    let id = [0xc8, 0x41, 0x7f, 0x7f, 0x7f];
    for mut host in Host::all() {
        host.chip.faults.identity = Identity::Long(id);
        assert_eq!(
            host.receive(0x9f, 0, Shape::new(0, 1, 0, 1), 3),
            [0xff, 0xc8, 0x41]
        );
        assert_eq!(
            host.receive(0x9f, 0, Shape::new(1, 1, 0, 1), 10),
            id.repeat(2)
        );
        assert_eq!(host.receive(0x9f, 0, Shape::new(0, 1, 8, 1), 5), id);
        host.expect(&[]);
    }
}
