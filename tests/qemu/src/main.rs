// SPDX-License-Identifier: GPL-2.0

//! Makes and checks image files.

use spinand_chip::{Page, PAGES_PER_BLOCK};
use spinand_qemu::{open, part, programmer};
use std::{env, error::Error, fs, io, path::Path, process::ExitCode};

const USAGE: &str = "usage: spinand-image create PART FILE [PAYLOAD [BAD-BLOCK...]]
       spinand-image check PART FILE
       spinand-image flip PART FILE ROW COLUMN BITS    (inverts so many bits, from that byte on)
       spinand-image geometry PART    (prints page size, block size and blocks)";

fn about(file: &str) -> impl Fn(io::Error) -> String + '_ {
    move |error| format!("{file}: {error}")
}

fn run(args: &[&str]) -> Result<(), Box<dyn Error>> {
    match *args {
        ["create", name, file, ref rest @ ..] => {
            let payload = match rest.first() {
                Some(payload) => fs::read(payload).map_err(about(payload))?,
                None => Vec::new(),
            };
            let bad = (rest.iter().skip(1))
                .map(|word| {
                    word.parse()
                        .map_err(|_| format!("'{word}' is not a block number"))
                })
                .collect::<Result<Vec<u32>, _>>()?;
            programmer::create(part(name)?, Path::new(file), &payload, &bad)
                .map_err(about(file))?;
        }
        ["check", name, file] => {
            open(part(name)?, Path::new(file)).map_err(about(file))?;
        }
        ["flip", name, file, row, column, bits] => {
            let (row, column, bits): (u32, u16, u16) =
                (row.parse()?, column.parse()?, bits.parse()?);
            let mut chip = open(part(name)?, Path::new(file)).map_err(about(file))?;
            // The last bit goes first, so that a refusal changes nothing.
            for bit in (0..bits).rev() {
                let column = usize::from(column) + usize::from(bit / 8);
                let flipped = chip.flip_bit(Page::Array(row), column, (bit % 8) as u8);
                chip.storage_mut().take_error().map_err(about(file))?;
                flipped.map_err(|_| format!("{name} has no column {column} in row {row}"))?;
            }
        }
        ["geometry", name] => {
            let part = part(name)?;
            let block_size = part.page_size * PAGES_PER_BLOCK as usize;
            println!("{} {block_size} {}", part.page_size, part.blocks);
        }
        _ => return Err(USAGE.into()),
    }
    Ok(())
}

fn main() -> ExitCode {
    let args: Option<Vec<_>> = env::args_os()
        .skip(1)
        .map(|arg| arg.into_string().ok())
        .collect();
    let result = match args {
        Some(args) => run(&args.iter().map(String::as_str).collect::<Vec<_>>()),
        None => Err("an argument is not UTF-8".into()),
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}
