/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "stage.h"

#include "core/scalar.h"
#include "suite.h"

#define CARD_TEXELS 48

Stage *
stage_new (int width, int height, MotionLikelihood likelihood)
{
  Stage *stage = g_new0 (Stage, 1);

  motion_random_init (&stage->random, 5);
  ck_assert (motion_texture_init (&stage->texture, 512, 240, &stage->random));
  stage->pixels = g_new (uint8_t, 3 * width * height);
  stage->background = g_new (uint8_t, 3 * width * height);
  for (int i = 0; i < 3 * width * height; i++)
    stage->background[i] = 50 +
        motion_texture_at (
            &stage->texture, i / 3 % width, i / 3 / width)[i % 3] /
            2;

  stage->image = (MotionImage){ width, height, MOTION_COLOR_RGB, 8 };
  for (int c = 0; c < 3; c++)
    stage->image.channels[c] =
        (MotionChannel){ stage->pixels + c, 3 * width, 3 };
  stage->params = motion_particle_tracker_params_default ();
  stage->params.likelihood = likelihood;
  stage->tracker = motion_particle_tracker_new (&stage->params, NULL);
  stage_clear (stage);
  return stage;
}

void
stage_free (Stage *stage)
{
  motion_particle_tracker_free (stage->tracker);
  g_free (stage->texture.texels);
  g_free (stage->background);
  g_free (stage->pixels);
  g_free (stage);
}

void
stage_clear (Stage *stage)
{
  uint64_t bits = 0;

  for (int i = 0; i < 3 * stage->image.width * stage->image.height; i++) {
    bits = i % 21 ? bits >> 3 : motion_random_bits (&stage->random);
    stage->pixels[i] = stage->background[i] + (bits & 7);
  }
}

/* Each design is another part of the texture, upside down so that the
 * background does not show it too, and with one colour strengthened. */
static float
card_value (const Stage *stage, int design, float u, float v, int channel)
{
  int x = (int) u, y = (int) v;
  float rows[2];

  for (int i = 0; i < 2; i++) {
    const uint8_t *texel =
        motion_texture_at (&stage->texture, 20 + 70 * design + x, 400 - y - i);
    rows[i] = motion_lerp (texel[channel], texel[4 + channel], u - x);
  }
  return 0.7f * motion_lerp (rows[0], rows[1], v - y) +
      (channel == design % 3 ? 75 : 0);
}

void
stage_draw (Stage *stage, int design, MotionRect rect)
{
  for (int y = 0; y < stage->image.height; y++) {
    float v = (y + 0.5f - rect.y) / rect.height;

    for (int x = 0; v >= 0 && v < 1 && x < stage->image.width; x++) {
      float u = (x + 0.5f - rect.x) / rect.width;

      for (int c = 0; u >= 0 && u < 1 && c < 3; c++)
        stage->pixels[3 * (y * stage->image.width + x) + c] =
            (uint8_t) card_value (
                stage, design, u * CARD_TEXELS, v * CARD_TEXELS, c);
    }
  }
}

void
stage_add (Stage *stage, int32_t id, MotionRect rect)
{
  ck_assert (motion_particle_tracker_add (stage->tracker, &stage->image,
      &(MotionBox){ .id = id, .rect = rect }, NULL));
}

MotionBox
stage_box (const Stage *stage, size_t index)
{
  size_t count;
  const MotionBox *boxes =
      motion_particle_tracker_get_boxes (stage->tracker, &count);
  MotionRect rect = boxes[index].rect;

  ck_assert_uint_lt (index, count);
  ck_assert (isfinite (rect.x + rect.y + rect.width + rect.height));
  ck_assert (boxes[index].confidence >= 0 && boxes[index].confidence <= 1);
  ck_assert (boxes[index].state != MOTION_STATE_TRACKED ||
      boxes[index].confidence >= 0.5f);
  return boxes[index];
}

MotionBox
stage_step (Stage *stage)
{
  ck_assert (motion_particle_tracker_update (
      stage->tracker, &stage->image, STAGE_DT, 0, NULL));
  return stage_box (stage, 0);
}

MotionBox
stage_show (Stage *stage, MotionRect rect)
{
  stage_clear (stage);
  stage_draw (stage, 0, rect);
  return stage_step (stage);
}

Stage *
stage_with_target (MotionLikelihood likelihood, MotionRect rect)
{
  Stage *stage = stage_new (320, 240, likelihood);

  stage_draw (stage, 0, rect);
  stage_add (stage, 1, rect);
  return stage;
}
