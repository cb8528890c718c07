// SPDX-License-Identifier: GPL-2.0

//! The image file. `Documentation/driver-api/mtd/spi-nand-rust/boards.rst` defines its format.
//!
//! A killed process can leave a write unfinished, but only at a boundary between the host's pages.
//! So a page has two slots: its cells go to the one that is not in use, and then one small,
//! aligned write to the index puts that one in use.

use spinand_chip::{Part, Record, Storage, StorageFull, PAGES_PER_BLOCK};
use std::{
    fs::{File, TryLockError},
    io::{self, Read},
    os::unix::fs::FileExt,
    path::Path,
};

const MAGIC: &[u8; 8] = b"SPI-NAND";
const VERSION: u32 = 1;
const HEADER_LEN: usize = 4096;
const VERSION_AT: usize = 8;
const NAME_AT: usize = 32;
const NAME_LEN: usize = 32;
const OTP_ROWS: u32 = 512;

/// The chip's flags follow the header, and the blocks' flags start one header's length later.
const BLOCKS_AT: usize = 2 * HEADER_LEN;
const FLAGS_LEN: usize = 8;

// The bytes of an index entry.
const CELLS_SLOT: usize = 0;
const PROGRAMS: usize = 1;
const FAULTY_SECTORS: usize = 2;
const REFERENCE_SLOT: usize = 3;
const ENTRY_LEN: usize = 4;

fn rows(part: &Part) -> u32 {
    part.pages() + OTP_ROWS
}

fn entry_at(part: &Part, row: u32) -> usize {
    BLOCKS_AT + part.blocks as usize * FLAGS_LEN + row as usize * ENTRY_LEN
}

/// Returns where one of the four areas of slots has the slot of `row`.
fn slot_at(part: &Part, area: u8, row: u32) -> u64 {
    let start = entry_at(part, rows(part)).next_multiple_of(HEADER_LEN) as u64;
    start + (u64::from(area) * u64::from(rows(part)) + u64::from(row)) * part.cells() as u64
}

fn file_len(part: &Part) -> u64 {
    slot_at(part, 4, 0)
}

fn header(part: &Part) -> Vec<u8> {
    let mut header = MAGIC.to_vec();
    for word in [VERSION, part.blocks, PAGES_PER_BLOCK] {
        header.extend(word.to_le_bytes());
    }
    for size in [part.page_size, part.oob_size, part.cells()] {
        header.extend((size as u32).to_le_bytes());
    }
    header.extend(part.name.bytes());
    header.resize(HEADER_LEN, 0);
    header
}

fn refuse<T>(cause: impl Into<String>) -> io::Result<T> {
    Err(io::Error::new(io::ErrorKind::InvalidData, cause.into()))
}

fn check_header(part: &Part, found: &[u8]) -> io::Result<()> {
    if !found.starts_with(MAGIC) {
        return refuse("not a SPI NAND image file");
    } else if found.len() < HEADER_LEN {
        return refuse("truncated inside its header");
    }
    let version = u32::from_le_bytes(std::array::from_fn(|i| found[VERSION_AT + i]));
    let name = String::from_utf8_lossy(&found[NAME_AT..][..NAME_LEN]);
    let name = name.trim_end_matches('\0');
    if version != VERSION {
        refuse(format!(
            "has format version {version}; this release reads version {VERSION}"
        ))
    } else if name != part.name {
        refuse(format!(
            "holds the part {}, not {}",
            name.escape_debug(),
            part.name
        ))
    } else if found != header(part) {
        refuse("its header is damaged")
    } else {
        Ok(())
    }
}

/// Where a record is in the file.
enum Place {
    /// At this offset.
    Flags(usize),
    /// In a slot of this row, named by this byte of its index entry.
    Slot(u32, usize),
}

/// An open image file, locked against a second user.
pub struct Image {
    part: &'static Part,
    file: File,
    /// A copy of everything before the slots.
    tables: Vec<u8>,
    error: Option<io::Error>,
}

impl Image {
    /// Makes the file of a blank chip. Fails if `path` exists.
    pub fn create(part: &Part, path: &Path) -> io::Result<()> {
        let file = File::create_new(path)?;
        file.set_len(file_len(part))?;
        file.write_all_at(&header(part), 0)
    }

