/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* One pool serves the whole process. It has a thread for every core that the
 * process may use but one, since a caller works too, and starts them with the
 * first job that can use them. Any number of threads may run jobs at once. It
 * never sets an affinity, and a forked child starts a pool of its own. */

#pragma once

#include <motion/core.h>

/* Handles items `begin` to `end` - 1. `worker` is below
 * motion_parallel_width (threads), and no two running calls share one. */
typedef void (*MotionTask) (void *data, int begin, int end, int worker);

/* How many workers a job with this `threads` setting can have. */
int motion_parallel_width (int threads);

/* Cuts `count` items into runs of `grain`, and returns when all are done. The
 * cuts depend on those two numbers alone, so results need not depend on the
 * thread count. */
void motion_parallel_for (
    int threads, int count, int grain, MotionTask task, void *data);
