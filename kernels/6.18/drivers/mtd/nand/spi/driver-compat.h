/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What the support for chip drivers needs of the core of Linux 6.18.y.
 */
#ifndef __SPINAND_DRIVER_COMPAT_H
#define __SPINAND_DRIVER_COMPAT_H

#include <linux/slab.h>

/* A stable update turned the member from a structure into a pointer to one. */
#define spinand_cache_templates(spinand) ({				\
	__auto_type member = &(spinand)->op_templates;			\
									\
	__builtin_choose_expr(sizeof(*member) == sizeof(void *), *member, member); \
})

/* The core has chosen the fastest. */
static inline void spinand_refine_read_op(struct spinand_device *spinand) { }

/* Another one brought this. */
#ifndef kzalloc_obj
#define kzalloc_obj(object)	kzalloc(sizeof(object), GFP_KERNEL)
#endif

#endif /* __SPINAND_DRIVER_COMPAT_H */
