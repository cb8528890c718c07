// SPDX-License-Identifier: GPL-2.0

//! The partitions that the device tree wants locked.
//!
//! MTD parses partitions only as it registers them, when UBI may already be writing. The driver has
//! to know before it unlocks anything, so it reads the nodes itself.

use crate::lock_table::Table;
use core::ops::Range;
use kernel::{
    device::property::FwNode,
    mtd::spinand::Geometry,
    prelude::*, //
};

/// Partitions may be nested. Nobody nests them this deep.
const MAX_DEPTH: u32 = 4;

/// Reads a partition's offset and size from a `reg` of one or two cells each.
fn reg(parent: &FwNode, node: &FwNode) -> Option<(u64, u64)> {
    let address_cells = parent.property_read::<u32>(c"#address-cells").or(1) as usize;
    let len = node.property_count_elem::<u32>(c"reg").ok()?;
    let cells = node.property_read_array_vec::<u32>(c"reg", len.min(4));
    let cells = cells.ok()?.optional()?;
    let (offset, size) = cells.split_at_checked(address_cells)?;
    let number = |cells: &[u32]| cells.iter().fold(0, |n, &cell| (n << 32) | u64::from(cell));
    (!size.is_empty()).then(|| (number(offset), number(size)))
}

fn collect(node: &FwNode, bytes: Range<u64>, depth: u32, found: &mut KVec<Range<u64>>) -> Result {
    let table = node.get_child_by_name(c"partitions");
    let table = table.as_deref().unwrap_or(node);
    for child in table.children() {
        let Some((offset, size)) = reg(table, &child) else {
            continue;
        };
        let start = bytes.start.saturating_add(offset).min(bytes.end);
        let end = match size {
            0 => bytes.end,
            _ => start.saturating_add(size).min(bytes.end),
        };
        if child.property_present(c"lock") {
            found.push(start..end, GFP_KERNEL)?;
        } else if depth < MAX_DEPTH {
            collect(&child, start..end, depth + 1, found)?;
        }
    }
    Ok(())
}

/// The partitions with the `lock` property.
pub(crate) struct Locked {
    bytes: KVec<Range<u64>>,
    block_shift: u32,
}

impl Locked {
    pub(crate) fn read(flash: Option<&FwNode>, geometry: &Geometry) -> Result<Self> {
        let block_shift = geometry.page_size.ilog2() + geometry.pages_per_block.ilog2();
        let mut bytes = KVec::new();
        if let Some(node) = flash {
            let size = u64::from(geometry.blocks) << block_shift;
            collect(node, 0..size, 0, &mut bytes)?;
        }
        Ok(Self { bytes, block_shift })
    }

    fn in_bytes(&self, blocks: &Range<u32>) -> Range<u64> {
        u64::from(blocks.start) << self.block_shift..u64::from(blocks.end) << self.block_shift
    }

    /// The partitions that are not wholly within `blocks`.
    pub(crate) fn outside(&self, blocks: &Range<u32>) -> impl Iterator<Item = &Range<u64>> {
        let Range { start, end } = self.in_bytes(blocks);
        (self.bytes.iter()).filter(move |p| p.start < start || p.end > end)
    }

    /// Whether whole partitions make up `blocks`, with nothing else in between.
    fn make_up(&self, blocks: &Range<u32>) -> bool {
        let Range { start, end } = self.in_bytes(blocks);
        let mut at = start;
        while let Some(next) =
            (self.bytes.iter()).find(|p| p.contains(&at) && p.start >= start && p.end <= end)
        {
            at = next.end;
        }
        at == end
    }

    /// The range bits that lock the most of the partitions, and nothing else.
    pub(crate) fn best_setting(&self, table: Table, blocks: u32) -> u8 {
        table
            .settings(blocks)
            .filter(|(_, range)| !range.is_empty() && self.make_up(range))
            .max_by_key(|(_, range)| range.len())
            .map_or(0, |(bits, _)| bits)
    }
}
