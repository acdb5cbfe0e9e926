/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tracker/rival.h"

/* Seconds that an unseen rival is remembered; empirical. */
#define MEMORY 0.7f

/* A peak that overlaps the target by more is its own side lobe; empirical. */
#define APART_IOU 0.1f

/* A rival explains no more of a peak's likeness than it has shown itself. */
void
motion_rivals_claim (MotionRivals *self, const MotionClaims *peaks,
    const MotionCloud *cloud, float dt)
{
  for (int r = 0; r < self->count; r++) {
    MotionRival *rival = &self->rivals[r];
    float stray = motion_cloud_stray (cloud, dt + rival->unseen);

    rival->claims = *peaks;
    for (int i = 0; i < peaks->count; i++)
      rival->claims.odds[i] = MIN (peaks->odds[i], rival->likeness) *
          motion_course_density (rival->course, dt, stray, peaks->places[i]);
  }
}

double
motion_rivals_chance_not_at (const MotionRivals *self, MotionRect place)
{
  double chance = 1;

  for (int r = 0; r < self->count; r++)
    chance = fmin (
        chance, motion_claims_chance_not_at (&self->rivals[r].claims, place));
  return chance;
}

static bool
is_held (const MotionRival *rivals, int count, MotionRect place)
{
  for (int r = 0; r < count; r++)
    if (rivals[r].unseen == 0 &&
        motion_is_same_place (rivals[r].course.rect, place))
      return true;
  return false;
}

void
motion_rivals_follow (MotionRivals *self, const MotionClaims *peaks,
    const MotionClaims *claims, const MotionCloud *cloud, float dt)
{
  int kept = 0;

  for (int r = 0; r < self->count; r++) {
    MotionRival rival = self->rivals[r];

    for (int i = 0; i < peaks->count; i++)
      rival.claims.odds[i] *= !is_held (self->rivals, kept, peaks->places[i]) *
          motion_claims_chance_not_at (claims, peaks->places[i]);

    int chosen = motion_claims_choose (&rival.claims);
    if (chosen < 0) {
      rival.course = motion_course_coast (rival.course, dt, cloud->agility);
      rival.unseen += dt;
    } else {
      rival.course = motion_course_correct (
          rival.course, dt, rival.unseen, peaks->places[chosen]);
      /* It must be known again when it comes out from behind the target. */
      rival.likeness = MAX (peaks->odds[chosen], rival.likeness);
      rival.unseen = 0;
      self->best_likeness = MAX (self->best_likeness, rival.likeness);
    }
    if (rival.unseen <= MEMORY)
      self->rivals[kept++] = rival;
  }
  self->count = kept;
}

void
motion_rivals_notice (
    MotionRivals *self, const MotionClaims *peaks, MotionRect target)
{
  for (int i = 0; i < peaks->count && self->count < MOTION_MAX_PEAKS; i++)
    if (peaks->odds[i] > 1 &&
        motion_rect_iou (peaks->places[i], target) <= APART_IOU &&
        !is_held (self->rivals, self->count, peaks->places[i]))
      self->rivals[self->count++] =
          (MotionRival){ .course.rect = peaks->places[i],
            .likeness = peaks->odds[i] };
}

void
motion_rivals_warp (MotionRivals *self, const MotionCameraMotion *camera)
{
  for (int r = 0; r < self->count; r++)
    self->rivals[r].course =
        motion_course_warp (self->rivals[r].course, camera);
}
