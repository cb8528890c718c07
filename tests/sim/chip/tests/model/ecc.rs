// SPDX-License-Identifier: GPL-2.0

//! ECC and partial programs.

use crate::host::*;

#[test]
fn flips_are_corrected_and_reported_in_written_and_erased_pages() {
    for mut host in Host::all() {
        let codes: &[u8] = match host.part.family {
            Family::Em73 => &[0, 1, 1, 2, 2, 3],
            Family::Esmt => &[0, 1, 1, 1, 3, 3, 3, 5, 5, 2],
            _ => &[0, 1, 1, 1, 1, 1, 1, 1, 3, 2],
        };
        let size = host.part.page_size;
        for (flips, &code) in codes.iter().enumerate() {
            for (row, data) in [
                (flips as u32, pattern(3, size)),
                (64 + flips as u32, vec![0xff; size]),
            ] {
                host.chip
                    .flip_bits(Page::Array(row), 0, flips.min(1))
                    .unwrap();
                host.program(row, &data);
                host.chip
                    .flip_bits(Page::Array(row), size / 512 - 1, flips)
                    .unwrap();
                let (seen, bytes) = host.read(row, size);
                assert_eq!((seen, bytes == data), (code, flips + 1 < codes.len()));
                assert_eq!(
                    host.chip.peek(Page::Array(row)).unwrap()[..size] == data,
                    flips == 0
                );
            }
        }
        host.expect(&[]);
    }
}

#[test]
fn spare_bytes_follow_the_map() {
    let mut host = Host::new("EM78C044VCG");
    host.program(0, &pattern(4, 2048));
    for (column, code, byte) in [(0x803, 0, 0xfe), (0x804, 1, 0xff), (0x848, 1, 0xff)] {
        host.chip.flip_bit(Page::Array(0), column, 0).unwrap();
        let (seen, page) = host.read(0, 2176);
        assert_eq!((seen, page[column]), (code, byte));
        host.chip.flip_bit(Page::Array(0), column, 0).unwrap();
    }
    assert_eq!(host.chip.storage().records.len(), 1);
}

#[test]
fn raw_programs_add_flips_and_raw_copies_are_valid() {
    for mut host in Host::all().filter(|host| host.part.has_raw_access()) {
        let mut data = pattern(5, host.part.page_size);
        data[..9].fill(0xff);
        host.program(0, &data);
        host.set(0xb0, 0);
        let raw = host.read(0, host.part.raw_page_size()).1;
        host.program(1, &raw);
        let mut worn = data.clone();
        for flips in 1..=9 {
            worn[flips - 1] = 0x7f;
            host.set(0xb0, 0);
            host.program(0, &worn);
            host.set(0xb0, 0x10);
            assert_eq!(host.read(0, data.len()).1 == data, flips <= 8);
        }
        assert_eq!(host.read(1, data.len()), (0, data));
        host.expect(&[Breach::PartialPrograms]);
    }
}

#[test]
fn each_sector_takes_one_program() {
    for mut host in Host::all() {
        let data = pattern(6, 1024);
        host.program(0, &data[..512]);
        host.program(0, &[&[0xff; 512], &data[512..]].concat());
        host.program(0, &data);
        assert_eq!(host.read(0, 1024), (0, data));
        host.expect(&[]);
        host.program(0, &pattern(7, 512));
        assert_eq!(host.read(0, 1).0, host.part.ecc_codes.failed);
        let forbidden = matches!(host.part.family, Family::Em78 | Family::Esmt);
        host.expect(if forbidden { &[Breach::Reprogram] } else { &[] });
    }
}

#[test]
fn zetta_reports_nothing_for_an_erased_page() {
    let mut host = Host::new("ZD35Q1GC");
    host.chip.flip_bit(Page::Array(64), 0, 0).unwrap();
    assert_eq!(host.read(64, 1), (0, vec![0xfe]));
    host.expect(&[]);
}

#[test]
fn ecc_hides_zettas_factory_mark() {
    let mut host = Host::new("ZD35Q1GC");
    host.chip.mark_factory_bad(1, 0).unwrap();
    assert_eq!(host.read(64, 2049).1[2048], 0xff);
    host.set(0xb0, 0);
    assert_eq!(host.read(64, 2049).1[2048], 0);
    host.enabled(0xd8, 64);
    host.expect(&[Breach::FactoryBadBlock]);
}

#[test]
fn reads_disturb_another_page_of_their_block() {
    let mut host = Host::new("F50D2G41XA");
    host.program(65, &[0x55]);
    host.chip.faults.read_disturb = Some(ReadDisturb::new(65, 10));
    for row in [65, 128].repeat(100).into_iter().chain([64].repeat(80)) {
        host.read(row, 1);
    }
    assert_eq!(host.read(65, 1), (0b101, vec![0x55]));
    for _ in 0..10 {
        host.read(64, 1);
    }
    assert_eq!(host.read(65, 1).0, 0b010);
    host.expect(&[]);
}
