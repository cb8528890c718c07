// SPDX-License-Identifier: GPL-2.0

//! Here `#[vtable]` names no owner, so there is only [`super::Registration::with_owner`].
