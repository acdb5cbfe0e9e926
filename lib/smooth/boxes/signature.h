/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The colours in a box, coarse enough to take for every detection, and what a
 * difference between two of them says about their being one object. */

#pragma once

#include <motion/image.h>
#include <motion/results.h>

/* From top to bottom, as a head, a coat, trousers and shoes lie. */
#define MOTION_SIGNATURE_BANDS 4

/* The mean of each channel in each band, from 0 to 1. */
typedef struct {
  float means[MOTION_SIGNATURE_BANDS][3];
  bool known;
} MotionSignature;

/* Unknown if `image` is NULL, or a band is out of view. */
MotionSignature motion_signature_take (
    const MotionImage *image, MotionRect rect);

/* The mean distances in this video: between two looks at one object, and
 * between two objects. It starts zeroed. */
typedef struct {
  double mean[2];
  int count[2];
} MotionSignatureModel;

void motion_signature_model_learn (MotionSignatureModel *model,
    const MotionSignature *a, const MotionSignature *b, bool is_same_object);

/* -2 log of how much likelier the two are for one object than for two. It is
 * 0 where colours tell nothing apart. */
double motion_signature_cost (const MotionSignatureModel *model,
    const MotionSignature *a, const MotionSignature *b);

/* Moves a track's signature by `share` of the way to a new look. */
void motion_signature_blend (
    MotionSignature *signature, const MotionSignature *look, float share);
