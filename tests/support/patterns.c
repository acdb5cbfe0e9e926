/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/patterns.h"

#include <math.h>

static Picture picture;

static float
fraction (float x)
{
  return x - floorf (x);
}

float
mesh (float x, float y)
{
  return 0.5f + 0.25f * (sinf (2 * G_PI * x) + sinf (2 * G_PI * y));
}

float
wire (float x, float y)
{
  return fraction (x) < 0.2f || fraction (y) < 0.2f;
}

float
brick (float x, float y)
{
  return fraction (y) < 0.18f || fraction ((x + floorf (y)) / 2) < 0.09f;
}

float
fence (float x, float y)
{
  return fraction (x) < 0.35f;
}

float
blinds (float x, float y)
{
  return fraction (y);
}

float
speckle (float x, float y)
{
  uint32_t hash = (uint32_t) (int) floorf (x) * 0x9e3779b1u +
      (uint32_t) (int) floorf (y) * 0x85ebca77u;

  hash = (hash ^ hash >> 15) * 0x2c1b3c6du;
  hash = (hash ^ hash >> 12) * 0x297a2d39u;
  return (hash >> 24) / 255.0f;
}

MotionImage
draw_pattern (Pattern pattern, float period, MotionVec2 shift, int seed)
{
  MotionImage image = footage_wall (&picture, 1, seed);

  for (int y = 0; y < FOOTAGE_HEIGHT; y++) {
    for (int x = 0; x < FOOTAGE_WIDTH; x++) {
      float sum = 0;

      for (int row = 0; row < SUBPIXELS; row++) {
        for (int column = 0; column < SUBPIXELS; column++)
          sum += pattern ((x + (column + 0.5f) / SUBPIXELS - shift.x) / period,
              (y + (row + 0.5f) / SUBPIXELS - shift.y) / period);
      }
      picture.pixels[y][x] += lroundf (160 * sum / SUBPIXELS / SUBPIXELS) - 80;
    }
  }
  return image;
}

float
mesh_on_a_wall (float x, float y)
{
  return fabsf (x - 14) < 6 && fabsf (y - 10) < 4 ? mesh (x, y)
                                                  : speckle (x / 3, y / 3);
}

/* Blotches of every size, like a natural picture. */
static float
clouds (float x, float y)
{
  return (speckle (x / 3, y / 3) + speckle (x / 7, y / 7) +
             speckle (x / 19, y / 19)) /
      3;
}

MotionImage
draw_square (MotionVec2 corner, int side, MotionVec2 camera, int seed)
{
  MotionImage image = footage_wall (&picture, 1, seed);

  for (int y = 0; y < FOOTAGE_HEIGHT; y++) {
    for (int x = 0; x < FOOTAGE_WIDTH; x++) {
      float wall_x = x - camera.x, wall_y = y - camera.y,
            own_x = wall_x - corner.x, own_y = wall_y - corner.y;
      bool is_on = MIN (own_x, own_y) >= 0 && MAX (own_x, own_y) < side;

      picture.pixels[y][x] +=
          lroundf (200 *
              (is_on ? clouds (own_x + 999, own_y) : clouds (wall_x, wall_y))) -
          100;
    }
  }
  return image;
}

double
mean_error (const MotionField *field, MotionVec2 truth, MotionRect area)
{
  double sum = 0;

  for (int y = (int) area.y; y < area.y + area.height; y++) {
    for (int x = (int) area.x; x < area.x + area.width; x++) {
      MotionVec2 found = motion_field_sample (field, x, y, NULL);

      sum += hypotf (found.x - truth.x, found.y - truth.y);
    }
  }
  return sum / (area.width * area.height);
}
