/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "footage.h"

#include <math.h>
#include <motion/random.h>
#include <string.h>

MotionScene *
footage_scene (uint64_t seed)
{
  return motion_scene_new (FOOTAGE_WIDTH, FOOTAGE_HEIGHT, seed, NULL);
}

static MotionImage
view (const Picture *picture)
{
  return motion_image_gray8 (
      (const uint8_t *) picture, FOOTAGE_WIDTH, FOOTAGE_HEIGHT, FOOTAGE_WIDTH);
}

MotionImage
footage_render (
    Picture *picture, const MotionScene *scene, double time, float noise)
{
  static uint8_t rgba[FOOTAGE_HEIGHT][FOOTAGE_WIDTH][4];

  motion_scene_render (scene, time, noise, (uint8_t *) rgba, sizeof rgba[0]);
  for (int y = 0; y < FOOTAGE_HEIGHT; y++) {
    for (int x = 0; x < FOOTAGE_WIDTH; x++)
      picture->pixels[y][x] = MAX (rgba[y][x][1], 1);
  }
  return view (picture);
}

MotionImage
footage_wall (Picture *picture, float noise, uint64_t seed)
{
  MotionRandom random;

  motion_random_init (&random, seed);
  for (int y = 0; y < FOOTAGE_HEIGHT; y++) {
    for (int x = 0; x < FOOTAGE_WIDTH; x++)
      picture->pixels[y][x] =
          (uint8_t) lround (128 + noise * motion_random_normal (&random));
  }
  return view (picture);
}

double
footage_flow_error (const MotionField *field, const MotionScene *scene,
    double from, double to, const MotionRect *area)
{
  static MotionVec2 truth[FOOTAGE_HEIGHT][FOOTAGE_WIDTH];
  MotionRect rect =
      area ? *area : (MotionRect){ 0, 0, FOOTAGE_WIDTH, FOOTAGE_HEIGHT };
  double sum = 0;

  motion_scene_flow (scene, from, to, (MotionVec2 *) truth);
  for (int y = (int) rect.y; y < rect.y + rect.height; y++) {
    for (int x = (int) rect.x; x < rect.x + rect.width; x++) {
      MotionVec2 found = motion_field_sample (field, x, y, NULL);
      sum += hypotf (found.x - truth[y][x].x, found.y - truth[y][x].y);
    }
  }
  return sum / (rect.width * rect.height);
}

bool
fields_are_identical (const MotionField *a, const MotionField *b)
{
  const MotionFieldLayout *layout = motion_field_get_layout (a);

  for (MotionFieldPlane plane = MOTION_FIELD_U;
       plane <= MOTION_FIELD_CONFIDENCE; plane++) {
    for (int y = 0; y < layout->height; y++) {
      for (int i = y * layout->stride; i < y * layout->stride + layout->width;
           i++) {
        if (motion_field_get_plane (a, plane)[i] !=
            motion_field_get_plane (b, plane)[i])
          return false;
      }
    }
  }
  return true;
}

float
field_mean_confidence (const MotionField *field)
{
  const MotionFieldLayout *layout = motion_field_get_layout (field);
  double sum = 0;

  for (int y = 0; y < layout->height; y++) {
    for (int x = 0; x < layout->width; x++)
      sum += motion_field_get_plane (
          field, MOTION_FIELD_CONFIDENCE)[y * layout->stride + x];
  }
  return sum / layout->width / layout->height;
}
