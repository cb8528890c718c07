// SPDX-License-Identifier: GPL-2.0

//! Version 1 of the image file. The numbers here follow from the manual, not from the code:
//! files of this version exist, so a change that breaks these tests needs a new version.

use super::*;
use spinand_chip::{Failure, Page, Target};
use std::os::unix::fs::{FileExt, MetadataExt};

const PART: &str = "ZD35Q1GC";
const HEADER: &[u8] =
    b"SPI-NAND\x01\0\0\0\0\x04\0\0\x40\0\0\0\0\x08\0\0\x40\0\0\0\x40\x08\0\0ZD35Q1GC";
const CELLS: u64 = 2112;
const ROWS: u64 = 65536 + 512;
const INDEX: u64 = 8192 + 8 * 1024;
const SLOTS: u64 = 282_624;
const AREA: u64 = ROWS * CELLS;
const LEN: u64 = SLOTS + 4 * AREA;

impl Flash {
    fn file(&self) -> fs::File {
        fs::File::options()
            .read(true)
            .write(true)
            .open(&self.path)
            .unwrap()
    }

    fn get(&self, at: u64, len: usize) -> Vec<u8> {
        let mut bytes = vec![0; len];
        self.file().read_exact_at(&mut bytes, at).unwrap();
        bytes
    }

    fn put(&self, at: u64, bytes: &[u8]) {
        self.file().write_all_at(bytes, at).unwrap();
    }

    /// Expects a refusal that leaves the file alone.
    fn refused(&self, cause: &str) {
        let state = || {
            let metadata = fs::metadata(&self.path).unwrap();
            let tables = self.get(0, metadata.len().min(SLOTS) as usize);
            (metadata.len(), metadata.modified().unwrap(), tables)
        };
        let before = state();
        let error = spinand_qemu::open(self.part, &self.path)
            .err()
            .expect(cause)
            .to_string();
        assert!(error.contains(cause), "{error}");
        assert!(state() == before);
    }
}

fn program(wire: &mut Wire, row: u8, data: &[u8]) {
    let mut load = [&[0x02, 0, 0], data].concat();
    load.resize(3 + wire.chip.part().raw_page_size(), 0xff);
    for bytes in [&[0x1f, 0xa0, 0][..], &[0x06], &load, &[0x10, 0, 0, row]] {
        command(wire, bytes, 0);
    }
}

#[test]
fn a_file_made_from_the_manual_is_read() {
    let flash = Flash::absent(PART);
    fs::write(&flash.path, HEADER).unwrap();
    flash.file().set_len(LEN).unwrap();
    flash.put(4096, &[1]);
    // Row 3 is in its second slot, with a flip in sector 0 and its reference in the first.
    let mut cells = pattern(CELLS as usize);
    flash.put(INDEX + 3 * 4, &[2, 1, 1, 1]);
    flash.put(SLOTS + 2 * AREA + 3 * CELLS, &cells);
    cells[7] ^= 0x10;
    flash.put(SLOTS + AREA + 3 * CELLS, &cells);

    let mut wire = flash.power_up();
    assert!(wire.chip.is_otp_locked());
    assert_eq!(wire.chip.peek(Page::Array(3)).unwrap(), cells);
    assert_eq!(read(&mut wire, 3, 2048), (pattern(2048), 1));
    assert_eq!(read(&mut wire, 4, 2048), (vec![0xff; 2048], 0));
}

#[test]
fn everything_is_written_where_the_manual_says() {
    let flash = Flash::new(PART, &pattern(2048), &[5]);
    let mut wire = flash.power_up();
    wire.chip
        .fail_program(Target::Block(6), Failure::Once)
        .unwrap();
    wire.chip
        .fail_erase(Target::Block(6), Failure::Always)
        .unwrap();
    command(&mut wire, &[0x1f, 0xb0, 0x50], 0);
    program(&mut wire, 2, b"serial");
    for bytes in [&[0x1f, 0xb0, 0xd0][..], &[0x06], &[0x10, 0, 0, 0]] {
        command(&mut wire, bytes, 0);
    }

    let metadata = fs::metadata(&flash.path).unwrap();
    assert_eq!(metadata.len(), LEN);
    assert!(metadata.blocks() * 512 < 1 << 20, "the file is not sparse");
    assert_eq!(flash.get(0, HEADER.len()), HEADER);
    assert_eq!(flash.get(4096, 4), [1, 0, 0, 0]);
    assert_eq!(
        flash.get(8192 + 5 * 8, 11),
        [0, 0, 1, 0, 0, 0, 0, 0, 1, 2, 0]
    );
    assert_eq!(flash.get(INDEX, 8), [1, 1, 0, 0, 0, 0, 0, 0]);
    assert_eq!(flash.get(SLOTS, 2048), pattern(2048));
    assert_eq!(
        flash.get(SLOTS + 2048, 7),
        PARITY,
        "stored parity has changed its meaning"
    );
    assert_eq!(flash.get(SLOTS + 5 * 64 * CELLS + 2048, 2), [0, 0xff]);
    assert_eq!(flash.get(SLOTS + (65536 + 2) * CELLS, 6), b"serial");
}

