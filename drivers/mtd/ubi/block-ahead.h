/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef __UBI_BLOCK_AHEAD_H__
#define __UBI_BLOCK_AHEAD_H__

#include <linux/types.h>

struct request;
struct ubi_volume_desc;
struct ubi_volume_info;
struct ubiblock_ahead;

struct ubiblock_ahead *ubiblock_ahead_create(const struct ubi_volume_info *vi);
void ubiblock_ahead_destroy(struct ubiblock_ahead *ahead);
void ubiblock_ahead_close(struct ubiblock_ahead *ahead);
bool ubiblock_ahead_begin(struct ubiblock_ahead *ahead, struct ubi_volume_desc *desc,
			  struct request *req);
void ubiblock_ahead_end(struct ubiblock_ahead *ahead);

#endif /* __UBI_BLOCK_AHEAD_H__ */
