/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "scene/layers.h"

#include "core/scalar.h"

#include <string.h>

#define MIN_TEXTURE_SIDE 32
#define MAX_TEXTURE_SIDE 2048
#define CARD_SAMPLES 4 /* Each way, in a pixel. */
#define NOISE_TABLE_BITS 12

MotionScene *
motion_scene_new (int width, int height, uint64_t seed, GError **error)
{
  MotionScene *scene = g_new0 (MotionScene, 1);
  int side = MIN_TEXTURE_SIDE;
  MotionRandom random;

  *scene = (MotionScene){ .width = width, .height = height, .seed = seed };
  motion_random_init (&random, seed);
  for (int i = 0; i < MOTION_SCENE_LAYERS; i++)
    scene->phases[i] = 60 * motion_random_uniform (&random);

  while (side < MAX (width, height) && side < MAX_TEXTURE_SIDE)
    side *= 2;
  if (!motion_texture_init (
          &scene->texture, side, MIN (width, height), &random)) {
    g_set_error (error, MOTION_ERROR, MOTION_ERROR_NO_MEMORY,
        "Out of memory for the scene's texture");
    g_clear_pointer (&scene, g_free);
  }
  return scene;
}

void
motion_scene_free (MotionScene *scene)
{
  if (scene)
    g_free (scene->texture.texels);
  g_free (scene);
}

/* Blends two channels at a time, each in half of a word. */
static inline uint32_t
blend_texels (uint32_t a, uint32_t b, uint32_t share_of_256)
{
  const uint32_t mask = 0x00ff00ff, half = 0x00800080;
  uint32_t even =
      (a & mask) * (256 - share_of_256) + (b & mask) * share_of_256 + half;
  uint32_t odd = (a >> 8 & mask) * (256 - share_of_256) +
      (b >> 8 & mask) * share_of_256 + half;

  return (even >> 8 & mask) | (odd & ~mask);
}

static inline void
sample_texture (const MotionTexture *texture, float x, float y, uint8_t rgba[4])
{
  int fixed_x = motion_floor (256 * x + 0.5f),
      fixed_y = motion_floor (256 * y + 0.5f);
  uint32_t texels[4];

  for (int i = 0; i < 4; i++)
    memcpy (&texels[i],
        motion_texture_at (
            texture, (fixed_x >> 8) + i % 2, (fixed_y >> 8) + i / 2),
        4);
  uint32_t result =
      blend_texels (blend_texels (texels[0], texels[1], fixed_x & 255),
          blend_texels (texels[2], texels[3], fixed_x & 255), fixed_y & 255);
  memcpy (rgba, &result, 4);
  rgba[3] = 255;
}

/* These give a layer's colour at a pixel, and how much of the pixel it covers.
 */
static float
shade_object (const MotionScene *scene, int index, const MotionLayer *layer,
    int x, int y, float color[3])
{
  static const float tints[MOTION_SCENE_OBJECTS][3] = { { 2.1f, 0.9f, 0.5f },
    { 2.0f, 1.6f, 0.4f }, { 0.6f, 1.6f, 1.2f } };
  MotionVec2 position =
      motion_warp_point (layer->from_picture, (MotionVec2){ x, y });
  float scale = hypot (layer->to_picture[0], layer->to_picture[3]);
  float offset = 0.27f * index * scene->texture.side;
  uint8_t texel[4];

  sample_texture (
      &scene->texture, position.x + offset, position.y + 2 * offset, texel);
  for (int i = 0; i < 3; i++)
    color[i] = motion_min ((texel[1] + 12) * tints[index - 1][i], 255);
  return motion_clamp (
      0.5f - scale * motion_layer_distance (layer, position), 0, 1);
}

