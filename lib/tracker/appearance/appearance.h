/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What a target looks like, under either likelihood. _look reads one view of a
 * frame; the other functions then answer for any box within it. */

#pragma once

#include <motion/particle_tracker.h>

#include "tracker/appearance/palette.h"

#define MOTION_MAX_PEAKS 8

/* A view shows targets up to this many cells from its centre. */
#define MOTION_LOOK_REACH (MOTION_GRID / 3.0f)

typedef struct {
  MotionRect rect;
  float score;
} MotionPeak;

typedef struct MotionAppearance MotionAppearance;

MotionAppearance *motion_appearance_new (MotionLikelihood likelihood,
    const MotionImage *image, MotionRect target, GError **error);
void motion_appearance_free (MotionAppearance *self);

/* Looks for a target of the size of `around`, near it. Writes the best places,
 * best first, and returns how many. */
int motion_appearance_look (MotionAppearance *self, const MotionImage *image,
    MotionRect around, MotionPeak peaks[MOTION_MAX_PEAKS]);

/* Prepares to judge sizes and aspect ratios, for a target at about `rect`. */
void motion_appearance_measure_size (MotionAppearance *self, MotionRect rect);

/* 1 - D^2: at most about 1, and about 0 for something unrelated. It needs
 * _measure_size. */
float motion_appearance_score (const MotionAppearance *self, MotionRect rect);

/* The box last given to _measure_size, with the sides that score best. */
MotionRect motion_appearance_best_shape (
    const MotionAppearance *self, MotionRect rect);

/* The object's own box, by its colours, in units of `rect`. */
MotionRect motion_appearance_fit (
    const MotionAppearance *self, MotionRect rect);

/* Learns that `rect` is the target, by the share `weight` of a full update. It
 * needs _measure_size. */
void motion_appearance_learn (
    MotionAppearance *self, MotionRect rect, float weight);

const MotionTargetView *motion_appearance_get_view (
    const MotionAppearance *self);
const MotionPalette *motion_appearance_get_palette (
    const MotionAppearance *self);
