/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The metadata that the gst-motion elements attach to video buffers.
 *
 * A buffer carries at most one meta of each kind: adding another replaces it.
 * A meta belongs to its buffer, and may be changed only while that is writable.
 * Each records the size of the picture it describes; if the picture now has
 * another size, it was cropped in place and the meta is out of date. */

#pragma once

#include <gst/motion/gstmotionboxesmeta.h>
#include <gst/motion/gstmotionegomotionmeta.h>
#include <gst/motion/gstmotionflowmeta.h>
#include <gst/motion/gstmotionmaskmeta.h>
#include <gst/motion/gstmotionpointsmeta.h>
#include <gst/motion/gstmotionposesmeta.h>

G_BEGIN_DECLS

/**
 * gst_motion_init:
 *
 * Registers the metas, so that those sent by another process can be read.
 * Call it after gst_init(), any number of times. Loading the motion plugin does
 * the same.
 */
MOTION_API void gst_motion_init (void);

G_END_DECLS
