/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* When ekfpose finds nothing for a while, looks for what other settings would
 * find, and warns of it once. */

#pragma once

#include "base/gstmotionfilter.h"
#include "gstmotionaruco.h"

#include <motion/board.h>

/* What ekfpose has just looked for, and where. */
typedef struct {
  const GstMotionFrame *frame;
  const MotionCamera *camera;
  GstMotionAruco *aruco;
  gint dictionary;
  gint marker_id;
  const MotionBoard *board;
  const MotionPose *poses; /* What it found. */
  gsize n_poses;
} GstMotionAttempt;

/* It starts zeroed. */
typedef struct {
  GstMotionAruco *any; /* Of every dictionary; made when first needed. */
  gdouble waited; /* Seconds with nothing found, less the pauses served. */
  guint next_guess;
  gboolean warned;
} GstMotionHint;

/* Call it for every frame. */
gboolean gst_motion_hint_update (GstMotionHint *self, GstMotionFilter *filter,
    const GstMotionAttempt *attempt, GError **error);

/* Starts the wait again. */
void gst_motion_hint_reset (GstMotionHint *self);

/* Frees all, so that it may also warn again. */
void gst_motion_hint_clear (GstMotionHint *self);