    /// Opens the file of a `part`, or says what is wrong with it.
    pub fn open(part: &'static Part, path: &Path) -> io::Result<Self> {
        let file = File::options().read(true).write(true).open(path)?;
        if !file.metadata()?.is_file() {
            return refuse("not a regular file");
        }
        match file.try_lock() {
            Err(TryLockError::WouldBlock) => return refuse("in use by another process"),
            result => result?,
        }

        let mut tables = Vec::new();
        (&file).take(slot_at(part, 0, 0)).read_to_end(&mut tables)?;
        check_header(part, &tables[..tables.len().min(HEADER_LEN)])?;
        let (len, wanted) = (file.metadata()?.len(), file_len(part));
        if len != wanted {
            let fault = if len < wanted {
                "truncated"
            } else {
                "too long"
            };
            return refuse(format!("{fault}: {len} bytes instead of {wanted}"));
        }

        let image = Self {
            part,
            file,
            tables,
            error: None,
        };
        let damaged = |&row: &u32| {
            let entry = image.entry(row);
            entry[CELLS_SLOT] > 2 || entry[REFERENCE_SLOT] > 2
        };
        match (0..rows(part)).find(damaged) {
            Some(row) => refuse(format!("its index is damaged at row {row}")),
            None => Ok(image),
        }
    }

    /// Returns the first I/O error since the last call. The model has no way to pass one on.
    pub fn take_error(&mut self) -> io::Result<()> {
        self.error.take().map_or(Ok(()), Err)
    }

    fn note(&mut self, result: io::Result<()>) -> Result<(), StorageFull> {
        result.map_err(|error| {
            self.error.get_or_insert(error);
            StorageFull
        })
    }

    fn place(&self, record: Record) -> Place {
        match record {
            Record::Device => Place::Flags(HEADER_LEN),
            Record::Block(block) => Place::Flags(BLOCKS_AT + block as usize * FLAGS_LEN),
            Record::Page(row) => Place::Slot(row, CELLS_SLOT),
            Record::Reference(row) => Place::Slot(row, REFERENCE_SLOT),
        }
    }

    fn entry(&self, row: u32) -> [u8; ENTRY_LEN] {
        std::array::from_fn(|i| self.tables[entry_at(self.part, row) + i])
    }

    /// Returns where slot 1 or 2 of a row's cells or reference is.
    fn slot(&self, row: u32, kind: usize, slot: u8) -> u64 {
        slot_at(
            self.part,
            2 * u8::from(kind == REFERENCE_SLOT) + slot - 1,
            row,
        )
    }

    fn update_tables(&mut self, at: usize, bytes: &[u8]) -> Result<(), StorageFull> {
        self.note(self.file.write_all_at(bytes, at as u64))?;
        self.tables[at..][..bytes.len()].copy_from_slice(bytes);
        Ok(())
    }

    fn contains(&self, record: Record) -> bool {
        match self.place(record) {
            Place::Flags(at) => self.tables[at..][..FLAGS_LEN] != [0; FLAGS_LEN],
            Place::Slot(row, kind) => self.entry(row)[kind] != 0,
        }
    }
}

// The model's record of a page is its cells, its program count and its faulty sectors.
impl Storage for Image {
    fn read(&mut self, record: Record, bytes: &mut [u8]) -> bool {
        if !self.contains(record) {
            return false;
        }
        match self.place(record) {
            Place::Flags(at) => bytes.copy_from_slice(&self.tables[at..][..FLAGS_LEN]),
            Place::Slot(row, kind) => {
                let entry = self.entry(row);
                let (cells, trailer) = bytes.split_at_mut(self.part.cells());
                trailer.copy_from_slice(&[entry[PROGRAMS], entry[FAULTY_SECTORS]]);
                let _ = self.note(
                    self.file
                        .read_exact_at(cells, self.slot(row, kind, entry[kind])),
                );
            }
        }
        true
    }

    fn write(&mut self, record: Record, bytes: &[u8]) -> Result<(), StorageFull> {
        match self.place(record) {
            Place::Flags(at) => self.update_tables(at, &bytes[..FLAGS_LEN]),
            Place::Slot(row, kind) => {
                let mut entry = self.entry(row);
                let (cells, trailer) = bytes.split_at(self.part.cells());
                entry[kind] = if entry[kind] == 1 { 2 } else { 1 };
                if kind == CELLS_SLOT {
                    entry[PROGRAMS..=FAULTY_SECTORS].copy_from_slice(trailer);
                }
                self.note(
                    self.file
                        .write_all_at(cells, self.slot(row, kind, entry[kind])),
                )?;
                self.update_tables(entry_at(self.part, row), &entry)
            }
        }
    }

    fn remove(&mut self, record: Record) -> bool {
        if !self.contains(record) {
            return false;
        }
        let (at, len) = match self.place(record) {
            Place::Flags(at) => (at, FLAGS_LEN),
            Place::Slot(row, CELLS_SLOT) => (entry_at(self.part, row), REFERENCE_SLOT),
            Place::Slot(row, kind) => (entry_at(self.part, row) + kind, 1),
        };
        let _ = self.update_tables(at, &[0; FLAGS_LEN][..len]);
        true
    }

    fn clear(&mut self) {
        let _ = self.update_tables(HEADER_LEN, &vec![0; self.tables.len() - HEADER_LEN]);
    }
}
