/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* One followed object: when it counts as seen, when it is learned from, and
 * when it is searched for. Its state after a frame:
 *
 *   State       When                        Box            Learns  Searches
 *   TRACKED     a peak is accepted,         the particles'
 *     sure        confidence >= SURE          mean         yes     no
 *     doubtful    confidence < SURE           mean         no      yes
 *   PREDICTED   none, for up to `coast`     coasts         no      yes
 *   LOST        none, for longer            stays          no      yes
 *
 * It starts as TRACKED, and an accepted peak takes it back there from any
 * state. Only its owner ends it. */

#pragma once

#include "tracker/cloud.h"
#include "tracker/confirmation.h"
#include "tracker/rival.h"
#include "tracker/search.h"

/* What a frame's update shares among the targets. */
typedef struct {
  const MotionParticleTrackerParams *params;
  const MotionImage *image; /* NULL to predict only. */
  float dt;
  /* Every target, as of the frame before. */
  const MotionBox *boxes;
  size_t n_boxes;
} MotionTargetFrame;

typedef struct {
  MotionBox box; /* The result; its confidence is 0 while it is unseen. */
  MotionLikelihood likelihood;
  MotionAppearance *appearance;
  MotionCloud cloud;
  MotionTargetSearch search;
  MotionRival rival;
  MotionConfirmation confirmation;

  /* The cloud follows the part of the first box that was in view, widened if it
   * was very thin. This is the whole box, in units of that part. */
  MotionRect outline;

  float usual_score; /* A running mean of the accepted peaks' scores. */
  int sightings; /* Sure ones, up to the length of that mean. */
  double unseen; /* Seconds. */
} MotionTarget;

/* `box->rect` has an area inside the picture. */
MotionTarget *motion_target_new (const MotionParticleTrackerParams *params,
    const MotionImage *image, const MotionBox *box, GError **error);
void motion_target_free (MotionTarget *self);

/* Applies a change in the number of particles. */
bool motion_target_configure (MotionTarget *self,
    const MotionParticleTrackerParams *params, GError **error);

void motion_target_update (MotionTarget *self, const MotionTargetFrame *frame);

/* Writes `cloud.count` particles. */
void motion_target_export (const MotionTarget *self, MotionParticle *particles);
