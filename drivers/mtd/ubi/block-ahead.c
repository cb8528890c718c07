// SPDX-License-Identifier: GPL-2.0-only
/*
 * Fetching ahead for ubiblock
 *
 * Squashfs waits for a block, unpacks it, and only then asks for the next. The
 * flash is idle meanwhile. So after a long run of requests in order, a thread
 * goes on reading into a ring while no request is there.
 *
 * The ring holds only data that was read without an error. A request that it
 * cannot serve reads the volume itself, and so gets only its own error.
 *
 * The state is NULL for a device that does not fetch ahead.
 */

#include <linux/blk-mq.h>
#include <linux/cleanup.h>
#include <linux/highmem.h>
#include <linux/kthread.h>
#include <linux/sizes.h>
#include <linux/vmalloc.h>

#include "block-ahead.h"
#include "ubi.h"

#define RING_SIZE	SZ_256K
/* The rest of the ring keeps old data, since squashfs goes back a little at times. */
#define FETCH_AHEAD	SZ_128K
/* Shorter runs come from page faults, and fetching after those only costs time. */
#define MIN_RUN		SZ_256K
/* A smaller request is taken for metadata, and does not end a run. */
#define MIN_RUN_START	SZ_16K

/**
 * struct ubiblock_ahead - what has been fetched of a volume
 * @thread: runs @worker
 * @worker: runs @work
 * @work: fetches up to @wanted
 * @requests: how many tasks hold @lock or wait for it, other than @thread
 * @lock: protects all that follows
 * @desc: the volume; valid while @end is below @wanted, and in a request
 * @past_writers: that count of the volume's, at the last request
 * @run_start: where the latest run of requests outside the ring began
 * @run_end: where it ends so far
 * @ring: has each position at its remainder by RING_SIZE
 * @start: the first position in the ring
 * @end: the position after the last in the ring
 * @wanted: the position up to which to fetch
 * @failed: the volume ends at @end, or a read there has failed and is not tried again
 */
struct ubiblock_ahead {
	struct task_struct *thread;
	struct kthread_worker worker;
	struct kthread_work work;
	atomic_t requests;
	struct mutex lock; /* see above */
	struct ubi_volume_desc *desc;
	unsigned int past_writers;
	u64 run_start;
	u64 run_end;
	u8 *ring;
	u64 start;
	u64 end;
	u64 wanted;
	bool failed;
};

static void ahead_restart(struct ubiblock_ahead *ahead, u64 pos)
{
	ahead->start = pos;
	ahead->end = pos;
	ahead->wanted = pos;
	ahead->failed = false;
}

/* Makes one read towards @to, which stops at the end of a LEB and of the ring. */
static void ahead_fetch(struct ubiblock_ahead *ahead, u64 to)
{
	struct ubi_volume *vol = ahead->desc->vol;
	u32 at = ahead->end & (RING_SIZE - 1), offset, len;
	int leb = div_u64_rem(ahead->end, vol->usable_leb_size, &offset);

	to = min_t(u64, round_up(to, vol->ubi->min_io_size), vol->used_bytes);
	len = min_t(u64, to - ahead->end, min(vol->usable_leb_size - offset, RING_SIZE - at));
	/* A read that fails has overwritten the oldest data too. */
	if (ahead->end + len - ahead->start > RING_SIZE)
		ahead->start = ahead->end + len - RING_SIZE;

	if (!len || ubi_read(ahead->desc, leb, ahead->ring + at, offset, len))
		ahead->failed = true;
	else
		ahead->end += len;
}

/* Page by page, so that a request waits for one page at most. */
static void ahead_work(struct kthread_work *work)
{
	struct ubiblock_ahead *ahead = container_of(work, struct ubiblock_ahead, work);

	guard(mutex)(&ahead->lock);
	while (ahead->end < ahead->wanted && !ahead->failed &&
	       !atomic_read(&ahead->requests) && system_state <= SYSTEM_RUNNING)
		ahead_fetch(ahead, ahead->end + 1);
}

/*
 * Empties the ring if the volume has had a writer since the last call, and returns whether it
 * has one now. An update needs no look: it cannot begin while the block device is open.
 */
static bool ahead_check_writers(struct ubiblock_ahead *ahead)
{
	struct ubi_volume *vol = ahead->desc->vol;

	guard(spinlock)(&vol->ubi->volumes_lock);
	if (vol->writers || vol->past_writers != ahead->past_writers)
		ahead_restart(ahead, 0);
	ahead->past_writers = vol->past_writers;

	return vol->writers;
}

/* Notes a request outside the ring, and returns whether it makes a long run. */
static bool ahead_note_miss(struct ubiblock_ahead *ahead, u64 pos, u64 end)
{
	/* Squashfs's blocks are not aligned, so neighbours share a sector or a page. */
	if (pos > ahead->run_end || pos + PAGE_SIZE < ahead->run_end) {
		if (end - pos < MIN_RUN_START)
			return false;

		ahead->run_start = pos;
	}
	ahead->run_end = end;

	return end >= ahead->run_start + MIN_RUN;
}

