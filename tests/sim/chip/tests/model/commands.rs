// SPDX-License-Identifier: GPL-2.0

//! Command shapes, order and timing.

use crate::host::*;

#[test]
fn every_read_command_returns_the_last_page() {
    for mut host in Host::all() {
        let (row, data) = (host.part.pages() - 1, pattern(1, host.part.page_size));
        assert_eq!(host.program(row, &data), 0);
        host.set(0xb0, 0x10 | u8::from(host.part.has_quad_enable()));
        host.command(0x13, row);
        let (dual, quad) = match host.part.family {
            Family::Em73 => (8, 8),
            Family::Esmt => (4, 4),
            _ => (4, 2),
        };
        for (opcode, lines, dummy, data_lines) in [
            (0x03, 1, 8, 1),
            (0x0b, 1, 8, 1),
            (0x3b, 1, 8, 2),
            (0x6b, 1, 8, 4),
            (0xbb, 2, dual, 2),
            (0xeb, 4, quad, 4),
        ] {
            let column = host.column(row) + 8;
            assert_eq!(
                host.receive(opcode, column, Shape::new(2, lines, dummy, data_lines), 64),
                data[8..72]
            );
            host.expect(&[]);
            assert_ne!(
                host.receive(
                    opcode,
                    column,
                    Shape::new(2, lines, dummy + 2, data_lines),
                    64
                ),
                data[8..72]
            );
            host.expect(&[Breach::Dummy]);
        }
        assert_eq!(host.enabled(0xd8, row), 0);
        assert!(host.chip.storage().records.is_empty());
    }
}

#[test]
fn the_id_answers_all_three_probes() {
    for mut host in Host::all() {
        let [vendor, device] = host.part.id;
        assert_eq!(
            host.receive(0x9f, 0, Shape::new(0, 1, 0, 1), 3),
            [0xff, vendor, device]
        );
        assert_eq!(
            host.receive(0x9f, 0, Shape::new(1, 1, 0, 1), 6),
            [vendor, device].repeat(3)
        );
        assert_eq!(
            host.receive(0x9f, 0, Shape::new(0, 1, 8, 1), 2),
            [vendor, device]
        );
        host.chip.faults.identity = Identity::Other([1, 2]);
        assert_eq!(host.receive(0x9f, 0, Shape::new(1, 1, 0, 1), 2), [1, 2]);
        host.chip.faults.identity = Identity::Absent(0);
        assert_eq!(host.get(0xb0), 0);
        host.expect(&[]);
    }
}

#[test]
fn quad_needs_qe_and_io_reads_have_a_ceiling() {
    let mut host = Host::new("ZD35Q1GC");
    assert_ne!(
        host.receive(0x6b, 0, Shape::new(2, 1, 8, 4), 16),
        [0xff; 16]
    );
    host.expect(&[Breach::QuadDisabled]);

    let mut host = Host::new("F50D2G41XA");
    host.hz = 83_000_000;
    assert_eq!(
        host.receive(0x6b, 0, Shape::new(2, 1, 8, 4), 16),
        [0xff; 16]
    );
    assert_ne!(
        host.receive(0xeb, 0, Shape::new(2, 4, 4, 4), 16),
        [0xff; 16]
    );
    host.expect(&[Breach::Clock]);
}

#[test]
fn zetta_variants_show_only_with_data_in_the_cache() {
    let mut host = Host::new("ZD35Q1GC");
    let quad_io = Shape::new(2, 4, 2, 4);
    host.set(0xb0, 0x11);
    host.chip.faults.quad_io_dummy_clocks = Some(4);
    assert_eq!(host.receive(0xeb, 0, quad_io, 3), [0xff; 3]);
    host.send(0x84, 0, &[1, 2, 3]);
    assert_eq!(host.receive(0xeb, 0, quad_io, 3), [0xff, 1, 2]);
    host.chip.faults.no_io_reads = true;
    assert_eq!(host.receive(0xeb, 0, quad_io, 3), [0xff; 3]);
    host.expect(&[Breach::UnknownCommand, Breach::Dummy]);
}

#[test]
fn a_busy_chip_ignores_commands() {
    for (timing, ns) in [
        (Timing::Typical, 75_000),
        (Timing::Half, 37_500),
        (Timing::Maximum, 150_000),
    ] {
        let mut host = Host::new("em78c044vcg");
        host.chip.faults.timing = timing;
        host.send(0x13, 0, &[]);
        host.now = ns - 1;
        host.set(0xb0, 0);
        assert_eq!((host.get(0xc0), host.get(0xb0)), (1, 0x10));
        host.now = ns;
        assert_eq!(host.get(0xc0), 0);
        host.expect(&[Breach::Busy]);
    }
}

