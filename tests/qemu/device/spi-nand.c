/*
 * SPI NAND flash: an SSI peripheral around a chip model written in Rust
 *
 * SPDX-License-Identifier: GPL-2.0-only
 */

#include "qemu/osdep.h"
#include "hw/qdev-properties.h"
#include "hw/ssi/ssi.h"
#include "migration/vmstate.h"
#include "qapi/error.h"
#include "qemu/error-report.h"
#include "qemu/module.h"
#include "qemu/timer.h"
#include "spi-nand.h"

#define TYPE_SPI_NAND "spi-nand"
OBJECT_DECLARE_SIMPLE_TYPE(SPINANDState, SPI_NAND)

struct SPINANDState {
    SSIPeripheral parent_obj;

    SPINANDChip *chip;
    char *part;
    char *file;
    char *counters;
    char *fault;
    bool load_clears_cache;
};

void spi_nand_fatal(const char *message)
{
    error_report("%s", message);
    exit(EXIT_FAILURE);
}

static uint32_t spi_nand_transfer(SSIPeripheral *dev, uint32_t val)
{
    const SSIFormat *format = &dev->format;

    return spi_nand_chip_transfer(SPI_NAND(dev)->chip,
                                  qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL), val,
                                  format->hz, format->lines,
                                  format->tx, format->rx);
}

static int spi_nand_set_cs(SSIPeripheral *dev, bool level)
{
    if (level) {
        spi_nand_chip_deselect(SPI_NAND(dev)->chip,
                               qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL));
    }
    return 0;
}

static void spi_nand_realize(SSIPeripheral *dev, Error **errp)
{
    SPINANDState *s = SPI_NAND(dev);

    if (!s->part || !s->file) {
        error_setg(errp, "spi-nand needs its 'part' and 'file' properties");
        return;
    }
    s->chip = spi_nand_chip_open(s->part, s->file, s->counters, s->fault,
                                 s->load_clears_cache);
}

static const Property spi_nand_properties[] = {
    DEFINE_PROP_STRING("part", SPINANDState, part),
    DEFINE_PROP_STRING("file", SPINANDState, file),
    DEFINE_PROP_STRING("counters", SPINANDState, counters),
    DEFINE_PROP_STRING("fault", SPINANDState, fault),
    DEFINE_PROP_BOOL("load-clears-cache", SPINANDState, load_clears_cache,
                     false),
};

static const VMStateDescription vmstate_spi_nand = {
    .name = TYPE_SPI_NAND,
    .unmigratable = 1,
};

/* There is no reset handler: the chip has no reset pin. */
static void spi_nand_class_init(ObjectClass *klass, void *data)
{
    DeviceClass *dc = DEVICE_CLASS(klass);
    SSIPeripheralClass *k = SSI_PERIPHERAL_CLASS(klass);

    k->realize = spi_nand_realize;
    k->transfer = spi_nand_transfer;
    k->set_cs = spi_nand_set_cs;
    k->cs_polarity = SSI_CS_LOW;
    dc->desc = "SPI NAND flash";
    dc->vmsd = &vmstate_spi_nand;
    device_class_set_props(dc, spi_nand_properties);
}

static const TypeInfo spi_nand_types[] = {
    {
        .name = TYPE_SPI_NAND,
        .parent = TYPE_SSI_PERIPHERAL,
        .instance_size = sizeof(SPINANDState),
        .class_init = spi_nand_class_init,
    },
};

DEFINE_TYPES(spi_nand_types)
