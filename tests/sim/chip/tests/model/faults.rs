// SPDX-License-Identifier: GPL-2.0

//! Injected faults.

use crate::host::*;
use std::collections::HashSet;

#[test]
fn power_cuts_are_repeatable_and_varied() {
    let data = pattern(8, 2048);
    let cut = |seed, erase| {
        let mut host = Host::new("ZD35Q1GC");
        host.chip.cut_power_at(2, seed);
        host.program(63, &data);
        if erase {
            host.enabled(0xd8, 0);
        } else {
            host.program(0, &data);
        }
        assert!(!host.chip.is_powered());
        assert_eq!(host.get(0xb0), 0xff);
        host.power_cycle();
        host.read(if erase { 63 } else { 0 }, 2048)
    };
    for erase in [false, true] {
        let mut outcomes = HashSet::new();
        for seed in 0..64 {
            let (code, page) = cut(seed, erase);
            assert_eq!(cut(seed, erase), (code, page.clone()));
            assert!(page
                .iter()
                .zip(&data)
                .all(|(torn, whole)| torn & whole == *whole));
            outcomes.insert((code == 2, page == data, page == [0xff; 2048]));
        }
        for outcome in [
            (true, false, false),
            (false, true, false),
            (false, false, true),
        ] {
            assert!(outcomes.contains(&outcome));
        }
    }
}

#[test]
fn a_programmer_leaves_no_page_erased() {
    let data = pattern(8, 2048);
    let mut host = Host::new("EM78C044VCG");
    host.chip.faults.blank_parity = true;
    host.program(0, &data);
    host.chip.mark_factory_bad(1, 0).unwrap();
    host.chip.program_blank(0..2).unwrap();
    assert_eq!(host.read(0, 2048), (0, data.clone()));
    assert_eq!(host.read(1, 2048), (0, vec![0xff; 2048]));
    let in_bad_block = host.chip.peek(Page::Array(65)).unwrap();
    assert!(in_bad_block.iter().all(|&byte| byte == 0xff));
    for (row, code) in [(1, 2), (128, 0)] {
        host.program(row, &data);
        assert_eq!(host.read(row, 1).0, code);
    }
    assert!(host.chip.program_blank(0..1025).is_err());
}

#[test]
fn a_reset_tears_what_it_stops() {
    let mut host = Host::new("EM78E044VCE");
    host.start_program(0, &pattern(9, 4096));
    host.command(0xff, 0);
    assert_eq!(host.read(0, 1).0, 2);
    host.program(64, &[0]);
    host.send(0x06, 0, &[]);
    host.send(0xd8, 64, &[]);
    host.command(0xff, 0);
    assert_eq!(host.read(64, 1).0, 2);
}

#[test]
fn worn_blocks_fail_and_still_take_a_mark() {
    let mut host = Host::new("EM78C044VCG");
    let mark = [&[0xff; 2048][..], &[0]].concat();
    host.chip
        .fail_program(Target::Block(0), Failure::Once)
        .unwrap();
    assert_eq!([host.program(0, &[0]), host.program(1, &[0])], [0x08, 0]);
    host.chip
        .fail_program(Target::Next, Failure::Always)
        .unwrap();
    assert_eq!(
        [
            host.program(65, &[0]),
            host.program(64, &mark),
            host.program(2, &[0])
        ],
        [0x08, 0x08, 0]
    );
    assert_eq!(host.read(64, 2049).1, mark);
    host.chip.faults.failed_program_clears_nothing = true;
    host.program(66, &mark);
    assert_eq!(host.read(66, 2049).1, [0xff; 2049]);
    host.chip.fail_erase(Target::Next, Failure::Once).unwrap();
    assert_eq!(
        [host.enabled(0xd8, 0) & 4, host.enabled(0xd8, 0) & 4],
        [4, 0]
    );
}

#[test]
fn a_stuck_chip_stays_busy_through_a_reset() {
    let mut host = Host::new("F50D2G41XA");
    host.chip.faults.stuck = Stuck::AtNextOperation;
    assert_eq!(
        [host.wait(), host.command(0x13, 0), host.command(0xff, 0)],
        [0, 1, 1]
    );
    host.chip.faults.stuck = Stuck::No;
    assert_eq!(host.wait(), 0);
}

#[test]
fn full_storage_fails_the_program() {
    let mut host = Host::on(
        "ZD35Q1GC",
        Memory {
            full: true,
            ..Memory::default()
        },
    );
    host.unlock();
    assert_eq!(host.program(0, &[0]), 0x08);
    assert_eq!(host.chip.stats.storage_errors, 1);
}
