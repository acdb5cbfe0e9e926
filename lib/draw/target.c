/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "draw/target.h"

#include "core/params.h"

/* ITU-R BT.601 and BT.709: Y = Kr R + (1 - Kr - Kb) G + Kb B,
 * U = (B - Y) / (2 - 2 Kb) and V = (R - Y) / (2 - 2 Kr). The offset goes with
 * alpha, since colours are premultiplied. */
static MotionColorWeights
get_conversion (
    const MotionImage *image, const MotionPainterParams *params, int channel)
{
  const float luma[3] = { params->kr, 1 - params->kr - params->kb, params->kb };
  bool is_chroma = image->model == MOTION_COLOR_YUV && channel > 0;
  float eight_bit_step = 1 << (image->depth - 8);
  float range = image->limited_range ? (is_chroma ? 224 : 219) * eight_bit_step
                                     : (1 << image->depth) - 1;
  int offset = is_chroma ? 128 : image->limited_range ? 16 : 0;
  int primary = channel == 1 ? 2 : 0;
  MotionColorWeights conversion = { .weights[3] = offset * eight_bit_step };

  for (int i = 0; i < 3; i++) {
    float weight = image->model == MOTION_COLOR_RGB ? i == channel
        : is_chroma ? ((i == primary) - luma[i]) / (2 - 2 * luma[primary])
                    : luma[i];

    conversion.weights[i] = weight * range;
  }
  return conversion;
}

bool
motion_draw_target_init (MotionDrawTarget *target, const MotionImage *image,
    const MotionPainterParams *params, GError **error)
{
  /* Every matrix in use gives green more than half of the luma. */
  if (!motion_image_check (image, error) ||
      !MOTION_CHECK_PARAM (params, kr, 0, 0.5, error) ||
      !MOTION_CHECK_PARAM (params, kb, 0, 0.5, error))
    return false;

  *target = (MotionDrawTarget){ .image = *image,
    .n_channels = image->model == MOTION_COLOR_GRAY ? 1 : 3,
    .kernels = motion_draw_kernels (motion_cpu ()),
    .threads = params->threads };
  for (int i = 0; i < target->n_channels; i++) {
    if (MAX (image->channels[i].x_shift, image->channels[i].y_shift) > 1) {
      g_set_error (error, MOTION_ERROR, MOTION_ERROR_LIMIT,
          "Cannot draw on a picture whose chroma is subsampled by more than 2");
      return false;
    }
    target->channels[i] = image->channels[i];
    target->conversions[i] = get_conversion (image, params, i);
  }
  if (image->alpha.data) {
    target->channels[target->n_channels] = image->alpha;
    target->conversions[target->n_channels++].weights[3] =
        (1 << image->depth) - 1;
  }
  return true;
}
