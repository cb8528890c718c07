// SPDX-License-Identifier: GPL-2.0

//! The lists of parts, and the facts that an entry gives to tests.

use crate::host::*;

#[test]
fn every_part_has_a_name_of_its_own() {
    let lists = [PARTS, SIBLINGS, UNLISTED, MAINLINE, READINGS];
    assert_eq!(all_parts().count(), lists.concat().len());
    for (index, part) in all_parts().enumerate() {
        let found = Part::by_name(&part.name.to_lowercase()).unwrap();
        assert_eq!(found.name, part.name);
        assert!(all_parts().take(index).all(|other| other.name != part.name));
    }
    for name in ["", "ZD35M1GA/", "ZD35M1GA/two"] {
        assert!(Part::by_name(name).is_none(), "{name}");
    }
}

#[test]
fn only_two_parts_share_an_id() {
    let parts = [PARTS, SIBLINGS, UNLISTED, MAINLINE].concat();
    let shared: Vec<_> = parts
        .iter()
        .filter(|part| parts.iter().filter(|other| other.id == part.id).count() > 1)
        .map(|part| part.name)
        .collect();
    assert_eq!(shared, ["ZD35Q1GC", "ZD35Q1GA"]);
}

#[test]
fn a_reading_differs_from_the_sibling_that_it_names() {
    for reading in READINGS {
        let base = reading.base();
        assert!(SIBLINGS.iter().any(|part| part.name == base.name));
        assert!(reading.name.starts_with(&format!("{}/", base.name)));
        let renamed = Part {
            name: base.name,
            ..reading.clone()
        };
        assert_ne!(format!("{renamed:?}"), format!("{base:?}"));
    }
}

#[test]
fn every_part_gives_its_id_and_holds_its_last_pages() {
    for mut host in Host::of(all_parts()) {
        let part = host.part;
        host.set(0xb0, 0x10);
        let id: Vec<_> = part.id_bytes().collect();
        assert_eq!(id.len(), if id[0] == 0xc8 { 5 } else { 2 });
        for shape in [Shape::new(1, 1, 0, 1), Shape::new(0, 1, 8, 1)] {
            assert_eq!(host.receive(0x9f, 0, shape, 2 * id.len()), id.repeat(2));
        }
        assert!((20..=22).contains(&(part.max_bad_blocks * 1024 / part.blocks)));

        for row in [part.pages() - 65, part.pages() - 1] {
            let data = pattern(row % 256, part.page_size);
            assert_eq!(host.program(row, &data), 0);
            assert_eq!(host.read(row, data.len()), (0, data));
        }
        host.expect(&[]);
        host.command(0x13, part.pages());
        host.expect(&[Breach::Address]);
    }
}

#[test]
fn the_bytes_called_parity_are_those_that_ecc_writes() {
    for mut host in Host::of(all_parts().filter(|part| part.has_raw_access())) {
        let part = host.part;
        let mut written = vec![false; part.oob_size];
        for row in 0..4 {
            host.program(row, &pattern(row, part.page_size));
            let cells = host.chip.peek(Page::Array(row)).unwrap();
            for (written, byte) in written.iter_mut().zip(&cells[part.page_size..]) {
                *written |= *byte != 0xff;
            }
        }
        let parity: Vec<_> = (0..part.oob_size).map(|at| part.is_parity(at)).collect();
        assert_eq!(written, parity, "{}", part.name);
        assert!(!parity[..part.marker_len].contains(&true));
        assert!(!part.is_parity(part.oob_size));
    }
}

#[test]
fn reported_flips_are_the_most_that_give_the_same_status() {
    for mut host in Host::of(all_parts()) {
        let part = host.part;
        let codes: Vec<_> = (0..=part.ecc_strength + 1)
            .map(|flips| {
                host.program(flips, &pattern(flips, 512));
                let page = Page::Array(flips);
                host.chip.flip_bits(page, 0, flips as usize).unwrap();
                host.read(flips, 1).0
            })
            .collect();
        for (flips, code) in (0..).zip(&codes) {
            let most = codes.iter().rposition(|other| other == code).unwrap() as u32;
            let expected = (flips <= part.ecc_strength).then_some(most);
            assert_eq!(part.reported_flips(flips), expected, "{}", part.name);
        }
    }
}
