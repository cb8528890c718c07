// SPDX-License-Identifier: GPL-2.0

//! The parts that are known only from drivers, and their readings.

use crate::host::*;

#[test]
fn another_identity_has_no_tail() {
    let mut host = Host::new("F50L2G41KA");
    let shape = Shape::new(1, 1, 0, 1);
    assert_eq!(
        host.receive(0x9f, 0, shape, 5),
        [0xc8, 0x41, 0x7f, 0x7f, 0x7f]
    );
    host.chip.faults.identity = Identity::Other([0xc8, 0x41]);
    assert_eq!(host.receive(0x9f, 0, shape, 3), [0xc8, 0x41, 0xc8]);
}

#[test]
fn the_byte_after_a_short_marker_is_never_blank_in_a_written_page() {
    for name in ["F50L1G41A", "F50L512M41A"] {
        let mut host = Host::new(name);
        for row in 0..2000 {
            host.program(row, &row.to_le_bytes());
            let (code, page) = host.read(row, 2050);
            assert!(code == 0 && page[2048] == 0xff && page[2049] != 0xff);
        }
        host.expect(&[]);
    }
}

#[test]
fn only_the_parity_between_free_bytes_must_be_loaded_blank() {
    let mut host = Host::new("F50L1G41A");
    for offset in 0..64 {
        host.send(0x06, 0, &[]);
        host.send(0x02, 2048 + offset, &[0]);
        let parity = (1..8).contains(&(offset % 16));
        host.expect(if parity { &[Breach::ParityWrite] } else { &[] });
    }
}

#[test]
fn without_a_lock_table_only_zero_unlocks() {
    for part in all_parts().filter(|part| !part.lock_table) {
        let mut host = Host::on(part.name, Memory::default());
        assert_eq!(host.program(0, &[0]), 0x08);
        host.set(0xa0, 0x08);
        assert_eq!(host.chip.locked_blocks(), 0..part.blocks);
        host.set(0xa0, 0);
        assert!(host.chip.locked_blocks().is_empty());
        host.expect(&[]);
    }
}

#[test]
fn a_random_load_needs_a_load_or_a_page_read_before_it() {
    for name in ["F50L1G41A", "F50L2G41KA", "ZD35Q1GA"] {
        let mut host = Host::new(name);
        host.send(0x06, 0, &[]);
        host.send(0x84, 0, &[1]);
        host.expect(&[Breach::RandomLoad]);
        host.send(0x02, 0, &[1]);
        host.send(0x84, 1, &[2]);
        host.command(0x10, 0);
        host.command(0x13, 0);
        host.send(0x06, 0, &[]);
        host.send(0x84, 2, &[3]);
        host.command(0x10, 1);
        assert_eq!(host.read(1, 3).1, [1, 2, 3]);
        host.expect(&[]);
    }
}

#[test]
fn what_only_a_datasheet_promises_is_absent() {
    for (name, opcodes) in [
        ("F50L1G41A", &[0x2c, 0x30, 0x3f, 0xbb, 0xeb][..]),
        ("F50L2G41KA", &[0x2c, 0x30, 0x3f]),
        ("ZD35Q1GA", &[0x34, 0x72, 0xbb, 0xc4, 0xeb]),
    ] {
        let host = Host::new(name);
        assert!(opcodes.iter().all(|&op| host.chip.shape(op).is_none()));
        assert!(host.chip.faults.stale_cache);
    }

    let mut host = Host::new("ZD35Q1GA");
    host.send(0x1f, 0xa0, &[0, 0]);
    host.expect(&[Breach::Shape]);
    host.send(0x06, 0, &[]);
    host.send(0xd8, 0, &[]);
    host.send(0x02, 0, &[0]);
    host.expect(&[Breach::Busy]);
}

#[test]
fn esmts_own_parts_have_no_qe_and_keep_otp_mode_over_a_reset() {
    let mut host = Host::new("F50L2G41KA");
    host.receive(0x6b, 0, Shape::new(2, 1, 8, 4), 1);
    host.expect(&[]);
    host.set(0xb0, 0x51);
    host.expect(&[Breach::ReservedBits]);
    host.command(0xff, 0);
    assert_eq!(host.get(0xb0), 0x50);
}

#[test]
fn the_plane_bit_is_needed_with_two_planes_and_ignored_with_one() {
    for name in [
        "ZD35Q2GA",
        "ZD35Q2GA/one-plane",
        "ZD35M1GA",
        "ZD35M1GA/two-planes",
    ] {
        let mut host = Host::new(name);
        host.program(64, b"odd");
        host.program(0, b"even");
        host.command(0x13, 64);
        assert_eq!(host.receive(0x0b, 1 << 12, X1, 3), b"odd");
        host.expect(&[]);
        let two = host.part.planes == 2;
        assert_eq!(
            host.receive(0x0b, 0, X1, 3),
            if two { b"eve" } else { b"odd" }
        );
        host.expect(if two { &[Breach::Plane] } else { &[] });
    }
}

#[test]
fn factory_pages_are_where_the_series_has_them() {
    for (name, row, onfi, casn) in [
        ("EM73B044VCA", 0, false, false),
        ("EM73D044VCG", 0, false, false),
        ("EM73F044VCA", 0, true, false),
        ("EM73F044VCA/casn", 0, true, true),
        ("EM78D044VCF", 0, true, false),
        ("F50L2G41KA", 1, true, false),
        ("F50L2G41KA/casn", 1, true, true),
        ("ZD35Q2GA", 1, true, false),
    ] {
        let mut host = Host::new(name);
        host.set(0xb0, 0x40);
        let page = host.read(row, 1024).1;
        let model = format!("{} ", host.part.base_name());
        for (present, at, signature, model_at) in
            [(onfi, 0, b"ONFI", 44), (casn, 768, b"CASN", 786)]
        {
            assert_eq!(page[at..].starts_with(signature), present, "{name}");
            assert_eq!(page[model_at..].starts_with(model.as_bytes()), present);
        }
        host.expect(&[]);
    }
}

#[test]
fn esmts_casn_page_describes_the_chip() {
    let mut host = Host::new("F50L2G41KA/casn");
    host.set(0xb0, 0x40);
    let page = host.read(1, 1024).1;
    assert_eq!(page[846] & 1, 0, "QE");
    assert_eq!(page[860..862], [0xeb, 0x22]);
    assert_eq!(page[953], 0x34);
    assert_eq!(page[984..990], [1, 0, 16, 2, 64, 16]);
    assert_eq!(page[1010..1017], [0x70, 0, 0, 0, 0b010, 2, 3]);
}
