// SPDX-License-Identifier: GPL-2.0

//! The fixed partitions in the device tree.
//!
//! MTD parses partitions only as it registers them, when UBI may already be writing. The driver has
//! to know before it unlocks anything, so it reads the nodes itself.

use core::ops::Range;
use kernel::mtd::spinand::{
    Device,
    Geometry,
    Node, //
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

/// Calls `visit` with the node and the bytes of each partition below `node`, which has `bytes`.
fn walk(node: &Node, bytes: Range<u64>, depth: u32, visit: &mut dyn FnMut(&Node, Range<u64>)) {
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
        visit(&child, start..end);
        if depth < MAX_DEPTH {
            walk(&child, start..end, depth + 1, visit);
        }
    }
}

/// Calls `visit` with the node and the whole blocks of each partition, nested ones included.
///
/// A block that a partition has only part of is left out. MTD makes such a partition read-only.
pub(crate) fn for_each(
    dev: &Device<'_>,
    geometry: &Geometry,
    visit: &mut dyn FnMut(&Node, Range<u32>),
) {
    let Some(flash) = dev.node() else {
        return;
    };
    let shift = geometry.page_size.ilog2() + geometry.pages_per_block.ilog2();
    let size = u64::from(geometry.blocks) << shift;
    walk(&flash, 0..size, 0, &mut |node, bytes| {
        let first = (bytes.start + (1 << shift) - 1) >> shift;
        visit(node, first as u32..(bytes.end >> shift) as u32);
    });
}
