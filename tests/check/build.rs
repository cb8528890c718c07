// SPDX-License-Identifier: GPL-2.0

//! Turns on every option of the driver, as Kconfig would.

fn main() {
    for option in [
        "ETRON",
        "ESMT",
        "ZETTA",
        "CASN",
        "TAKE_OVER",
        "PERMANENT_LOCK",
    ] {
        println!("cargo::rustc-check-cfg=cfg(CONFIG_MTD_SPI_NAND_RUST_{option})");
        println!("cargo::rustc-cfg=CONFIG_MTD_SPI_NAND_RUST_{option}");
    }
}
