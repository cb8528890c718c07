// SPDX-License-Identifier: GPL-2.0

//! Prints a line for the part that is named, with what the host's scripts need to know of it.

use spinand_chip::Part;

fn main() -> Result<(), &'static str> {
    let name = std::env::args().nth(1).ok_or("usage: facts PART")?;
    let part = Part::by_name(&name).ok_or("no such part")?;
    let marker_pages: Vec<_> = part.marker_pages.iter().map(u32::to_string).collect();
    println!(
        "{} {} {} {} {} {} {}",
        part.page_size,
        part.oob_size,
        part.blocks,
        marker_pages.join(","),
        part.max_hz,
        part.planes,
        u8::from(part.has_quad_enable()),
    );
    Ok(())
}
