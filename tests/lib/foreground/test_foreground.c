/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/decisions.h"
#include "support/stage.h"
#include "support/suite.h"

#include "foreground/kernels.h"

#include <motion/foreground.h>

#define WIDTH 128
#define HEIGHT 96
#define DT 0.1

typedef struct {
  Stage *stage;
  MotionForeground *detector;
  MotionForegroundParams params;
  const MotionBox *boxes;
} Watch;

static Watch *
watch_new (void)
{
  Watch *watch = g_new0 (Watch, 1);

  watch->stage = stage_new (WIDTH, HEIGHT, 0);
  watch->detector = motion_foreground_new ();
  watch->params = motion_foreground_params_default ();
  return watch;
}

static void
watch_free (Watch *watch)
{
  stage_free (watch->stage);
  motion_foreground_free (watch->detector);
  g_free (watch);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC (Watch, watch_free)

/* Shows the frame as drawn, starts the next, and counts the boxes. */
static size_t
look (Watch *watch)
{
  size_t count;

  ck_assert (motion_foreground_process (
      watch->detector, &watch->stage->image, DT, NULL, &watch->params, NULL));
  stage_clear (watch->stage);
  watch->boxes = motion_foreground_get_boxes (watch->detector, &count);
  return count;
}

static Watch *
watch_empty_stage (void)
{
  Watch *watch = watch_new ();

  for (int i = 0; i < 12; i++)
    ck_assert_uint_eq (look (watch), 0);
  return watch;
}

static float
best_overlap (const Watch *watch, size_t count, MotionRect rect)
{
  float best = 0;

  for (size_t i = 0; i < count; i++)
    best = fmaxf (best, motion_rect_iou (watch->boxes[i].rect, rect));
  return best;
}

static uint8_t *
pixel_at (const Watch *watch, int x, int y)
{
  return watch->stage->pixels + 3 * (y * WIDTH + x);
}

static void
relight (const Watch *watch, int x, int y, float gain)
{
  for (uint8_t *c = pixel_at (watch, x, y); c < pixel_at (watch, x + 1, y); c++)
    *c = (uint8_t) fminf (*c * gain + 0.5f, 255);
}

START_TEST (a_thing_that_stops_is_kept_for_the_hold)
{
  g_autoptr (Watch) watch = watch_empty_stage ();
  const MotionRect card = { 40, 30, 24, 36 };

  watch->params.hold = 3;
  for (int i = 0; i < 40; i++) {
    stage_draw (watch->stage, 0, card);

    size_t count = look (watch);

    if (i < 28)
      ck_assert (count == 1 && best_overlap (watch, count, card) > 0.85f);
    if (i > 33)
      ck_assert_uint_eq (count, 0);
  }
}
END_TEST

/* Its lower half could be a shadow, and its upper half fidgets. */
START_TEST (a_faint_part_takes_no_more_with_it)
{
  g_autoptr (Watch) watch = watch_empty_stage ();

  for (int i = 0; i < 20; i++) {
    for (int k = 0; k < 24 * 24; k++)
      relight (watch, 40 + k % 24, 60 + k / 24, 0.55f);
    stage_draw (watch->stage, 0, (MotionRect){ 40, 36, 24, 24 });
    stage_draw (watch->stage, 3, (MotionRect){ 40 + i % 3, 20, 22, 16 });

    size_t count = look (watch);

    ck_assert_float_gt (
        best_overlap (watch, count, (MotionRect){ 40, 20, 24, 40 }), 0.6f);
  }
}
END_TEST

START_TEST (the_first_frame_leaves_no_ghost)
{
  g_autoptr (Watch) watch = watch_new ();

  for (int i = 0; i < 36; i++) {
    MotionRect card = { 10 + 3 * MAX (i - 10, 0), 30, 24, 36 };

    stage_draw (watch->stage, 0, card);

    size_t count = look (watch);

    if (i > 24)
      ck_assert (count == 1 && best_overlap (watch, count, card) > 0.8f);
  }
}
END_TEST

/* A dimmer, a lamp in one corner, a cloud, and a shadow with a soft edge. */
static float
light_at (int kind, int frame, int x, int y)
{
  switch (kind) {
    case 0:
      return 0.35f;
    case 1:
      return 1 + 0.8f * expf (-(float) (x * x + y * y) / 3000);
    case 2:
      return 1 - 0.4f / (1 + expf ((float) (x + 40 - 8 * frame) / 12));
    default:
      return 1 -
          0.4f / (1 + expf (hypotf (x - 20 - 4 * frame, y - 48) / 2 - 9));
  }
}

START_TEST (light_is_no_thing)
{
  g_autoptr (Watch) watch = watch_empty_stage ();

  for (int frame = 0; frame < 20; frame++) {
    for (int i = 0; i < WIDTH * HEIGHT; i++)
      relight (watch, i % WIDTH, i / WIDTH,
          light_at (_i, frame, i % WIDTH, i / WIDTH));
    ck_assert_uint_eq (look (watch), 0);
  }
  stage_draw (watch->stage, 0, (MotionRect){ 20, 60, 24, 24 });
  ck_assert_uint_eq (look (watch), 1);
}
END_TEST

/* As under an excluded zone, where nothing that is learnt takes a bias back. */
START_TEST (endless_relighting_saturates)
{
  float y[MOTION_LANES] = { 100 }, u[MOTION_LANES] = { 3 },
        v[MOTION_LANES] = { -3 };
  const float gain[MOTION_LANES] = { 0.5f }, tint[MOTION_LANES] = { 0 };

  for (int i = 0; i < 1000; i++)
    motion_model_kernels (motion_cpu ())
        ->relight (&(MotionModelRow){ .model = { y, u, v } },
            (const float *[]){ gain, tint, tint }, 255, 1);
  ck_assert (y[0] == 255 && u[0] == 255 && v[0] == -255);
}
END_TEST

START_TEST (waves_are_learnt_and_hide_no_boat)
{
  g_autoptr (Watch) watch = watch_new ();

  for (int frame = 0; frame < 40; frame++) {
    MotionRect boat = { 4 * (frame - 25), 60, 36, 18 };

    for (int y = HEIGHT / 2; y < HEIGHT; y++) {
      for (int x = 0; x < WIDTH; x++)
        relight (watch, x, y, 1 + 0.35f * sinf (0.2f * x + 1.1f * y + frame));
    }
    if (frame >= 30)
      stage_draw (watch->stage, 0, boat);

    size_t count = look (watch);

    ck_assert_uint_eq (count, frame >= 30);
    ck_assert (count == 0 || best_overlap (watch, count, boat) > 0.6f);
  }
}
END_TEST

START_TEST (a_cut_gives_no_boxes)
{
  g_autoptr (Watch) watch = watch_empty_stage ();
  g_autoptr (Decisions) decisions = decisions_listen ();

  for (int i = 0; i < 8; i++) {
    stage_draw (watch->stage, 1, (MotionRect){ 0, 0, WIDTH, HEIGHT });
    ck_assert_uint_eq (look (watch), 0);
  }
  assert_decided (decisions, "a new scene");
}
END_TEST

START_TEST (things_that_cross_keep_their_boxes)
{
  g_autoptr (Watch) watch = watch_empty_stage ();

  for (int i = 0; i < 30; i++) {
    MotionRect a = { 4 + 3 * i, 30, 24, 24 }, b = { 100 - 3 * i, 40, 24, 24 };

    stage_draw (watch->stage, 0, a);
    stage_draw (watch->stage, 3, b);
    ck_assert_uint_eq (look (watch), 2);
    ck_assert_float_gt (best_overlap (watch, 2, a), 0.7f);
    ck_assert_float_gt (best_overlap (watch, 2, b), 0.7f);
  }
}
END_TEST

/* Two that hold hands are two, and a thing that lies down is one. */
START_TEST (upright_things_are_parted_at_a_neck)
{
  g_autoptr (Watch) watch = watch_empty_stage ();
  float height = _i ? 40 : 16;

  stage_draw (watch->stage, 0, (MotionRect){ 30, 30, 16, height });
  stage_draw (watch->stage, 0, (MotionRect){ 46, 34, 8, 8 });
  stage_draw (watch->stage, 0, (MotionRect){ 54, 30, 16, height });
  ck_assert_uint_eq (look (watch), 1 + _i);
}
END_TEST

/* The whole scene spans 300 of 65536 values. */
START_TEST (a_thermal_picture_is_stretched)
{
  g_autoptr (Watch) watch = watch_new ();
  g_autofree uint16_t *words = g_new (uint16_t, (size_t) WIDTH * HEIGHT);
  MotionImage image = { WIDTH, HEIGHT, MOTION_COLOR_GRAY, 16,
    .channels = { { (uint8_t *) words, 2 * WIDTH, 2 } } };
  const MotionRect warm = { 40, 30, 20, 30 };
  size_t count;

  for (int frame = 0; frame <= 10; frame++, stage_clear (watch->stage)) {
    for (int i = 0; i < WIDTH * HEIGHT; i++) {
      bool is_warm = frame == 10 && i % WIDTH / 20 == 2 && i / WIDTH / 30 == 1;

      words[i] = GUINT16_TO_LE (
          is_warm ? 29500 : 29000 + 2 * watch->stage->pixels[3 * i]);
    }
    ck_assert (motion_foreground_process (
        watch->detector, &image, DT, NULL, NULL, NULL));
  }
  watch->boxes = motion_foreground_get_boxes (watch->detector, &count);
  ck_assert (count == 1 && best_overlap (watch, count, warm) > 0.85f);
}
END_TEST

START_TEST (a_mask_that_is_held_never_changes)
{
  g_autoptr (Watch) watch = watch_empty_stage ();
  MotionMask *masks[8];

  for (int i = 0; i < 8; i++) {
    stage_draw (watch->stage, 0, (MotionRect){ 20, 20, 20 + 8 * i, 20 });
    look (watch);
    masks[i] = motion_mask_ref (motion_foreground_get_mask (watch->detector));
  }
  motion_foreground_reset (watch->detector);
  for (int i = 0; i < 8; i++) {
    ck_assert_float_eq_tol (
        motion_mask_get_coverage (masks[i]) * WIDTH * HEIGHT, 20 * (20 + 8 * i),
        75);
    motion_mask_unref (masks[i]);
  }
}
END_TEST

START_TEST (a_coarse_mask_is_interpolated)
{
  const uint8_t cells[] = { 0, 255, 0, 9, 0, 255, 255, 9 };
  MotionFieldLayout layout = { 11, 8, 3, 2, 4, 4, 4 };
  g_autoptr (MotionMask) mask = motion_mask_new (&layout, cells, NULL);
  const char *wanted[] = { "....####...", "....####...", "....####...",
    "....#####..", "....#######", "....#######", "....#######", "....#######" };
  g_autoptr (GError) error = NULL;

  for (int y = 0; y < 8; y++) {
    uint8_t row[11];

    ck_assert (motion_mask_sample_row (mask, y, row));
    for (int x = 0; x < 11; x++)
      ck_assert_int_eq (row[x], wanted[y][x] == '#' ? 255 : 0);
  }
  layout.step_x = 3;
  ck_assert (!motion_mask_new (&layout, cells, &error));
  assert_error_mentions (&error, "do not fit");
}
END_TEST

START_TEST (bad_arguments_are_named_and_wild_motion_is_harmless)
{
  g_autoptr (Watch) watch = watch_empty_stage ();
  const MotionImage *image = &watch->stage->image;
  MotionCameraMotion wild = { { 1e-9, 0, 1e9, 0, -1, 0, 0.5, 0, 1 } };
  GError *error = NULL;
  size_t count;

  ck_assert (motion_foreground_process (
      watch->detector, image, 1e300, &wild, NULL, NULL));
  motion_foreground_get_boxes (watch->detector, &count);
  ck_assert_uint_eq (count, 0);

  wild.homography[0] = NAN;
  ck_assert (!motion_foreground_process (
      watch->detector, image, DT, &wild, NULL, &error));
  assert_error_mentions (&error, "limit of 1e9");
  ck_assert (!motion_foreground_process (
      watch->detector, image, NAN, NULL, NULL, &error));
  assert_error_mentions (&error, "dt");
  watch->params.sensitivity = 2;
  ck_assert (!motion_foreground_process (
      watch->detector, image, DT, NULL, &watch->params, &error));
  assert_error_mentions (&error, "sensitivity");
}
END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_test (tests, a_thing_that_stops_is_kept_for_the_hold);
  tcase_add_test (tests, a_faint_part_takes_no_more_with_it);
  tcase_add_test (tests, the_first_frame_leaves_no_ghost);
  tcase_add_loop_test (tests, light_is_no_thing, 0, 4);
  tcase_add_test (tests, endless_relighting_saturates);
  tcase_add_test (tests, waves_are_learnt_and_hide_no_boat);
  tcase_add_test (tests, a_cut_gives_no_boxes);
  tcase_add_test (tests, things_that_cross_keep_their_boxes);
  tcase_add_loop_test (tests, upright_things_are_parted_at_a_neck, 0, 2);
  tcase_add_test (tests, a_thermal_picture_is_stretched);
  tcase_add_test (tests, a_mask_that_is_held_never_changes);
  tcase_add_test (tests, a_coarse_mask_is_interpolated);
  tcase_add_test (tests, bad_arguments_are_named_and_wild_motion_is_harmless);
}
