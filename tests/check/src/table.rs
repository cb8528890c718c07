// SPDX-License-Identifier: GPL-2.0

//! Prints the driver's entries in the form in which `list_parts.c` prints U-Boot's.

use crate::{
    parts::{
        ecc::EccStatus,
        part::{
            Part,
            QuadEnable,
            ToldBy,
            CONTINUATION, //
        }, //
    },
    tables::u_boot, //
};
use std::ops::Range;

fn print_regions(title: &str, region: impl Fn(usize) -> Option<Range<usize>>) {
    print!(" {title}");
    for bytes in (0..).map_while(region) {
        print!(" {}+{}", bytes.start, bytes.len());
    }
}

/// The flips that each value of status bits 6 to 4 stands for.
fn print_ecc_codes(part: &Part) {
    print!(" codes");
    for code in 0..8 {
        match part.ecc.decoder.decode(code << 4, 0) {
            EccStatus::Flips(flips) | EccStatus::Estimated(flips) | EccStatus::Disputed(flips) => {
                print!(" {flips}")
            }
            EccStatus::Failed => print!(" failed"),
        }
    }
}

pub(crate) fn print() {
    for part in u_boot::default_parts() {
        let [manufacturer, device] = part.id;
        let geometry = &part.geometry;
        print!("part {manufacturer:02x} {device:02x}");
        if part.told_by == ToldBy::ThirdIdByte {
            print!(" {CONTINUATION:02x}");
        }
        print!(" page {}+{}", geometry.page_size, geometry.oob_size);
        print!(" pages {}", geometry.pages_per_block);
        print!(" blocks {}", geometry.blocks);
        print!(" bad {}", geometry.max_bad_blocks);
        print!(" planes {}", geometry.planes);
        let has_qe = part.quad_enable == QuadEnable::ConfigBit;
        print!(" qe {}", u8::from(has_qe));
        let second = u8::from(part.markers.second_page);
        let last = u8::from(part.markers.last_page);
        print!(" markers 1{second}{last} of {}", part.markers.len);
        print!(" ecc {}/{}", part.ecc.strength, part.ecc.step);
        print_ecc_codes(part);
        print_regions("free", |section| part.oob.free(section));
        print_regions("parity", |section| part.oob.ecc(section));
        println!();
    }
}
