/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What the support for chip drivers needs of the core, and kernels differ in.
 */
#ifndef __SPINAND_DRIVER_COMPAT_H
#define __SPINAND_DRIVER_COMPAT_H

/* The read, load and random load operations that the core has chosen */
#define spinand_cache_templates(spinand)	(&(spinand)->ssdr_op_templates)

/* The core has chosen the fastest. */
static inline void spinand_refine_read_op(struct spinand_device *spinand) { }

#endif /* __SPINAND_DRIVER_COMPAT_H */
