/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Vectors and symmetric matrices of the picture's plane. */

#pragma once

#include <motion/results.h>

#include "core/scalar.h"

typedef struct {
  float xx;
  float xy;
  float yy;
} MotionTensor;

static inline MotionVec2
vec2_add (MotionVec2 a, MotionVec2 b)
{
  return (MotionVec2){ a.x + b.x, a.y + b.y };
}

static inline MotionVec2
vec2_subtract (MotionVec2 a, MotionVec2 b)
{
  return (MotionVec2){ a.x - b.x, a.y - b.y };
}

static inline MotionVec2
vec2_scale (MotionVec2 a, float factor)
{
  return (MotionVec2){ a.x * factor, a.y * factor };
}

static inline float
vec2_dot (MotionVec2 a, MotionVec2 b)
{
  return a.x * b.x + a.y * b.y;
}

static inline float
vec2_length (MotionVec2 a)
{
  return sqrtf (vec2_dot (a, a));
}

static inline float
vec2_squared_distance (MotionVec2 a, MotionVec2 b)
{
  return motion_square (a.x - b.x) + motion_square (a.y - b.y);
}

static inline float
vec2_distance (MotionVec2 a, MotionVec2 b)
{
  return vec2_length (vec2_subtract (a, b));
}

static inline MotionTensor
tensor_add (MotionTensor a, MotionTensor b)
{
  return (MotionTensor){ a.xx + b.xx, a.xy + b.xy, a.yy + b.yy };
}

/* t + value I */
static inline MotionTensor
tensor_add_diagonal (MotionTensor t, float value)
{
  return (MotionTensor){ t.xx + value, t.xy, t.yy + value };
}

static inline MotionTensor
tensor_scale (MotionTensor t, float factor)
{
  return (MotionTensor){ t.xx * factor, t.xy * factor, t.yy * factor };
}

static inline MotionVec2
tensor_apply (MotionTensor t, MotionVec2 a)
{
  return (MotionVec2){ t.xx * a.x + t.xy * a.y, t.xy * a.x + t.yy * a.y };
}

static inline float
tensor_determinant (MotionTensor t)
{
  return t.xx * t.yy - t.xy * t.xy;
}

static inline MotionTensor
tensor_invert (MotionTensor t)
{
  return tensor_scale (
      (MotionTensor){ t.yy, -t.xy, t.xx }, 1 / tensor_determinant (t));
}

static inline float
tensor_least_eigenvalue (MotionTensor t)
{
  return (t.xx + t.yy - sqrtf (motion_square (t.xx - t.yy) + 4 * t.xy * t.xy)) /
      2;
}
