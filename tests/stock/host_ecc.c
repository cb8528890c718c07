// SPDX-License-Identifier: GPL-2.0
/*
 * A host ECC engine that corrects nothing, but is otherwise like MediaTek's: it
 * lays pages out in its own way, so the chip's marker bytes hold user data, and
 * it leaves its type out of the context. Its parameters make it more so.
 */

#include <linux/module.h>
#include <linux/mtd/nand.h>
#include <linux/platform_device.h>
#include <linux/slab.h>

static bool pass_through;
module_param(pass_through, bool, 0);
MODULE_PARM_DESC(pass_through, "Leave requests alone, and so the core's OOB buffer");

static unsigned int marker_len = 2;
module_param(marker_len, uint, 0);
MODULE_PARM_DESC(marker_len, "The bytes of the marker, 1 or 2; the OOB area's others are free");

static int host_ecc_ooblayout_ecc(struct mtd_info *mtd, int section, struct mtd_oob_region *region)
{
	return -ERANGE;
}

static int host_ecc_ooblayout_free(struct mtd_info *mtd, int section, struct mtd_oob_region *region)
{
	if (section)
		return -ERANGE;

	region->offset = marker_len;
	region->length = mtd->oobsize - marker_len;

	return 0;
}

static const struct mtd_ooblayout_ops host_ecc_ooblayout = {
	.ecc = host_ecc_ooblayout_ecc,
	.free = host_ecc_ooblayout_free,
};

static int host_ecc_init_ctx(struct nand_device *nand)
{
	struct nand_ecc_req_tweak_ctx *tweak = kzalloc_obj(*tweak);
	int ret;

	if (!tweak)
		return -ENOMEM;

	ret = nand_ecc_init_req_tweaking(tweak, nand);
	if (ret) {
		kfree(tweak);
		return ret;
	}

	nand->ecc.ctx.priv = tweak;
	nand->ecc.ctx.conf.step_size = 512;
	/* As real engines do, it sizes its ECC by what the board or the entry asks for. */
	nand->ecc.ctx.conf.strength = nand->ecc.user_conf.strength ?:
				      nanddev_get_ecc_requirements(nand)->strength;
	mtd_set_ooblayout(nanddev_to_mtd(nand), &host_ecc_ooblayout);

	return 0;
}

static void host_ecc_cleanup_ctx(struct nand_device *nand)
{
	nand_ecc_cleanup_req_tweaking(nand->ecc.ctx.priv);
	kfree(nand->ecc.ctx.priv);
}

/* The marker and the first bytes of the page change places. */
static void host_ecc_swap(struct nand_page_io_req *req)
{
	u8 *data = req->databuf.in, *oob = req->oobbuf.in;

	for (int i = 0; i < marker_len; i++)
		swap(data[i], oob[i]);
}

static int host_ecc_prepare(struct nand_device *nand, struct nand_page_io_req *req)
{
	struct nand_ecc_req_tweak_ctx *tweak = nand->ecc.ctx.priv;

	if (pass_through)
		return 0;

	nand_ecc_tweak_req(tweak, req);
	if (req->type != NAND_PAGE_WRITE)
		return 0;

	/* The caller's bytes are const, and it may send them again after an error. */
	req->databuf.out = memmove(tweak->spare_databuf, req->databuf.out, req->datalen);
	req->oobbuf.out = memmove(tweak->spare_oobbuf, req->oobbuf.out, req->ooblen);
	host_ecc_swap(req);

	return 0;
}

static int host_ecc_finish(struct nand_device *nand, struct nand_page_io_req *req)
{
	if (pass_through)
		return 0;

	host_ecc_swap(req);
	nand_ecc_restore_req(nand->ecc.ctx.priv, req);

	return 0;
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
	if (marker_len != 1 && marker_len != 2)
		return -EINVAL;

	return platform_driver_register(&host_ecc_driver);
}
module_init(host_ecc_init);

MODULE_DESCRIPTION("A host ECC engine for tests");
MODULE_LICENSE("GPL");
