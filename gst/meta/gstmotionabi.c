/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The metas' sizes can never change: a new field comes out of the padding. */

#include <gst/motion/motion.h>

#if GLIB_SIZEOF_VOID_P == 8
G_STATIC_ASSERT (sizeof (GstMotionBoxesMeta) == 88);
G_STATIC_ASSERT (sizeof (GstMotionEgomotionMeta) == 192);
G_STATIC_ASSERT (sizeof (GstMotionFlowMeta) == 64);
G_STATIC_ASSERT (sizeof (GstMotionMaskMeta) == 64);
G_STATIC_ASSERT (sizeof (GstMotionPointsMeta) == 72);
G_STATIC_ASSERT (sizeof (GstMotionPosesMeta) == 264);
#endif
