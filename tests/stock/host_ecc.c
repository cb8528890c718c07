// SPDX-License-Identifier: GPL-2.0
/*
 * A host ECC engine that plays one of the kernel's: its OOB layout, where it keeps
 * the marker, and what its driver does differently from the others. Each sector's
 * parity is a hash, which corrects one bit by trial and detects more.
 *
 * mt7986	spi-mtk-snfi. Each sector is followed by its 8 OOB bytes and its parity,
 *		also in a raw access. Bytes are swapped so that the marker stays in place
 * mt7622	the same without that swap, so the chip's marker holds user data
 * qpic		spi-qpic-snand with our patch. Only a raw write of a whole page stores the
 *		marker, and no other OOB byte. A read of the marker shows it twice. An OOB
 *		write leaves the data erased, and an erased page must have no flip
 * mxic		ecc-mxic, pipelined. It holds a lock from prepare to finish, and leaves
 *		a raw access alone
 */

#include <linux/delay.h>
#include <linux/module.h>
#include <linux/mtd/nand.h>
#include <linux/platform_device.h>
#include <linux/string.h>
#include <linux/unaligned.h>
#include <linux/xxhash.h>

#define SECTOR		512
#define PARITY_LEN	4
#define MTK_FDM_LEN	8

enum { MT7986, MT7622, QPIC, MXIC };

static const char * const names[] = { "mt7986", "mt7622", "qpic", "mxic" };

static char *play = "mt7986";
module_param(play, charp, 0);
MODULE_PARM_DESC(play, "mt7986, mt7622, qpic or mxic");

static unsigned int linger_ms;
module_param(linger_ms, uint, 0644);
MODULE_PARM_DESC(linger_ms, "How long a read is kept from running once it has counted its errors");

static int engine;
static DEFINE_MUTEX(mxic_lock);

/* The page as users see it, and as the chip has it. Each is followed by its OOB area. */
static u8 logical[SZ_8K] __aligned(8), physical[SZ_8K] __aligned(8);

/* The tests have one chip. */
static struct nand_ecc_req_tweak_ctx tweak;
static unsigned int page_size, oob_size, sectors, spare_len;

static bool is_mtk(void)
{
	return engine == MT7986 || engine == MT7622;
}

/* Where a sector's parity is in the logical OOB area */
static unsigned int parity_offset(unsigned int sector)
{
	if (is_mtk())
		return sectors * MTK_FDM_LEN + sector * (spare_len - MTK_FDM_LEN);

	return (sector + 1) * spare_len - PARITY_LEN;
}

static int host_ecc_ooblayout_ecc(struct mtd_info *mtd, int section, struct mtd_oob_region *region)
{
	if (engine == MXIC && section < sectors)
		*region = (struct mtd_oob_region) { parity_offset(section), PARITY_LEN };
	else if (engine == QPIC && !section)
		*region = (struct mtd_oob_region) { 0, parity_offset(sectors - 2) + PARITY_LEN };
	else
		return -ERANGE;

	return 0;
}

static int host_ecc_ooblayout_free(struct mtd_info *mtd, int section, struct mtd_oob_region *region)
{
	unsigned int marker = section ? 0 : 2;

	if (section >= (engine == QPIC ? 1 : sectors))
		return -ERANGE;

	if (is_mtk()) {
		region->offset = section * MTK_FDM_LEN + 1;
		region->length = MTK_FDM_LEN - 1;
	} else if (engine == QPIC) {
		region->offset = (sectors - 1) * spare_len;
		region->length = spare_len - PARITY_LEN;
	} else {
		region->offset = section * spare_len + marker;
		region->length = spare_len - PARITY_LEN - marker;
	}

	return 0;
}

static const struct mtd_ooblayout_ops host_ecc_ooblayout = {
	.ecc = host_ecc_ooblayout_ecc,
	.free = host_ecc_ooblayout_free,
};

/* Like most real engines, it leaves its type out of the context. */
static int host_ecc_init_ctx(struct nand_device *nand)
{
	page_size = nanddev_page_size(nand);
	oob_size = nanddev_per_page_oobsize(nand);
	sectors = page_size / SECTOR;
	spare_len = oob_size / sectors;

	nand->ecc.ctx.conf.step_size = SECTOR;
	/* It sizes its ECC by what the board or the entry asks for. */
	nand->ecc.ctx.conf.strength = nand->ecc.user_conf.strength ?:
				      nanddev_get_ecc_requirements(nand)->strength;
	mtd_set_ooblayout(nanddev_to_mtd(nand), &host_ecc_ooblayout);

	return nand_ecc_init_req_tweaking(&tweak, nand);
}

static void host_ecc_cleanup_ctx(struct nand_device *nand)
{
	nand_ecc_cleanup_req_tweaking(&tweak);
}

/* A real engine takes no processor time, so the benchmark needs a cheap hash here. */
static u32 host_ecc_parity(const u8 *data)
{
	return xxh64(data, SECTOR, 0);
}

/* Returns the bits that it has corrected, or -EBADMSG. */
static int host_ecc_correct(u8 *data, u32 parity)
{
	int flips;

	if (parity == ~0U) {
		if (!memchr_inv(data, 0xff, SECTOR))
			return 0;

		flips = SECTOR * 8 - memweight(data, SECTOR);
		if (flips > 1 || engine == QPIC)
			return -EBADMSG;

		memset(data, 0xff, SECTOR);
		return flips;
	}

	flips = hweight32(host_ecc_parity(data) ^ parity);
	if (flips <= 1)
		return flips;

	for (int bit = 0; bit < SECTOR * 8; bit++) {
		data[bit / 8] ^= BIT(bit % 8);
		if (host_ecc_parity(data) == parity)
			return 1;
		data[bit / 8] ^= BIT(bit % 8);
	}

	return -EBADMSG;
}