static float
shade_card (const MotionLayer *layer, int x, int y, float color[3])
{
  static const char cells[MOTION_CARD_CELLS][MOTION_CARD_CELLS + 1] = {
    "........", ".######.", ".#..#.#.", ".#..#.#.", ".#.####.", ".###.##.",
    ".######.", "........"
  };
  int inside = 0, black = 0;

  for (int row = 0; row < CARD_SAMPLES; row++) {
    for (int column = 0; column < CARD_SAMPLES; column++) {
      /* A sheared grid, so that edges along either axis get every level. */
      double dx = (column + (row + 0.5) / CARD_SAMPLES) / CARD_SAMPLES - 0.5;
      double dy =
          (row + 1 - (column + 0.5) / CARD_SAMPLES) / CARD_SAMPLES - 0.5;
      MotionVec2 cell = motion_warp_point (
          layer->from_picture, (MotionVec2){ x + dx, y + dy });

      if (fabsf (cell.x) < layer->half_width &&
          fabsf (cell.y) < layer->half_height) {
        inside++;
        black += cells[(int) (cell.y + layer->half_height)]
                      [(int) (cell.x + layer->half_width)] == '#';
      }
    }
  }
  color[0] = color[1] = color[2] =
      motion_lerp (232, 22, (float) black / MAX (inside, 1));
  return (float) inside / (CARD_SAMPLES * CARD_SAMPLES);
}

static void
draw_layer (const MotionScene *scene, int index, double time, uint8_t *rgba,
    ptrdiff_t stride)
{
  MotionLayer layer = motion_scene_layer (scene, index, time);
  MotionRect bounds = motion_layer_bounds (&layer);
  int left = (int) motion_clamp (bounds.x - 1, 0, scene->width),
      right = (int) motion_clamp (bounds.x + bounds.width + 2, 0, scene->width);
  int top = (int) motion_clamp (bounds.y - 1, 0, scene->height),
      bottom =
          (int) motion_clamp (bounds.y + bounds.height + 2, 0, scene->height);

  for (int y = top; y < bottom; y++) {
    for (int x = left; x < right; x++) {
      uint8_t *pixel = rgba + y * stride + 4 * x;
      float color[3];
      float cover = index == MOTION_SCENE_CARD
          ? shade_card (&layer, x, y, color)
          : shade_object (scene, index, &layer, x, y, color);

      for (int i = 0; i < 3; i++)
        pixel[i] = (uint8_t) (motion_lerp (pixel[i], color[i], cover) + 0.5f);
    }
  }
}

static void
draw_ground (
    const MotionScene *scene, double time, uint8_t *rgba, ptrdiff_t stride)
{
  MotionLayer layer = motion_scene_layer (scene, 0, time);
  float step_x = layer.from_picture[0] / layer.from_picture[8],
        step_y = layer.from_picture[3] / layer.from_picture[8];

  for (int y = 0; y < scene->height; y++) {
    MotionVec2 start =
        motion_warp_point (layer.from_picture, (MotionVec2){ 0, y });
    for (int x = 0; x < scene->width; x++) {
      /* Only a shaken camera sees the ground in perspective. */
      MotionVec2 at = scene->shake > 0
          ? motion_warp_point (layer.from_picture, (MotionVec2){ x, y })
          : (MotionVec2){ start.x + x * step_x, start.y + x * step_y };

      sample_texture (&scene->texture, at.x, at.y, rgba + y * stride + 4 * x);
    }
  }
}

static void
add_noise (const MotionScene *scene, double time, float noise, uint8_t *rgba,
    ptrdiff_t stride)
{
  int16_t table[1 << NOISE_TABLE_BITS];
  MotionRandom random;

  motion_random_init (
      &random, scene->seed ^ (uint64_t) llround (time * 1e6) << 16);
  for (size_t i = 0; i < G_N_ELEMENTS (table); i += 2) {
    table[i] = (int16_t) lround (noise * motion_random_normal (&random));
    table[i + 1] = (int16_t) -table[i];
  }

  for (int y = 0; y < scene->height; y++) {
    for (int x = 0; x < scene->width; x++) {
      uint8_t *pixel = rgba + y * stride + 4 * x;
      int change =
          table[motion_random_bits (&random) >> (64 - NOISE_TABLE_BITS)];

      for (int i = 0; i < 3; i++)
        pixel[i] = CLAMP (pixel[i] + change, 0, 255);
    }
  }
}

void
motion_scene_render (const MotionScene *scene, double time, float noise,
    uint8_t *rgba, ptrdiff_t stride)
{
  draw_ground (scene, time, rgba, stride);
  for (int index = 1; index < MOTION_SCENE_LAYERS; index++)
    draw_layer (scene, index, time, rgba, stride);
  if (noise > 0)
    add_noise (scene, time, noise, rgba, stride);
}
