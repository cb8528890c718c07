// SPDX-License-Identifier: GPL-2.0

//! A chip's firmware nodes, straight from C: `FwNode` is missing, or takes another `CStr`.

use super::Device;
use core::{
    ffi::CStr,
    iter,
    ptr::{
        self,
        NonNull, //
    },
};

/// A node of the device tree, or of other firmware.
///
/// # Invariants
///
/// It owns a reference to a valid node.
pub struct Node(NonNull<bindings::fwnode_handle>);

impl Device<'_> {
    /// Returns the chip's node, if it has one.
    pub fn node(&self) -> Option<Node> {
        // SAFETY: The SPI device is valid, and so is its node unless that is null.
        // INVARIANT: This takes a reference.
        unsafe {
            let node = bindings::__dev_fwnode(&raw mut (*self.spi()).dev);
            NonNull::new(bindings::fwnode_handle_get(node)).map(Node)
        }
    }
}

impl Node {
    /// Whether the property is there.
    pub fn has(&self, property: &CStr) -> bool {
        // SAFETY: The node and the string are valid.
        unsafe { bindings::fwnode_property_present(self.0.as_ptr(), property.as_ptr().cast()) }
    }

    /// Whether its `compatible` lists this.
    pub fn is_compatible(&self, compatible: &CStr) -> bool {
        let (name, value) = (c"compatible".as_ptr().cast(), compatible.as_ptr().cast());
        // SAFETY: The node and the strings are valid.
        unsafe { bindings::fwnode_property_match_string(self.0.as_ptr(), name, value) >= 0 }
    }

    /// Reads the start of a property that has at least `N` cells.
    pub fn cells<const N: usize>(&self, property: &CStr) -> Option<[u32; N]> {
        let (node, name, mut cells) = (self.0.as_ptr(), property.as_ptr().cast(), [0; N]);
        // SAFETY: The node and the string are valid, and there is room for `N` cells.
        let ret =
            unsafe { bindings::fwnode_property_read_u32_array(node, name, cells.as_mut_ptr(), N) };
        (ret == 0).then_some(cells)
    }

    /// Finds a child by name.
    pub fn child(&self, name: &CStr) -> Option<Self> {
        // SAFETY: The node and the string are valid.
        let child =
            unsafe { bindings::fwnode_get_named_child_node(self.0.as_ptr(), name.as_ptr().cast()) };
        // INVARIANT: The child comes with a reference.
        NonNull::new(child).map(Self)
    }

    fn child_after(&self, previous: Option<&Self>) -> Option<Self> {
        let previous = previous.map_or(ptr::null_mut(), |node| node.0.as_ptr());
        // SAFETY: This node is valid, and `previous` is null or valid. The callee drops the
        // reference that is taken here.
        let next = unsafe {
            let previous = bindings::fwnode_handle_get(previous);
            bindings::fwnode_get_next_child_node(self.0.as_ptr(), previous)
        };
        // INVARIANT: The child comes with a reference.
        NonNull::new(next).map(Self)
    }

    /// Goes through its children.
    pub fn children(&self) -> impl Iterator<Item = Self> + '_ {
        iter::successors(self.child_after(None), |child| {
            self.child_after(Some(child))
        })
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        // SAFETY: By the type invariant, there is a reference to give up.
        unsafe { bindings::spinand_fwnode_put(self.0.as_ptr()) }
    }
}
