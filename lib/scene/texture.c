/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "scene/texture.h"

#include "core/scalar.h"

#include <string.h>

#define SIZE_CLASSES 5
#define EDGE_TEXELS 1.8f /* Soft enough for interpolation to be faithful. */
#define MIN_RADIUS 2.0f

static float
between (MotionRandom *random, float low, float high)
{
  return motion_lerp (low, high, motion_random_uniform (random));
}

static void
paint_shape (
    MotionTexture *texture, float radius, float opacity, MotionRandom *random)
{
  static const uint8_t palette[][3] = { { 38, 52, 68 }, { 58, 84, 104 },
    { 84, 112, 124 }, { 122, 138, 138 }, { 150, 142, 122 }, { 24, 32, 44 },
    { 70, 74, 92 } };
  const uint8_t *color =
      palette[motion_random_bits (random) % G_N_ELEMENTS (palette)];
  float centre_x = between (random, 0, texture->side),
        centre_y = between (random, 0, texture->side);
  float angle = between (random, 0, G_PI), c = cosf (angle), s = sinf (angle);
  float half_height = radius * between (random, 0.5f, 1);
  float shade = between (random, 0.8f, 1.25f);
  bool is_disc = between (random, 0, 1) < 0.3f;
  int reach = (int) (1.42f * radius + EDGE_TEXELS);

  for (int y = (int) centre_y - reach; y <= (int) centre_y + reach; y++) {
    for (int x = (int) centre_x - reach; x <= (int) centre_x + reach; x++) {
      float u = c * (x - centre_x) + s * (y - centre_y),
            v = c * (y - centre_y) - s * (x - centre_x);
      float outside = is_disc
          ? sqrtf (u * u + v * v) - half_height
          : motion_max (fabsf (u) - radius, fabsf (v) - half_height);
      float cover = opacity * motion_clamp (0.5f - outside / EDGE_TEXELS, 0, 1);
      uint8_t *texel = motion_texture_at (texture, x, y);

      for (int i = 0; cover > 0 && i < 3; i++)
        texel[i] =
            (uint8_t) (motion_lerp (texel[i], color[i] * shade, cover) + 0.5f);
    }
  }
}

bool
motion_texture_init (
    MotionTexture *texture, int side, int detail, MotionRandom *random)
{
  size_t bytes = (size_t) 4 * side * side;

  *texture = (MotionTexture){ side, g_try_malloc (bytes) };
  if (!texture->texels)
    return false;
  memset (texture->texels, 64, bytes);

  for (int size_class = 0; size_class < SIZE_CLASSES; size_class++) {
    float radius =
        motion_max (0.1f * MIN (detail, side) / (1 << size_class), MIN_RADIUS);
    float coverage = size_class == 0 ? 2.0f : 0.4f,
          opacity = 1 - 0.14f * size_class;
    int count = (int) (coverage * side * side / (2.5f * radius * radius));

    for (int i = 0; i < count; i++)
      paint_shape (
          texture, radius * between (random, 0.7f, 1.3f), opacity, random);
  }
  return true;
}
