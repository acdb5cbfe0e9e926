/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "foreground/follow.h"

#include "core/log.h"
#include "geometry/camera_motion.h"

#include <string.h>

/* Pixels. A shorter step is not worth taking. */
#define SHORTEST_STEP 0.15f

/* With this much agreement, the view cannot be far off. */
#define GOOD_AGREEMENT 0.7f

/* The agreement that a camera at rest must gain to count as moving, so that a
 * fixed one's frames are never resampled. */
#define STARTING_GAIN 0.02f

#define MAX_REFINEMENTS 3

static bool
show_frame (MotionFollower *follower, const MotionPlane *luma,
    const MotionEgomotionParams *params, const MotionCameraMotion **motion,
    GError **error)
{
  if (!motion_scratch_reserve (
          &follower->bytes, 1, (size_t) luma->width * luma->height, error))
    return false;

  uint8_t *bytes = follower->bytes.data;
  MotionImage image =
      motion_image_gray8 (bytes, luma->width, luma->height, luma->width);

  for (int y = 0; y < luma->height; y++, bytes += luma->width)
    motion_model_kernels (motion_cpu ())
        ->to_bytes (bytes, motion_plane_row (luma, y), 1, luma->width);
  return motion_egomotion_process (
      follower->egomotion, &image, NULL, params, motion, error);
}

static bool
measure (MotionFollower *follower, const MotionFollowInput *input,
    const MotionCameraMotion **motion, GError **error)
{
  if (!follower->egomotion)
    follower->egomotion = motion_egomotion_new ();
  if (!follower->has_last_frame) {
    motion_egomotion_reset (follower->egomotion);
    if (!show_frame (
            follower, &input->colors->last_luma, &input->params, motion, error))
      return false;
  }
  return show_frame (
      follower, input->colors->planes, &input->params, motion, error);
}

static MotionAlignment
refine (const MotionFollower *follower, const MotionPanorama *panorama,
    MotionAlignment best)
{
  for (int i = 0; i < MAX_REFINEMENTS && best.step > SHORTEST_STEP; i++) {
    MotionAlignment next =
        motion_align (&follower->landmarks, panorama, best.refined);

    if (next.agreement <= best.agreement)
      break;
    best = next;
  }
  return best;
}

bool
motion_follower_step (MotionFollower *follower, MotionPanorama *panorama,
    const MotionFollowInput *input, GError **error)
{
  const MotionCameraMotion *motion = input->given;

  motion_landmarks_find (&follower->landmarks, input->colors, input->allowed);

  MotionAlignment kept =
      motion_align (&follower->landmarks, panorama, panorama->from_frame);
  MotionAlignment best = kept;
  bool measures =
      !motion && (follower->is_moving || kept.agreement < GOOD_AGREEMENT);

  if (measures && !measure (follower, input, &motion, error))
    return false;
  follower->has_last_frame = measures;

  if (motion && motion->model != MOTION_WARP_NONE) {
    double view[9];

    motion_warp_invert (view, motion->homography);
    motion_warp_compose (view, view, panorama->from_frame);

    MotionAlignment moved = motion_align (&follower->landmarks, panorama, view);

    if (moved.agreement > kept.agreement + STARTING_GAIN / 2)
      best = moved;
  }
  best = refine (follower, panorama, best);

  bool is_moving = best.agreement >
          kept.agreement + (follower->is_moving ? 0 : STARTING_GAIN) &&
      motion_panorama_can_show (panorama, best.from_frame);

  if (is_moving != follower->is_moving)
    MOTION_LOG ("the camera %s: %.0f%% of the edges agree with the last view",
        is_moving ? "moves" : "is at rest", 100 * kept.agreement);
  if (!is_moving)
    best = kept;
  follower->is_moving = is_moving;
  follower->may_be_cut =
      motion && motion->cut && best.agreement < GOOD_AGREEMENT;
  motion_warp_invert (follower->motion, best.from_frame);
  motion_warp_compose (
      follower->motion, panorama->from_frame, follower->motion);
  memcpy (panorama->from_frame, best.from_frame, sizeof best.from_frame);
  return true;
}

void
motion_follower_reset (MotionFollower *follower)
{
  follower->is_moving = follower->may_be_cut = follower->has_last_frame = false;
}

void
motion_follower_clear (MotionFollower *follower)
{
  g_clear_pointer (&follower->egomotion, motion_egomotion_free);
  motion_scratch_clear (&follower->bytes);
}