#[test]
fn em73c_shows_ready_too_early() {
    let mut host = Host::new("EM73C044VCG");
    host.send(0x13, 0, &[]);
    assert_eq!([host.get(0xc0), host.get(0xc0)], [0, 1]);
    host.now = 45_000;
    assert_eq!(host.get(0xc0), 0);
    host.receive(0x0b, 0, X1, 1);
    host.expect(&[Breach::SingleReadyCheck]);
    host.set(0xb0, 0);
    host.expect(&[Breach::EccDisabled]);
}

#[test]
fn load_rules_differ_by_family() {
    for mut host in Host::all() {
        let family = host.part.family;
        host.send(0x06, 0, &[]);
        host.send(0x02, 0, &[1]);
        host.send(0x84, 1, &[2]);
        host.command(0x10, 0);
        assert_eq!(host.read(0, 3).1, [1, 2, 0xff]);
        host.expect(match family {
            Family::Em78 => &[Breach::RandomLoad],
            Family::Em73 => &[Breach::SplitLoad],
            _ => &[],
        });

        // The cache still holds page 0.
        host.send(0x06, 0, &[]);
        host.send(0x84, 2, &[3]);
        host.command(0x10, 1);
        assert_eq!(host.read(1, 3).1, [1, 2, 3]);
        host.expect(if family == Family::Em73 {
            &[Breach::RandomLoad]
        } else {
            &[]
        });

        host.send(0x06, 0, &[]);
        host.send(0x02, 0, &[4]);
        host.command(0x10, 2);
        assert_eq!(
            host.read(2, 2).1,
            [4, if family == Family::Esmt { 0xff } else { 2 }]
        );
        host.command(0x10, 3);
        assert_eq!(host.read(3, 1).1, [0xff]);
        host.expect(&[Breach::WriteDisabled]);
    }
}

#[test]
fn reads_wrap() {
    let mut host = Host::new("ZD35Q1GC");
    let data = pattern(2, 2112);
    host.send(0x02, 0, &data);
    assert_eq!(host.receive(0x03, 2111, X1, 2), [data[2111], data[0]]);
    assert_eq!(host.receive(0x03, 0xc000 | 31, X1, 2), [data[31], data[16]]);
    host.expect(&[]);
}

#[test]
fn cache_reads_cross_planes_and_credit_ecc_to_their_page() {
    let mut host = Host::new("F50D2G41XA");
    host.program(63, &[1]);
    host.program(64, &[2]);
    host.chip.flip_bits(Page::Array(64), 0, 7).unwrap();
    host.command(0x13, 63);
    assert_eq!(host.command(0x30, 64), 0x80);
    assert_eq!(host.receive(0x0b, 0, X1, 1), [1]);
    host.expect(&[]);
    host.send(0x3f, 0, &[]);
    host.expect(&[Breach::Busy]);
    host.now += 30_000;
    assert_eq!(host.command(0x3f, 0), 0x50);
    assert_eq!(host.receive(0x0b, 0x1000, X1, 1), [2]);
    host.expect(&[]);
    assert_eq!(host.receive(0x0b, 0, X1, 1), [1]);
    host.expect(&[Breach::Plane]);
}

#[test]
fn random_transactions_never_panic() {
    let mut state = 1u64;
    let mut next = |limit: u32| {
        state = state
            .wrapping_mul(6364136223846793005)
            .wrapping_add(1442695040888963407);
        (((state >> 32) * u64::from(limit)) >> 32) as u32
    };
    for part in all_parts() {
        let mut host = Host::new(part.name);
        let opcodes: Vec<u8> = host
            .chip
            .stats
            .ops_by_opcode()
            .map(|(opcode, _)| opcode)
            .collect();
        for round in 0..20_000 {
            if round % 200 == 0 {
                host.power_cycle();
                host.unlock();
                host.chip.cut_power_at(next(4), round);
            }
            let opcode = opcodes[next(opcodes.len() as u32) as usize];
            let wild = (
                Shape::new(
                    next(256) as u8,
                    next(9) as u8,
                    next(256) as u8,
                    next(9) as u8,
                ),
                Direction::Read,
            );
            let (mut shape, direction) = host
                .chip
                .shape(opcode)
                .filter(|_| next(10) != 0)
                .unwrap_or(wild);
            shape.dummy_clocks ^= u8::from(next(20) == 0);
            let address = [
                next(4),
                0xa0,
                0xb0,
                next(0x200),
                next(0x10000),
                next(u32::MAX),
            ][next(6) as usize];
            let mut bytes = vec![next(256) as u8; [1, next(6000) as usize][next(2) as usize]];
            let data = match direction {
                Direction::None => Data::None,
                Direction::Read => Data::Read(&mut bytes),
                Direction::Write => Data::Write(&bytes),
            };
            host.run(opcode, address, shape, data);
            host.now += u64::from(next(2_000_000));
        }
        assert!(host.chip.stats.programs > 0 && host.chip.stats.erases > 0);
        assert!(host
            .chip
            .storage()
            .records
            .keys()
            .all(|record| record.index(part) < Record::count(part)));
    }
}
