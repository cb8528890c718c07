// SPDX-License-Identifier: GPL-2.0

//! Faulty boards and controllers. The host is not to blame for any of them.

use crate::host::*;

const DUAL: Shape = Shape::new(2, 1, 8, 2);
const QUAD: Shape = Shape::new(2, 1, 8, 4);

/// Returns a chip that takes four lines, with `data` in its cache.
fn with_cache(name: &str, data: &[u8]) -> Host {
    let mut host = Host::new(name);
    host.set(0xb0, 0x10 | u8::from(host.part.has_quad_enable()));
    host.program(0, data);
    host.command(0x13, 0);
    host
}

#[test]
fn open_lines_set_bits_of_the_data() {
    for part in PARTS {
        let mut host = with_cache(part.name, &[0x00, 0x12]);
        host.chip.faults.open_io2_io3 = true;
        assert_eq!(host.receive(0x3b, 0, DUAL, 2), [0x00, 0x12]);
        assert_eq!(host.receive(0x6b, 0, QUAD, 2), [0xcc, 0xde]);
        host.send(0x06, 0, &[]);
        host.send(0x32, 0, &[0x01, 0x20]);
        assert_eq!(host.receive(0x0b, 0, X1, 2), [0xcd, 0xec]);
        host.expect(&[]);
    }
}

#[test]
fn open_lines_set_bits_of_the_address() {
    let quad_io = Shape::new(2, 4, 2, 4);
    let mut data = vec![0; 4096];
    data[0xccc] = 0x33;
    let mut host = with_cache("EM78E044VCE", &data);
    host.chip.faults.open_io2_io3 = true;
    assert_eq!(host.receive(0xeb, 0, quad_io, 2), [0xff, 0xcc]);
    host.send(0x72, 1, &[0x01]);
    assert_eq!(host.receive(0x0b, 0xccd, X1, 1), [0xcd]);
    assert_eq!(host.receive(0x0b, 1, X1, 1), [0]);

    // This column arrives as one that does not exist.
    host.receive(0xeb, 4096, quad_io, 2);
    host.expect(&[]);
    host.receive(0xeb, 5000, quad_io, 2);
    host.expect(&[Breach::Address]);
}

#[test]
fn late_sampling() {
    let mut host = with_cache("F50D2G41XA", &[0x12, 0x34, 0x56]);
    host.chip.faults.late_sampling_from_lines = Some(4);
    assert_eq!(host.receive(0x6b, 0, QUAD, 2), [0x23, 0x45]);
    assert_eq!(host.receive(0x3b, 0, DUAL, 2), [0x12, 0x34]);
    host.chip.faults.late_sampling_from_lines = Some(2);
    assert_eq!(host.receive(0x6b, 0, QUAD, 2), [0x23, 0x45]);
    assert_eq!(host.receive(0x3b, 0, DUAL, 2), [0x48, 0xd1]);
    assert_eq!(host.receive(0x0b, 0, X1, 2), [0x12, 0x34]);
    host.chip.faults.late_sampling_from_lines = Some(1);
    assert_eq!(host.receive(0x0b, 0, X1, 2), [0x24, 0x68]);
    assert_eq!(
        host.receive(0x9f, 0, Shape::new(0, 1, 8, 1), 2),
        [0x58, 0x4a]
    );
    assert_eq!(host.get(0xb0), 0x20);
    host.expect(&[]);
}

#[test]
fn dummy_bytes_of_eight_clocks() {
    let data = pattern(1, 16);
    let mut host = with_cache("EM78C044VCG", &data);
    host.chip.faults.dummy_bytes_are_8_clocks = true;
    assert_eq!(host.receive(0x6b, 0, QUAD, 4), data[..4]);
    assert_eq!(host.receive(0xbb, 0, Shape::new(2, 2, 4, 2), 4), data[1..5]);
    assert_eq!(host.receive(0xeb, 0, Shape::new(2, 4, 2, 4), 4), data[3..7]);
    host.expect(&[]);
    host.receive(0xeb, 0, Shape::new(2, 4, 4, 4), 4);
    host.expect(&[Breach::Dummy]);

    // One such byte is just what this part wants.
    let mut host = with_cache("EM73C044VCG", &data);
    host.chip.faults.dummy_bytes_are_8_clocks = true;
    assert_eq!(host.receive(0xeb, 0, Shape::new(2, 4, 2, 4), 4), data[..4]);
    host.expect(&[]);
}

#[test]
fn each_set_feature_waits_for_the_next() {
    let mut host = Host::new("EM78C044VCG");
    host.chip.faults.late_set_feature = true;
    host.set(0xb0, 0x11);
    assert_eq!([host.get(0xa0), host.get(0xb0)], [0, 0x10]);
    host.set(0xa0, 0x38);
    assert_eq!([host.get(0xa0), host.get(0xb0)], [0, 0x11]);
    host.set(0xa0, 0x38);
    assert_eq!([host.get(0xa0), host.get(0xb0)], [0x38, 0x11]);
    host.expect(&[]);
}

#[test]
fn a_byte_is_lost_after_the_64th() {
    let data = pattern(1, 80);
    let mut host = with_cache("F50D2G41XA", &data);
    host.chip.faults.lost_byte_from_lines = Some(4);
    assert_eq!(host.receive(0x3b, 0, DUAL, 80), data);
    assert_eq!(host.receive(0x6b, 8, QUAD, 64), data[8..72]);
    let shifted = [&data[..64], &data[65..], &[0xff]].concat();
    assert_eq!(host.receive(0x6b, 0, QUAD, 80), shifted);
    host.expect(&[]);
}
