// SPDX-License-Identifier: GPL-2.0
/*
 * Holds the NVMEM cells of the node /consumer, and reads one whenever its
 * parameter is read. It binds to no device, so it outlives the cells' provider.
 */

#include <linux/cleanup.h>
#include <linux/module.h>
#include <linux/nvmem-consumer.h>
#include <linux/of.h>
#include <linux/slab.h>
#include <linux/sysfs.h>

static struct nvmem_cell *otp, *partition;

static int cell_get(char *buffer, const struct kernel_param *param)
{
	struct nvmem_cell **cell = param->arg;
	size_t len;
	char *bytes;

	if (IS_ERR_OR_NULL(*cell))
		return -EAGAIN;

	bytes = nvmem_cell_read(*cell, &len);
	if (IS_ERR(bytes))
		return PTR_ERR(bytes);

	len = sysfs_emit(buffer, "%.*s\n", (int)len, bytes);
	kfree(bytes);

	return len;
}

static int cell_set(const char *value, const struct kernel_param *param)
{
	return -EPERM;
}

static const struct kernel_param_ops cell_ops = {
	.get = cell_get,
	.set = cell_set,
};
module_param_cb(otp, &cell_ops, &otp, 0400);
module_param_cb(partition, &cell_ops, &partition, 0400);

static int __init consumer_init(void)
{
	struct device_node *node __free(device_node) = of_find_node_by_path("/consumer");

	if (!node)
		return -ENODEV;

	otp = of_nvmem_cell_get(node, "otp");
	if (IS_ERR(otp))
		return PTR_ERR(otp);

	partition = of_nvmem_cell_get(node, "partition");
	if (IS_ERR(partition))
		nvmem_cell_put(otp);

	return PTR_ERR_OR_ZERO(partition);
}
module_init(consumer_init);

static void __exit consumer_exit(void)
{
	nvmem_cell_put(partition);
	nvmem_cell_put(otp);
}
module_exit(consumer_exit);

MODULE_DESCRIPTION("An NVMEM consumer for tests");
MODULE_LICENSE("GPL");
