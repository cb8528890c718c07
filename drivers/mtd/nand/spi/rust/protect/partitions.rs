// SPDX-License-Identifier: GPL-2.0

//! The partitions that the device tree wants locked.
//!
//! MTD parses partitions only as it registers them, when UBI may already be writing. The driver has
//! to know before it unlocks anything, so it reads the nodes itself.

use crate::parts::lock_table::Table;
use core::ops::Range;
use kernel::{
    mtd::spinand::{
        Geometry,
        Node, //
    },
    prelude::*, //
};

/// Partitions may be nested. Nobody nests them this deep.
const MAX_DEPTH: u32 = 4;

/// Reads a partition's offset and size from a `reg` of one or two cells each.
fn reg(parent: &Node, node: &Node) -> Option<(u64, u64)> {
    let wide_offset = parent.cells(c"#address-cells") == Some([2]);
    let join = |high: u32, low: u32| (u64::from(high) << 32) | u64::from(low);
    // Reading more cells than there are fails.
    if let Some([a, b, c, d]) = node.cells(c"reg") {
        Some((join(a, b), join(c, d)))
    } else if let Some([a, b, c]) = node.cells(c"reg") {
        Some(if wide_offset {
            (join(a, b), c.into())
        } else {
            (a.into(), join(b, c))
        })
    } else {
        let [offset, size] = node.cells(c"reg")?;
        Some((offset.into(), size.into()))
    }
}

fn collect(node: &Node, bytes: Range<u64>, depth: u32, found: &mut KVec<Range<u64>>) -> Result {
    let table = node.child(c"partitions");
    let table = table.as_ref().unwrap_or(node);
    for child in table.children() {
        let Some((offset, size)) = reg(table, &child) else {
            continue;
        };
        let start = bytes.start.saturating_add(offset).min(bytes.end);
        let end = match size {
            0 => bytes.end,
            _ => start.saturating_add(size).min(bytes.end),
        };
        if child.has(c"lock") {
            found.push(start..end, GFP_KERNEL)?;
        } else if depth < MAX_DEPTH {
            collect(&child, start..end, depth + 1, found)?;
        }
    }
    Ok(())
}

/// The partitions with the `lock` property.
pub(super) struct Locked {
    bytes: KVec<Range<u64>>,
    block_shift: u32,
}

impl Locked {
    pub(super) fn read(flash: Option<&Node>, geometry: &Geometry) -> Result<Self> {
        let block_shift = geometry.page_size.ilog2() + geometry.pages_per_block.ilog2();
        let mut bytes = KVec::new();
        if let Some(node) = flash {
            let size = u64::from(geometry.blocks) << block_shift;
            collect(node, 0..size, 0, &mut bytes)?;
        }
        Ok(Self { bytes, block_shift })
    }

    pub(super) fn is_empty(&self) -> bool {
        self.bytes.is_empty()
    }

    pub(super) fn clear(&mut self) {
        self.bytes = KVec::new();
    }

    fn in_bytes(&self, blocks: &Range<u32>) -> Range<u64> {
        u64::from(blocks.start) << self.block_shift..u64::from(blocks.end) << self.block_shift
    }

    /// The partitions that are not wholly within `blocks`.
    pub(super) fn outside(&self, blocks: &Range<u32>) -> impl Iterator<Item = &Range<u64>> {
        let Range { start, end } = self.in_bytes(blocks);
        self.bytes
            .iter()
            .filter(move |p| p.start < start || p.end > end)
    }

    /// Whether whole partitions make up `blocks`, with nothing else in between.
    fn make_up(&self, blocks: &Range<u32>) -> bool {
        let Range { start, end } = self.in_bytes(blocks);
        let mut at = start;
        while let Some(next) = self
            .bytes
            .iter()
            .find(|p| p.contains(&at) && p.start >= start && p.end <= end)
        {
            at = next.end;
        }
        at == end
    }

    /// The range bits that lock the most of the partitions, and nothing else.
    pub(super) fn best_setting(&self, table: Table, blocks: u32) -> u8 {
        table
            .largest(blocks, &|range| self.make_up(range))
            .unwrap_or(0)
    }
}
