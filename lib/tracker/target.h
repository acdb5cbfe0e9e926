/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* One followed object: when it counts as seen, when it is learned from, and
 * when it is searched for. Its state after a frame:
 *
 *   State       When                             Box
 *   TRACKED     one place is likelier than all   the mean of its mode
 *                 others and hiding
 *   PREDICTED   the same, but in doubt           the mean of its mode
 *               no place is, for up to `coast`   coasts
 *   LOST        none is, for longer              stays
 *
 * It starts as TRACKED, and can go back there from any state. Only its owner
 * ends it. */

#pragma once

#include "tracker/cloud.h"
#include "tracker/confirmation.h"
#include "tracker/rival.h"
#include "tracker/search.h"

typedef struct MotionTarget MotionTarget;

/* What a frame's update shares among the targets. */
typedef struct {
  const MotionParticleTrackerParams *params;
  const MotionImage *image; /* NULL to predict only. */
  float dt;
  MotionTarget *const *targets;
  const MotionBox *boxes; /* Theirs, as of the frame before. */
  size_t count;
} MotionTargetFrame;

struct MotionTarget {
  MotionBox box; /* The result; its confidence is 0 while it is unseen. */
  MotionLikelihood likelihood;
  MotionAppearance *appearance;
  MotionCloud cloud;
  MotionTargetSearch search;
  MotionRivals rivals;
  MotionConfirmation confirmation;

  /* The cloud follows the part of the first box that was in view, widened if it
   * was very thin. This is the whole box, in units of that part. */
  MotionRect outline;
  MotionRect fit; /* The last silhouette's box, in units of the cloud's. */

  float usual_score; /* A running mean of the accepted peaks' scores. */
  int sightings; /* Those learned from, up to the length of that mean. */
  double unseen; /* Seconds. */
  bool adrift; /* It may be anywhere: it is lost, or the scene was cut. */

  /* What _look found on this frame. */
  MotionPeak peaks[MOTION_MAX_PEAKS];
  MotionClaims likeness; /* Its odds are the peaks' likelihood ratios. */
  MotionClaims claims; /* With the motion, but as if the target were alone. */
  bool searched; /* Whether the peaks are from the search. */
};

/* `box->rect` has an area inside the picture. */
MotionTarget *motion_target_new (const MotionParticleTrackerParams *params,
    const MotionImage *image, const MotionBox *box, GError **error);
void motion_target_free (MotionTarget *self);

/* Applies a change in the number of particles. */
bool motion_target_configure (MotionTarget *self,
    const MotionParticleTrackerParams *params, GError **error);

/* Takes it into the next frame's pixels. */
void motion_target_follow_camera (
    MotionTarget *self, const MotionCameraMotion *camera);

/* Every target looks before any decides, since _decide reads the others'
 * claims. Within each stage they may run in any order, or at once. */
void motion_target_look (MotionTarget *self, const MotionTargetFrame *frame);
void motion_target_decide (MotionTarget *self, const MotionTargetFrame *frame);

/* Writes `cloud.count` particles. */
void motion_target_export (const MotionTarget *self, MotionParticle *particles);
