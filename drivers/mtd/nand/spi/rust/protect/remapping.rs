// SPDX-License-Identifier: GPL-2.0

//! MediaTek's block remapping (NMBM and BMT), which OpenWrt puts over the MTD operations.
//!
//! It takes any failed write or erase for wear, and carries on in a spare block. A locked block
//! would so be replaced, and its data would be gone from view. It also passes locks on without
//! translating their addresses.

use kernel::{
    mtd::spinand::Device,
    prelude::*, //
};

/// Whether the chip's node asks for remapping.
pub(crate) fn is_remapped(dev: &Device<'_>) -> bool {
    let schemes = [c"mediatek,nmbm", c"mediatek,bmt-v2", c"mediatek,bbt"];
    dev.node()
        .is_some_and(|node| schemes.iter().any(|scheme| node.has(scheme)))
}

/// Fails, and says why, if the chip's node asks for remapping.
pub(super) fn check_lock_holds(dev: &Device<'_>) -> Result {
    if is_remapped(dev) {
        dev.error(fmt!(
            "a lock cannot hold under MediaTek's block remapping; make the partition read-only\n"
        ));
        return Err(EOPNOTSUPP);
    }
    Ok(())
}
