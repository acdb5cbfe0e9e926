/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "stabilize/meter.h"

#include "core/log.h"
#include "image/image.h"

#include <math.h>

/* Seconds for which a reference is kept while nothing matches it: a flash or a
 * jolt's blur for steps, and a passer-by for a key frame. */
#define STEP_PATIENCE 0.25
#define KEY_PATIENCE 2.0

/* Seconds in which drift is taken back. A key frame matches less exactly than
 * the last frame does, so its noise must be averaged. */
#define ANCHOR_TIME 0.25

/* Half diagonals. Steps do not drift this far from a key frame's measurement:
 * it has matched something else. */
#define MAX_DRIFT 0.02

/* Half diagonals. Beyond this, too little of a reference is in view. */
#define REACH 0.3

/* A frame that matches with less than this share of its reference's confidence
 * is blurred or covered, and would make a poor reference itself. */
#define WEAK_SHARE 0.5f

/* A picture is blank unless this many of 16 by 16 patches differ from a
 * neighbour by this many grey levels. A patch's mean has an eighth of the
 * noise. */
#define PATCHES 16
#define PATCH_SIDE 8
#define MIN_EDGES 26
#define EDGE_CONTRAST 6.0f

void
motion_meter_clear (MotionMeter *meter)
{
  g_clear_pointer (&meter->egomotion, motion_egomotion_free);
}

void
motion_meter_reset (MotionMeter *meter)
{
  if (meter->egomotion)
    motion_egomotion_reset (meter->egomotion);
  *meter = (MotionMeter){ meter->egomotion };
}

/* False unless there is a motion, and one that a camera could make. */
static bool
get_view (const MotionCameraMotion *motion, const MotionSample *sample,
    MotionView *view)
{
  if (!motion || motion->cut || motion->model == MOTION_WARP_NONE)
    return false;
  *view = motion_view_from_pixels (motion->homography, &sample->viewport);
  return !motion_view_limit_step (view);
}

static bool
measure (MotionMeter *meter, const MotionSample *sample,
    const MotionRecord *known, const MotionCameraMotion **motion,
    GError **error)
{
  if (!meter->egomotion)
    meter->egomotion = motion_egomotion_new ();
  return motion_egomotion_process (
      meter->egomotion, sample->image, known, &sample->params, motion, error);
}

/* The step from `travelled` to `total`. */
static MotionView
get_remainder (const MotionView *travelled, const MotionView *total)
{
  MotionView back = motion_view_invert (travelled);

  return motion_view_chain (&back, total);
}

static float
get_patch_mean (const MotionImage *image, int column, int row)
{
  const MotionImageKernels *kernels = motion_image_kernels (motion_cpu ());
  int width = MIN (PATCH_SIDE, image->width),
      height = MIN (PATCH_SIDE, image->height);
  int left = (image->width - width) * column / (PATCHES - 1);
  int top = (image->height - height) * row / (PATCHES - 1);
  float luma[PATCH_SIDE], sum = 0;

  for (int y = top; y < top + height; y++) {
    motion_image_read_luma (image, kernels, left, y, width, luma);
    for (int x = 0; x < width; x++)
      sum += luma[x];
  }
  return sum / (float) (width * height);
}

/* Such a frame is unlike the one before it, but is not another scene. */
static bool
is_blank (const MotionImage *image)
{
  float above[PATCHES];
  int edges = 0;

  for (int row = 0; row < PATCHES; row++)
    for (int column = 0; column < PATCHES; column++) {
      float mean = get_patch_mean (image, column, row);

      edges += (row > 0 && fabsf (mean - above[column]) > EDGE_CONTRAST) ||
          (column > 0 && fabsf (mean - above[column - 1]) > EDGE_CONTRAST);
      above[column] = mean;
    }
  return edges < MIN_EDGES;
}

/* Whether the next frame is better measured from the reference than from this
 * one. */
static bool
should_bridge (const MotionMeter *meter, const MotionMeterReading *reading,
    float confidence, bool blank)
{
  if (reading->cut || motion_view_size (&meter->travelled) > REACH)
    return false;
  return confidence < WEAK_SHARE * meter->confidence &&
      (blank || meter->blind < STEP_PATIENCE);
}

bool
motion_meter_read (MotionMeter *meter, const MotionSample *sample,
    MotionMeterReading *reading, GError **error)
{
  const MotionCameraMotion *attached = sample->attached, *motion = attached;
  bool from_blank = attached && meter->blank;
  MotionView total;

  if (attached || sample->dt == 0)
    motion_meter_reset (meter);
  if (!attached &&
      !measure (meter, sample, meter->blind > 0 ? NULL : sample->known, &motion,
          error))
    return false;

  reading->measured = get_view (motion, sample, &total);

  bool blank = !reading->measured && is_blank (sample->image);
  float confidence = reading->measured && !attached ? motion->confidence : 0;

  reading->cut = motion && motion->cut && !blank && !from_blank;
  if (reading->measured)
    reading->step = get_remainder (&meter->travelled, &total);
  if (reading->measured && !attached) {
    MotionBackgroundGrid grid =
        motion_egomotion_get_background (meter->egomotion);

    reading->wobble = motion_wobble_fit (&grid, &total, &sample->viewport);
    motion_wobble_add (&reading->wobble, &meter->wobbled, -1);
  }

  if (should_bridge (meter, reading, confidence, blank)) {
    meter->travelled = motion_view_chain (&meter->travelled, &reading->step);
    motion_wobble_add (&meter->wobbled, &reading->wobble, 1);
    meter->blind += sample->dt;
    motion_egomotion_keep_reference (meter->egomotion);
  } else {
    *meter = (MotionMeter){ meter->egomotion, confidence };
  }
  meter->blank = blank;
  return true;
}

bool
motion_meter_anchor (MotionMeter *meter, const MotionSample *sample,
    MotionMeterReading *reading, GError **error)
{
  const MotionCameraMotion *motion;
  MotionView total;

  if (reading->cut || sample->dt == 0)
    motion_meter_reset (meter);
  if (!measure (meter, sample, NULL, &motion, error))
    return false;
  if (!motion)
    return true;

  MotionView expected = motion_view_chain (&meter->travelled, &reading->step);
  bool matched = get_view (motion, sample, &total);
  if (matched) {
    MotionView drift = get_remainder (&expected, &total);

    /* After a time with no match, the steps were guesses. */
    matched = meter->blind > 0 || motion_view_size (&drift) < MAX_DRIFT;
    if (matched) {
      drift = motion_view_scale (&drift, -expm1 (-sample->dt / ANCHOR_TIME));
      reading->step = motion_view_chain (&reading->step, &drift);
      meter->confidence = motion->confidence;
    }
  }
  meter->travelled = motion_view_chain (&meter->travelled, &reading->step);
  meter->blind = matched ? 0 : meter->blind + sample->dt;

  if (meter->confidence > 0 && meter->blind < KEY_PATIENCE &&
      motion_view_size (&meter->travelled) < REACH) {
    motion_egomotion_keep_reference (meter->egomotion);
  } else {
    MOTION_LOG ("the key frame %s: taking a new one",
        matched ? "is nearly out of view" : "does not match");
    *meter = (MotionMeter){ meter->egomotion };
  }
  return true;
}
