/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "smooth/boxes/signature.h"

#include "image/image.h"
#include "smooth/steady.h"

#include <math.h>

/* Samples of a band, each way. They span the middle half of the box's width,
 * since its sides are mostly background. */
#define SAMPLES 4

/* The share of looks that mislead: a twin, or something that passes in front.
 * It bounds the likelihood ratio to 9 either way. */
#define MISLEADING_SHARE 0.1

/* Of a signature's twelve numbers, about so many vary independently. */
#define DEGREES_OF_FREEDOM 8

/* One step of an 8-bit picture: no two looks can be told apart more finely. */
#define LEAST_DISTANCE (1.0 / 255)

MotionSignature
motion_signature_take (const MotionImage *image, MotionRect rect)
{
  MotionSignature signature = { .known = image != NULL };

  for (int band = 0; signature.known && band < MOTION_SIGNATURE_BANDS; band++) {
    int n_channels = image->model == MOTION_COLOR_GRAY ? 1 : 3;
    int sums[3] = { 0 }, count = 0;

    for (int i = 0; i < SAMPLES * SAMPLES; i++) {
      int row = band * SAMPLES + i / SAMPLES, column = i % SAMPLES;
      float x = rect.x + rect.width * (0.25f + (column + 0.5f) / (2 * SAMPLES));
      float y = rect.y +
          rect.height * (row + 0.5f) / (MOTION_SIGNATURE_BANDS * SAMPLES);

      if (!(x >= 0 && x < image->width && y >= 0 && y < image->height))
        continue;
      for (int c = 0; c < n_channels; c++)
        sums[c] +=
            motion_image_sample (image, &image->channels[c], (int) x, (int) y);
      count++;
    }

    signature.known = count > 0;
    for (int c = 0; count > 0 && c < n_channels; c++)
      signature.means[band][c] = (float) sums[c] / (count << image->depth);
  }
  return signature;
}

static double
distance (const MotionSignature *a, const MotionSignature *b)
{
  float sum = 0;

  for (int band = 0; band < MOTION_SIGNATURE_BANDS; band++)
    for (int c = 0; c < 3; c++)
      sum += fabsf (a->means[band][c] - b->means[band][c]);
  return sum / MOTION_SIGNATURE_BANDS;
}

void
motion_signature_model_learn (MotionSignatureModel *model,
    const MotionSignature *a, const MotionSignature *b, bool is_same_object)
{
  double *mean = &model->mean[is_same_object];
  int *count = &model->count[is_same_object];

  if (!a->known || !b->known)
    return;
  *count = MIN (*count + 1, MOTION_REMEMBERED);
  *mean += (distance (a, b) - *mean) / *count;
}

/* A distance d is a sum of k parts, so it is taken as gamma distributed. With
 * means s for one object and o for two, the log likelihood ratio is k (log (o /
 * s) - d (1 / s - 1 / o)). */
double
motion_signature_cost (const MotionSignatureModel *model,
    const MotionSignature *a, const MotionSignature *b)
{
  double same = fmax (model->mean[true], LEAST_DISTANCE);
  double other = model->mean[false];

  if (!a->known || !b->known || model->count[true] == 0 || other <= same)
    return 0;

  double log_ratio = DEGREES_OF_FREEDOM *
      (log (other / same) - distance (a, b) * (1 / same - 1 / other));
  double share_for_same =
      MISLEADING_SHARE + (1 - 2 * MISLEADING_SHARE) / (1 + exp (-log_ratio));

  return -2 * log (share_for_same / (1 - share_for_same));
}

void
motion_signature_blend (
    MotionSignature *signature, const MotionSignature *look, float share)
{
  if (!signature->known)
    *signature = *look;
  for (int band = 0; look->known && band < MOTION_SIGNATURE_BANDS; band++)
    for (int c = 0; c < 3; c++)
      signature->means[band][c] +=
          share * (look->means[band][c] - signature->means[band][c]);
}
