// SPDX-License-Identifier: GPL-2.0

//! The names of the parts that get more than a brief test. `scripts/lib/chips.sh` reads them too.

/// One part for each datasheet, with 4 KiB pages and two planes among them.
pub const FAMILIES: &[&str] = &["EM78E044VCE-H", "EM73C044VCG-H", "F50D2G41XA", "ZD35Q1GC"];

/// One part of each family, with a datasheet or without. The largest part is among them.
pub const REPRESENTATIVES: &[&str] = &[
    "EM78F044VCC-H",
    "EM73C044VCG-H",
    "EM73C044SNB",
    "EM73C044VCF",
    "F50D2G41XA",
    "F50L1G41A",
    "F50L2G41KA",
    "F50L1G41LB",
    "F50L2G41XA",
    "F50L4G41XB",
    "ZD35Q1GC",
    "ZD35Q2GA",
];
