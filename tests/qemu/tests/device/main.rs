// SPDX-License-Identifier: GPL-2.0

//! Tests of the image format and of the bus decoder.

mod bus;
mod format;

use spinand_chip::{Part, Timing};
use spinand_qemu::{
    programmer,
    wire::{Transfer, Wire},
};
use std::{
    fs,
    path::{Path, PathBuf},
    sync::atomic::{AtomicU32, Ordering},
};

/// An image file that goes with the test.
struct Flash {
    part: &'static Part,
    path: PathBuf,
}

impl Flash {
    /// Picks a name that no file has.
    fn absent(part: &str) -> Self {
        static COUNT: AtomicU32 = AtomicU32::new(0);
        let name = format!(
            "{}-{}",
            std::process::id(),
            COUNT.fetch_add(1, Ordering::Relaxed)
        );
        Self {
            part: spinand_qemu::part(part).unwrap(),
            path: Path::new(env!("CARGO_TARGET_TMPDIR")).join(name),
        }
    }

    fn new(part: &str, payload: &[u8], bad: &[u32]) -> Self {
        let flash = Self::absent(part);
        programmer::create(flash.part, &flash.path, payload, bad).unwrap();
        flash
    }

    fn power_up(&self) -> Wire {
        let mut chip = spinand_qemu::open(self.part, &self.path).unwrap();
        chip.faults.timing = Timing::Instant;
        Wire::new(chip)
    }
}

impl Drop for Flash {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.path);
    }
}

/// Runs a command on one line, and returns the `len` bytes that follow `bytes`.
fn command(wire: &mut Wire, bytes: &[u8], len: usize) -> Vec<u8> {
    let mut answer: Vec<u8> = (bytes.iter().copied().chain(vec![0; len]))
        .map(|byte| wire.transfer(0, 0, Transfer::Duplex(byte)))
        .collect();
    wire.deselect(0);
    answer.split_off(bytes.len())
}

/// Reads the start of a page in plane 0. Returns it with the ECC status.
fn read(wire: &mut Wire, row: u8, len: usize) -> (Vec<u8>, u8) {
    command(wire, &[0x13, 0, 0, row], 0);
    command(wire, &[0x0f, 0xc0], 1);
    let status = command(wire, &[0x0f, 0xc0], 1)[0];
    (command(wire, &[0x03, 0, 0, 0], len), status >> 4)
}

fn pattern(len: usize) -> Vec<u8> {
    (0..len).map(|index| (index % 251) as u8).collect()
}