static void ahead_copy(struct ubiblock_ahead *ahead, struct request *req, u64 pos)
{
	struct req_iterator iter;
	struct bio_vec bvec;

	rq_for_each_segment(bvec, req, iter) {
		u32 at = pos & (RING_SIZE - 1), len = min(bvec.bv_len, RING_SIZE - at);

		memcpy_to_page(bvec.bv_page, bvec.bv_offset, ahead->ring + at, len);
		memcpy_to_page(bvec.bv_page, bvec.bv_offset + len, ahead->ring, bvec.bv_len - len);
		pos += bvec.bv_len;
	}
}

/**
 * ubiblock_ahead_create() - Set fetching ahead up, if the MTD asks for it
 * @vi: the volume
 *
 * Return: the state, or NULL. The block device works without one.
 */
struct ubiblock_ahead *ubiblock_ahead_create(const struct ubi_volume_info *vi)
{
	struct ubi_volume *vol = container_of(vi->dev, struct ubi_volume, dev);
	struct ubiblock_ahead *ahead;

	if (!mtd_get_master(vol->ubi->mtd)->fetch_ahead)
		return NULL;

	ahead = vzalloc(PAGE_ALIGN(sizeof(*ahead)) + RING_SIZE);
	if (!ahead)
		return NULL;

	/* A driver may let DMA write to it, so it shares no cache line. */
	ahead->ring = (u8 *)ahead + PAGE_ALIGN(sizeof(*ahead));
	mutex_init(&ahead->lock);
	kthread_init_work(&ahead->work, ahead_work);
	kthread_init_worker(&ahead->worker);
	ahead->worker.flags = KTW_FREEZABLE;
	ahead->thread = kthread_run(kthread_worker_fn, &ahead->worker, "ubiblock%d_%d",
				    vi->ubi_num, vi->vol_id);
	if (IS_ERR(ahead->thread)) {
		vfree(ahead);
		return NULL;
	}

	/* On one processor it has to preempt the unpacking for each page, if only briefly. */
	sched_set_fifo_low(ahead->thread);

	return ahead;
}

void ubiblock_ahead_destroy(struct ubiblock_ahead *ahead)
{
	if (!ahead)
		return;

	kthread_stop(ahead->thread);
	vfree(ahead);
}

static void ahead_pause(struct ubiblock_ahead *ahead)
{
	atomic_inc(&ahead->requests);
	mutex_lock(&ahead->lock);
}

/**
 * ubiblock_ahead_begin() - Stop fetching, and serve a request from the ring if possible
 * @ahead: the state
 * @desc: the open volume
 * @req: the request
 *
 * ubiblock_ahead_end() must follow, once the request has its data or its error.
 *
 * Return: true if the request has its data.
 */
bool ubiblock_ahead_begin(struct ubiblock_ahead *ahead, struct ubi_volume_desc *desc,
			  struct request *req)
{
	u64 pos = blk_rq_pos(req) << SECTOR_SHIFT, end = pos + blk_rq_bytes(req);

	if (!ahead)
		return false;

	ahead_pause(ahead);
	ahead->desc = desc;
	if (ahead_check_writers(ahead))
		return false;

	if (pos < ahead->start || pos >= ahead->wanted) {
		if (!ahead_note_miss(ahead, pos, end))
			return false;

		ahead_restart(ahead, pos);
	} else if (pos > ahead->end) {
		/* The reader has overtaken the thread. */
		ahead_restart(ahead, pos);
	}

	ahead->wanted = max(ahead->wanted, end + FETCH_AHEAD);
	while (ahead->end < end && !ahead->failed)
		ahead_fetch(ahead, end);
	if (pos < ahead->start || end > ahead->end)
		return false;

	ahead_copy(ahead, req, pos);

	return true;
}

/* Lets the fetching go on. */
void ubiblock_ahead_end(struct ubiblock_ahead *ahead)
{
	bool wants_more;

	if (!ahead)
		return;

	wants_more = ahead->end < ahead->wanted && !ahead->failed;
	mutex_unlock(&ahead->lock);
	if (atomic_dec_and_test(&ahead->requests) && wants_more)
		kthread_queue_work(&ahead->worker, &ahead->work);
}

/* Drops all that was fetched, before the volume is closed. */
void ubiblock_ahead_close(struct ubiblock_ahead *ahead)
{
	if (!ahead)
		return;

	ahead_pause(ahead);
	ahead_restart(ahead, 0);
	ahead->run_start = 0;
	ahead->run_end = 0;
	ubiblock_ahead_end(ahead);
}
