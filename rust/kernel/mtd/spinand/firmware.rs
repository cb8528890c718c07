// SPDX-License-Identifier: GPL-2.0

//! What the device tree or other firmware says about a chip.

use super::Device;
use crate::{
    device::property::FwNode,
    sync::aref::ARef, //
};
use core::ffi::CStr;

/// The firmware node of a chip, or a node below it.
pub struct Node(ARef<FwNode>);

impl Device<'_> {
    /// The chip's node. One that board code has created may have none.
    pub fn node(&self) -> Option<Node> {
        self.as_ref().fwnode().map(|node| Node(node.into()))
    }
}

impl Node {
    /// Whether it has this property.
    pub fn has(&self, property: &CStr) -> bool {
        self.0.property_present(property)
    }

    /// Whether this is one of its compatibles.
    pub fn is_compatible(&self, compatible: &CStr) -> bool {
        (self.0.property_match_string(c"compatible", compatible)).is_ok()
    }

    /// The first `N` cells of a property, if it has so many.
    pub fn cells<const N: usize>(&self, property: &CStr) -> Option<[u32; N]> {
        self.0.property_read(property).optional()
    }

    /// The child with this name.
    pub fn child(&self, name: &CStr) -> Option<Self> {
        self.0.get_child_by_name(name).map(Self)
    }

    /// Its children.
    pub fn children(&self) -> impl Iterator<Item = Self> + '_ {
        self.0.children().map(Self)
    }
}