static void host_ecc_move(bool to_chip, unsigned int in_logical, unsigned int in_physical,
			  unsigned int len)
{
	if (to_chip)
		memcpy(physical + in_physical, logical + in_logical, len);
	else
		memcpy(logical + in_logical, physical + in_physical, len);
}

/* Converts between the two views. */
static void host_ecc_arrange(bool to_chip)
{
	unsigned int stride = SECTOR + spare_len;

	if (!is_mtk()) {
		host_ecc_move(to_chip, 0, 0, page_size + oob_size);
		return;
	}

	if (engine == MT7986 && !to_chip)
		swap(physical[SECTOR], physical[page_size]);

	for (unsigned int i = 0; i < sectors; i++) {
		host_ecc_move(to_chip, i * SECTOR, i * stride, SECTOR);
		host_ecc_move(to_chip, page_size + i * MTK_FDM_LEN, i * stride + SECTOR,
			      MTK_FDM_LEN);
		host_ecc_move(to_chip, page_size + parity_offset(i),
			      i * stride + SECTOR + MTK_FDM_LEN, spare_len - MTK_FDM_LEN);
	}

	if (engine == MT7986 && to_chip)
		swap(physical[SECTOR], physical[page_size]);
}

static int host_ecc_prepare(struct nand_device *nand, struct nand_page_io_req *req)
{
	bool raw = req->mode == MTD_OPS_RAW, has_data = req->datalen;
	u8 *oob = logical + page_size;

	if (engine == MXIC && raw)
		return 0;

	if (engine == MXIC)
		mutex_lock(&mxic_lock);

	nand_ecc_tweak_req(&tweak, req);
	if (req->type != NAND_PAGE_WRITE)
		return 0;

	memcpy(logical, req->databuf.out, page_size);
	memcpy(oob, req->oobbuf.out, oob_size);
	if (is_mtk())
		memset(oob + parity_offset(0), 0xff, oob_size - parity_offset(0));
	if (engine == QPIC && !(raw && has_data))
		oob[0] = 0xff;
	if (engine == QPIC)
		memset(oob + 1, 0xff, raw ? oob_size - 1 : 1);

	for (unsigned int i = 0; !raw && (has_data || engine != QPIC) && i < sectors; i++)
		put_unaligned_le32(host_ecc_parity(logical + i * SECTOR), oob + parity_offset(i));

	host_ecc_arrange(true);
	req->databuf.out = physical;
	req->oobbuf.out = physical + page_size;

	return 0;
}

static int host_ecc_finish_read(struct mtd_info *mtd, struct nand_page_io_req *req)
{
	u8 *data = req->databuf.in, *oob = req->oobbuf.in;
	int ret, worst = 0;

	if (is_mtk()) {
		memcpy(physical, data, page_size);
		memcpy(physical + page_size, oob, oob_size);
		host_ecc_arrange(false);
		memcpy(data, logical, page_size);
		memcpy(oob, logical + page_size, oob_size);
	}

	for (unsigned int i = 0; req->mode != MTD_OPS_RAW && i < sectors; i++) {
		u32 parity = get_unaligned_le32(oob + parity_offset(i));

		ret = host_ecc_correct(data + i * SECTOR, parity);
		if (ret < 0)
			mtd->ecc_stats.failed++;
		else
			mtd->ecc_stats.corrected += ret;

		if (worst >= 0)
			worst = ret < 0 ? ret : max(worst, ret);
	}

	if (linger_ms)
		msleep(linger_ms);

	if (is_mtk())
		memset(oob + parity_offset(0), 0xff, oob_size - parity_offset(0));
	if (engine == QPIC && req->mode == MTD_OPS_RAW && !tweak.orig_req.datalen)
		oob[1] = oob[0];

	return worst;
}

static int host_ecc_finish(struct nand_device *nand, struct nand_page_io_req *req)
{
	int ret = 0;

	if (engine == MXIC && req->mode == MTD_OPS_RAW)
		return 0;

	if (req->type == NAND_PAGE_READ)
		ret = host_ecc_finish_read(nanddev_to_mtd(nand), req);

	nand_ecc_restore_req(&tweak, req);
	if (engine == MXIC)
		mutex_unlock(&mxic_lock);

	return ret;
}

static const struct nand_ecc_engine_ops host_ecc_ops = {
	.init_ctx = host_ecc_init_ctx,
	.cleanup_ctx = host_ecc_cleanup_ctx,
	.prepare_io_req = host_ecc_prepare,
	.finish_io_req = host_ecc_finish,
};

static struct nand_ecc_engine host_ecc_engine = {
	/* Older kernels want it writable, and do not write to it. */
	.ops = (void *)&host_ecc_ops,
	.integration = NAND_ECC_ENGINE_INTEGRATION_EXTERNAL,
};

static int host_ecc_probe(struct platform_device *pdev)
{
	host_ecc_engine.dev = &pdev->dev;

	return nand_ecc_register_on_host_hw_engine(&host_ecc_engine);
}

static const struct of_device_id host_ecc_ids[] = {
	{ .compatible = "test,host-ecc" },
	{ }
};

static struct platform_driver host_ecc_driver = {
	.probe = host_ecc_probe,
	.driver = {
		.name = "host-ecc",
		.of_match_table = host_ecc_ids,
		.suppress_bind_attrs = true,
	},
};

/* With no exit function, the engine stays registered. */
static int __init host_ecc_init(void)
{
	engine = match_string(names, ARRAY_SIZE(names), play);
	if (engine < 0)
		return engine;

	return platform_driver_register(&host_ecc_driver);
}
module_init(host_ecc_init);

MODULE_DESCRIPTION("A host ECC engine for tests");
MODULE_LICENSE("GPL");
