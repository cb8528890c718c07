// SPDX-License-Identifier: GPL-2.0

//! The decoder passes on what a controller does, mistakes included.

use super::*;
use spinand_chip::{all_parts, Breach};
use Transfer::{Dummy, Receive, Send};

/// Reads four bytes from column 1 with EBh. Returns them and the kinds of breach.
fn quad_read(hz: u32, lines: [u8; 3], dummies: usize) -> (Vec<u8>, Vec<Breach>) {
    let flash = Flash::new("F50D2G41XA", &pattern(2048), &[]);
    let mut wire = flash.power_up();
    let mut transfers = vec![Send(0xeb, 1), Send(0, lines[0]), Send(1, lines[1])];
    transfers.extend(vec![Dummy; dummies]);
    transfers.extend([Receive(lines[2]); 4]);
    let mut bytes: Vec<u8> = transfers
        .iter()
        .map(|&each| wire.transfer(0, hz, each))
        .collect();
    wire.deselect(0);
    let breaches = Breach::ALL
        .iter()
        .copied()
        .filter(|&kind| wire.chip.stats.breaches(kind) != 0);
    (bytes.split_off(3 + dummies), breaches.collect())
}

#[test]
fn lines_dummies_and_clock_are_judged() {
    const HZ: u32 = 50_000_000;
    assert_eq!(quad_read(HZ, [4, 4, 4], 4), (vec![1, 2, 3, 4], vec![]));
    assert_eq!(
        quad_read(HZ, [4, 4, 4], 6),
        (vec![2, 3, 4, 5], vec![Breach::Dummy])
    );
    assert_eq!(quad_read(HZ + 1, [4, 4, 4], 4).1, [Breach::Clock]);
    for lines in [[1, 1, 4], [4, 1, 4], [4, 4, 2]] {
        assert_eq!(quad_read(HZ, lines, 4).1, [Breach::Shape]);
    }
}

#[test]
fn malformed_commands_are_counted() {
    for (bytes, line) in [
        (&[0x13, 0, 0][..], "breach_shape 1\n"),
        (&[0x06, 0], "breach_shape 1\n"),
        (&[0x6b, 0, 0, 0, 0], "breach_shape 1\n"),
        (&[0x5a, 0, 0], "breach_unknown_command 1\n"),
    ] {
        let flash = Flash::new("ZD35Q1GC", &[], &[]);
        let mut wire = flash.power_up();
        command(&mut wire, bytes, 0);
        assert!(
            wire.counters().ends_with(&format!("breaches 1\n{line}")),
            "{bytes:x?}"
        );
    }
}

#[test]
fn only_a_load_resumed_after_write_enable_is_a_cut() {
    let (load, enable): (&[u8], &[u8]) = (&[0x02, 0, 0, 1, 2], &[0x06]);
    for (commands, cuts) in [
        (&[enable, &[0x02, 0, 2, 3], enable, &[0x02, 0, 3, 4]][..], 2),
        (&[&[0x02, 0, 2, 3]], 0),
        (&[enable, &[0x84, 0, 2, 3]], 0),
        (&[enable, load], 0),
        (&[&[0x04], enable, &[0x02, 0, 2, 3]], 0),
    ] {
        let flash = Flash::new("ZD35Q1GC", &[], &[]);
        let mut wire = flash.power_up();
        command(&mut wire, load, 0);
        for bytes in commands {
            command(&mut wire, bytes, 0);
        }
        let line = format!("load_cuts {cuts}\n");
        assert!(wire.counters().contains(&line), "{commands:x?}");
    }
}

#[test]
fn only_a_real_overrun_is_a_breach() {
    let flash = Flash::new("F50D2G41XA", &[], &[]);
    let mut wire = flash.power_up();
    read(&mut wire, 0, 2048 + 128);
    assert_eq!(wire.chip.stats.total_breaches(), 0);
    read(&mut wire, 0, 2048 + 129);
    assert_eq!(wire.chip.stats.breaches(Breach::Address), 1);
}

#[test]
fn a_long_read_wraps() {
    let flash = Flash::new("ZD35Q1GC", &pattern(2048), &[]);
    let (bytes, _) = read(&mut flash.power_up(), 0, 2 * 2112 + 100);
    assert_eq!(bytes[2 * 2112..], pattern(100));
}

#[test]
fn every_part_answers_and_holds_its_payload() {
    for part in all_parts() {
        let payload = pattern(130 * part.page_size);
        let flash = Flash::new(part.name, &payload, &[1]);
        let mut wire = flash.power_up();
        assert_eq!(command(&mut wire, &[0x9f, 0], 2), part.id);
        // The payload's second block is in block 2.
        let expected = payload[64 * part.page_size..][..part.page_size].to_vec();
        assert_eq!(read(&mut wire, 128, part.page_size), (expected, 0));
        assert_eq!(wire.chip.stats.total_breaches(), 0, "{}", part.name);
    }
}
