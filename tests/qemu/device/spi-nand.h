/*
 * SPI NAND flash: the interface between the device and its chip model
 *
 * SPDX-License-Identifier: GPL-2.0-only
 */

#ifndef HW_BLOCK_SPI_NAND_H
#define HW_BLOCK_SPI_NAND_H

typedef struct SPINANDChip SPINANDChip;

/*
 * Defined in glue.rs. A chip lives until QEMU exits and takes one call at a
 * time, which the BQL ensures. Times are in nanoseconds. @counters and @fault
 * may be NULL.
 */
SPINANDChip *spi_nand_chip_open(const char *part, const char *file,
                                const char *counters, const char *fault,
                                bool load_clears_cache);
uint8_t spi_nand_chip_transfer(SPINANDChip *chip, uint64_t now, uint8_t byte,
                               uint32_t hz, uint8_t lines, bool tx, bool rx);
void spi_nand_chip_deselect(SPINANDChip *chip, uint64_t now);

/* Called by glue.rs when a file is refused or cannot be read or written. */
G_NORETURN void spi_nand_fatal(const char *message);

#endif
