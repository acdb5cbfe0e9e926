/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The smoothest way for a window to move over a run of frames without leaving
 * the picture. */

#pragma once

#include "stabilize/band.h"
#include "stabilize/view.h"

/* Frames already shown that a plan carries on from: a place and a velocity. */
#define MOTION_PLAN_HISTORY 2

typedef struct {
  MotionView step; /* The camera's motion into this frame, */
  double dt; /* in these seconds. */
  MotionView view; /* From the window to the frame. */
  MotionView home; /* The view that it is drawn to. */
  MotionView change; /* The solver's own. */
  double doubt; /* 0 if it was seen; up to 1 for a forecast. */
} MotionPlanFrame;

typedef struct {
  double window[2]; /* Half the width and height of what is shown, */
  double picture[2]; /* and of where its corners may go. */
  bool locked; /* Home is a view to be held, and not just the centre. */
} MotionPlanRoom;

/* Improves the views of all but the first `n_shown` frames, starting from those
 * that they have. The first of them is then sure to fit. */
bool motion_plan (MotionPlanFrame *frames, int n_frames, int n_shown,
    const MotionPlanRoom *room, MotionBand *band, GError **error);

/* Draws `view` towards the centre until it fits, with the reserve that a plan
 * likes to keep. False if it did already. */
bool motion_plan_confine (MotionView *view, const MotionPlanRoom *room);
