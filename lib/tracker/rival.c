/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tracker/rival.h"

/* In target sizes: how far a rival strays in a frame, and how far from the
 * target a peak must be to be another object. */
#define REACH 0.35f
#define APART 0.7f

/* A peak this many times as strong as the rival is something else. */
#define STRONGER 1.3f

/* Seconds that an unseen rival is remembered. */
#define MEMORY 0.7f

/* The share of the velocity that a frame replaces. */
#define VELOCITY_RATE 0.3f

bool
motion_rival_explains (const MotionRival *rival, MotionPeak peak)
{
  return peak.score < STRONGER * rival->peak.score &&
      motion_rect_separation (peak.rect, rival->peak.rect) < REACH;
}

/* An alpha-beta filter's update, with alpha = 1. */
static void
move_to (MotionRival *rival, MotionPeak peak)
{
  MotionVec2 expected = motion_rect_centre (rival->peak.rect);
  MotionVec2 found = motion_rect_centre (peak.rect);
  float gain =
      motion_max (VELOCITY_RATE, 1.0f / rival->sightings) / rival->unseen;

  rival->velocity.x += gain * (found.x - expected.x);
  rival->velocity.y += gain * (found.y - expected.y);
  /* It must be known again when it comes out from behind the target. */
  peak.score = motion_max (
      peak.score, motion_lerp (rival->peak.score, peak.score, 0.05f));
  rival->peak = peak;
  rival->sightings = MIN (rival->sightings + 1, 1000);
  rival->unseen = 0;
}

int
motion_rival_claim (MotionRival *rival, MotionPeak *peaks, int count,
    MotionRect expected, float dt)
{
  rival->unseen += dt;
  if (rival->sightings == 0 || rival->unseen > MEMORY) {
    *rival = (MotionRival){ 0 };
    return count;
  }

  rival->peak.rect.x += rival->velocity.x * dt;
  rival->peak.rect.y += rival->velocity.y * dt;
  for (int i = 0; i < count; i++) {
    if (motion_rival_explains (rival, peaks[i]) &&
        motion_rect_separation (peaks[i].rect, rival->peak.rect) <
            motion_rect_separation (peaks[i].rect, expected)) {
      move_to (rival, peaks[i]);
      peaks[i] = peaks[count - 1];
      return count - 1;
    }
  }
  return count;
}

void
motion_rival_notice (
    MotionRival *rival, const MotionPeak *peaks, int count, float least_score)
{
  for (int i = 1; i < count; i++)
    if (peaks[i].score > least_score &&
        peaks[i].score > STRONGER * rival->peak.score &&
        motion_rect_separation (peaks[0].rect, peaks[i].rect) > APART)
      *rival = (MotionRival){ .peak = peaks[i], .sightings = 1 };
}
