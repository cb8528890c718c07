// SPDX-License-Identifier: GPL-2.0

//! The functions that `device/spi-nand.h` declares.

use crate::wire::{Transfer, Wire};
use std::{
    ffi::{c_char, CStr, CString, OsStr},
    fs::File,
    io,
    os::unix::{ffi::OsStrExt, fs::FileExt},
    path::{Path, PathBuf},
};

extern "C" {
    /// Reports an error and ends QEMU. `message` must be a C string.
    fn spi_nand_fatal(message: *const c_char) -> !;
}

fn or_exit<T>(path: &Path, result: io::Result<T>) -> T {
    result.unwrap_or_else(|error| {
        let message = CString::new(format!("{}: {error}", path.display())).unwrap_or_default();
        // SAFETY: `message` is a C string, and lives until the process ends.
        unsafe { spi_nand_fatal(message.as_ptr()) }
    })
}

/// The C side's `SPINANDChip`.
struct Device {
    wire: Wire,
    path: PathBuf,
    counters: Option<(File, PathBuf)>,
}

impl Device {
    fn flush(&mut self) {
        or_exit(&self.path, self.wire.chip.storage_mut().take_error());
        if let Some((file, path)) = &self.counters {
            // This is one write of less than a page, which a kill cannot cut short.
            or_exit(path, file.write_all_at(self.wire.counters().as_bytes(), 0));
        }
    }
}

/// Opens a chip, or ends QEMU with the cause.
///
/// # Safety
///
/// `part` and `file` must be C strings, and `counters` and `fault` C strings or null.
#[no_mangle]
unsafe extern "C" fn spi_nand_chip_open(
    part: *const c_char,
    file: *const c_char,
    counters: *const c_char,
    fault: *const c_char,
    load_clears_cache: bool,
) -> Box<Device> {
    // SAFETY: The caller passes C strings, and `counters` and `fault` are used only if they are not
    // null. None is used after this function returns.
    let (part, file, counters, fault) = unsafe {
        let fault = (!fault.is_null()).then(|| CStr::from_ptr(fault));
        let counters = (!counters.is_null()).then(|| CStr::from_ptr(counters));
        (CStr::from_ptr(part), CStr::from_ptr(file), counters, fault)
    };
    let to_path = |name: &CStr| PathBuf::from(OsStr::from_bytes(name.to_bytes()));
    let path = to_path(file);
    let chip = crate::part(&part.to_string_lossy()).and_then(|part| crate::open(part, &path));
    let mut chip = or_exit(&path, chip);
    chip.faults.stale_cache &= !load_clears_cache;
    let mut wire = Wire::new(chip);
    if let Some(fault) = fault {
        or_exit(&path, wire.set_fault(&fault.to_string_lossy()));
    }
    let mut device = Box::new(Device {
        wire,
        path,
        counters: counters
            .map(to_path)
            .map(|path| (or_exit(&path, File::create(&path)), path)),
    });
    device.flush();
    device
}

/// Runs one transfer. `lines`, `tx` and `rx` are those of QEMU's `SSIFormat`.
#[no_mangle]
extern "C" fn spi_nand_chip_transfer(
    device: &mut Device,
    now: u64,
    byte: u8,
    hz: u32,
    lines: u8,
    tx: bool,
    rx: bool,
) -> u8 {
    let transfer = match (lines, tx, rx) {
        (0, ..) | (1, true, true) => Transfer::Duplex(byte),
        (_, true, _) => Transfer::Send(byte, lines),
        (_, false, true) => Transfer::Receive(lines),
        (_, false, false) => Transfer::Dummy,
    };
    device.wire.transfer(now, hz, transfer)
}

/// Raises CS#.
#[no_mangle]
extern "C" fn spi_nand_chip_deselect(device: &mut Device, now: u64) {
    device.wire.deselect(now);
    device.flush();
}