/// How the spare area starts in a version 1 file when the page holds `pattern()`.
const PARITY: [u8; 7] = [0xff, 0xff, 0xff, 0xcb, 0x58, 0x28, 0x83];

#[test]
fn permanent_protection_is_kept() {
    let flash = Flash::new("F50D2G41XA", &[], &[]);
    let mut wire = flash.power_up();
    command(&mut wire, &[0x06], 0);
    command(&mut wire, &[0x2c, 0, 9, 0], 0);
    drop(wire);
    assert_eq!(flash.get(4096, 4), [0, 0, 0, 2]);
    assert!(flash.power_up().chip.is_permanently_locked(9 * 4));
}

#[test]
fn a_program_counts_only_once_its_index_entry_is_written() {
    let flash = Flash::new(PART, &pattern(512), &[]);
    let entry = flash.get(INDEX, 4);
    let before = read(&mut flash.power_up(), 0, 2048);
    program(
        &mut flash.power_up(),
        0,
        &[vec![0xff; 512], pattern(1536)].concat(),
    );
    assert_eq!(read(&mut flash.power_up(), 0, 2048).0[512..], pattern(1536));
    // This is the file as a kill just before the last write leaves it.
    flash.put(INDEX, &entry);
    assert_eq!(read(&mut flash.power_up(), 0, 2048), before);
}

#[test]
fn an_erase_is_kept() {
    let flash = Flash::new(PART, &pattern(2048), &[]);
    let mut wire = flash.power_up();
    wire.chip.flip_bits(Page::Array(0), 0, 3).unwrap();
    for bytes in [&[0x1f, 0xa0, 0][..], &[0x06], &[0xd8, 0, 0, 0]] {
        command(&mut wire, bytes, 0);
    }
    assert_eq!(flash.get(INDEX, 4), [0; 4]);
}

#[test]
fn damaged_files_are_refused() {
    for (at, byte, cause) in [
        (0, b'U', "not a SPI NAND image"),
        (8, 2, "format version 2"),
        (13, 8, "header is damaged"),
        (4095, 1, "header is damaged"),
        (39, b'A', "holds the part ZD35Q1GA, not ZD35Q1GC"),
        (INDEX + 4 * 7, 3, "index is damaged at row 7"),
        (INDEX + 4 * ROWS - 1, 3, "index is damaged at row 66047"),
        (LEN, 0, "too long"),
    ] {
        let flash = Flash::new(PART, &[], &[]);
        flash.put(at, &[byte]);
        flash.refused(cause);
    }
}

#[test]
fn truncated_files_are_refused() {
    let flash = Flash::new(PART, &[], &[]);
    for len in [LEN - 1, SLOTS, INDEX, 4096, 4095, 8] {
        flash.file().set_len(len).unwrap();
        flash.refused("truncated");
    }
    flash.file().set_len(0).unwrap();
    flash.refused("not a SPI NAND image");
}

#[test]
fn a_second_user_is_refused() {
    let flash = Flash::new(PART, &[], &[]);
    let _first = flash.power_up();
    flash.refused("in use");
}

#[test]
fn a_read_error_is_reported() {
    let flash = Flash::new(PART, &pattern(4096), &[]);
    let mut wire = flash.power_up();
    flash.file().set_len(SLOTS).unwrap();
    read(&mut wire, 1, 1);
    assert!(wire.chip.storage_mut().take_error().is_err());
}

#[test]
fn a_failed_creation_changes_nothing() {
    let flash = Flash::absent(PART);
    let all_but_one: Vec<u32> = (1..1024).collect();
    for (payload, bad) in [(vec![0; 64 * 2048 + 1], all_but_one), (vec![], vec![1024])] {
        assert!(programmer::create(flash.part, &flash.path, &payload, &bad).is_err());
        assert!(!flash.path.exists());
    }
    fs::write(&flash.path, "mine").unwrap();
    assert!(programmer::create(flash.part, &flash.path, &[], &[]).is_err());
    assert_eq!(fs::read(&flash.path).unwrap(), b"mine");
}
