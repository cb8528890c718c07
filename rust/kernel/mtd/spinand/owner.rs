// SPDX-License-Identifier: GPL-2.0

//! Registration for the module that `#[vtable]` names as a driver's owner.

use super::{
    Driver,
    Registration, //
};
use crate::{
    prelude::*,
    ModuleMetadata, //
};

impl Registration {
    /// Registers `T` as [`Self::with_owner`] does, for the module that implements it.
    pub fn new<T: Driver>() -> Result<Self> {
        Self::register::<T>(T::OwnerModule::THIS_MODULE.as_ptr())
    }
}
