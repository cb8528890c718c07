// SPDX-License-Identifier: GPL-2.0

//! The parts that Linux drives, under the commands that its C core sends.

use crate::host::*;

/// Programs as the core does: 06h, then the whole page in random loads.
fn write(host: &mut Host, opcode: u8, row: u32, column: usize, data: &[u8]) {
    let mut page = vec![0xff; host.part.raw_page_size()];
    page[column..][..data.len()].copy_from_slice(data);
    host.send(0x06, 0, &[]);
    for (at, piece) in (host.column(row)..).step_by(1024).zip(page.chunks(1024)) {
        host.send(opcode, at, piece);
    }
    assert_eq!(host.command(0x10, row) & 0x0f, 0);
}

#[test]
fn the_cores_reads_and_writes_are_legal() {
    for mut host in Host::of(MAINLINE) {
        let size = host.part.page_size;
        let mut reads = vec![
            (0x0b, X1),
            (0x3b, Shape::new(2, 1, 8, 2)),
            (0x6b, Shape::new(2, 1, 8, 4)),
        ];
        if host.part.id[0] == 0x2c {
            reads.extend([
                (0xbb, Shape::new(2, 2, 4, 2)),
                (0xeb, Shape::new(2, 4, 4, 4)),
            ]);
        }
        host.hz = host.part.max_hz;
        for (opcode, row) in [(0x84, 0), (0x34, 64)] {
            let data = pattern(row, size);
            host.set(0xb0, 0x10);
            write(&mut host, opcode, row, 0, &data);
            assert_eq!(host.command(0x13, row), 0);
            for &(opcode, shape) in &reads {
                assert_eq!(host.receive(opcode, host.column(row), shape, size), data);
            }
            host.set(0xb0, 0);
            write(&mut host, opcode, row, size, &[0, 0]);
            assert_eq!(host.read(row, size + 2).1[size..], [0, 0]);
        }
        host.expect(&[]);
    }
}

#[test]
fn the_cores_raw_otp_access_is_legal() {
    for (name, last_row, maker) in [
        ("F50L1G41LB", 29, "POWERCHIP"),
        ("F50D1G41LB", 29, "POWERCHIP"),
        ("F50L1G41LC", 29, "ESMT"),
        ("F50L2G41XA", 13, "MICRON"),
    ] {
        let mut host = Host::new(name);
        host.set(0xb0, 0x40);
        assert_eq!(host.read(0, 16).1, host.chip.unique_id().unwrap());
        assert!(host.read(1, 44).1[32..].starts_with(maker.as_bytes()));
        for column in 0..4 {
            write(&mut host, 0x84, last_row, column, &[column as u8]);
        }
        assert_eq!(host.read(last_row, 5).1, [0, 1, 2, 3, 0xff]);
        host.set(0xb0, 0x10);
        host.read(0, 1);
        host.expect(&[]);
    }
}

#[test]
fn linuxs_query_of_microns_otp_lock_is_answered() {
    let mut host = Host::new("F50L2G41XA");
    for answer in [0xff, 0] {
        host.set(0xb0, 0x80);
        host.set(0xb0, 0xc0);
        assert_eq!(host.read(2, 2048).1, [answer; 2048]);
        host.enabled(0x10, 0);
        host.set(0xb0, 0x80);
        host.expect(&[]);
    }
    host.command(0x13, 0);
    host.expect(&[Breach::Mode]);

    let mut host = Host::new("F50D2G41XA");
    host.set(0xb0, 0x80);
    host.expect(&[Breach::Mode]);
}

#[test]
fn the_f50d2g41ka_loses_free_bytes_that_lie_in_parity() {
    let mut host = Host::new("F50D2G41KA");
    let mut page = pattern(1, 2048);
    page.resize(2176, 0xff);
    page[2048 + 66..][..2].copy_from_slice(b"ok");
    write(&mut host, 0x84, 0, 0, &page);
    host.chip.flip_bits(Page::Array(0), 0, 4).unwrap();
    let (code, found) = host.read(0, 2176);
    assert_eq!(code, 0b011);
    assert_ne!(&found[2048 + 66..][..2], b"ok");
    host.expect(&[]);
}

#[test]
fn the_f50l4g41xb_starts_in_continuous_read() {
    let mut host = Host::new("F50L4G41XB");
    let data = pattern(1, 4096);
    host.program(0, &data);
    host.power_cycle();
    host.command(0xff, 0);
    assert_eq!(host.get(0xb0), 0x11);
    assert_eq!(host.read(0, 4100).1[4096..], data[..4]);
    assert_eq!(host.receive(0x0b, 4096, X1, 4), data[..4]);
    host.set(0xb0, 0x10);
    assert_eq!(host.receive(0x0b, 4096, X1, 4), [0xff; 4]);
    host.set(0xb0, 0x11);
    assert_eq!(host.receive(0x0b, 8, X1, 4), data[..4]);
    host.expect(&[]);
}
