/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/decisions.h"
#include "support/footage.h"
#include "support/suite.h"

#include "egomotion/egomotion.h"
#include "geometry/camera_motion.h"

#include <motion/random.h>

#define WIDTH FOOTAGE_WIDTH
#define HEIGHT FOOTAGE_HEIGHT
#define EVERYWHERE ((MotionRect){ 0, 0, WIDTH, HEIGHT })

/* Where a picture's pixels look, in a texture that is drawn exactly. */
typedef struct {
  double h[9];
} View;

static View
shifted (double x, double y)
{
  return (View){ { 1, 0, -x, 0, 1, -y, 0, 0, 1 } };
}

static const View still = { { 1, 0, 0, 0, 1, 0, 0, 0, 1 } };
static const View tilted = { { 1.01, -0.03, 6.3, 0.025, 0.99, -7.4, 5e-5, -7e-5,
    1 } };

static float
lattice (int x, int y, uint32_t seed)
{
  uint32_t bits =
      (x * 73856093u ^ y * 19349663u ^ seed * 83492791u) * 2654435761u;

  bits = (bits ^ bits >> 15) * 2246822519u;
  return (float) (bits >> 16) / 32768 - 1;
}

/* Value noise of four octaves, from -1 to 1. */
static float
texture (MotionVec2 p, uint32_t seed)
{
  float sum = 0;

  for (int size = 5; size <= 40; size *= 2) {
    float x = p.x / size, y = p.y / size;
    int left = (int) floorf (x), top = (int) floorf (y);

    x -= left;
    y -= top;
    x = x * x * (3 - 2 * x);
    y = y * y * (3 - 2 * y);
    for (int i = 0; i < 4; i++)
      sum += (i & 1 ? x : 1 - x) * (i & 2 ? y : 1 - y) *
          lattice (left + i % 2, top + i / 2, seed + size);
  }
  return sum / 4;
}

static void
paint (
    Picture *picture, MotionRect area, View view, uint32_t seed, float contrast)
{
  for (int y = (int) area.y; y < area.y + area.height; y++) {
    for (int x = (int) area.x; x < area.x + area.width; x++)
      picture->pixels[y][x] = (uint8_t) (128.5f +
          contrast *
              texture (motion_warp_point (view.h, (MotionVec2){ x, y }), seed));
  }
}

typedef struct {
  Picture pictures[2];
  MotionEgomotionParams params;
  MotionRecord known;
  MotionEgomotion *egomotion;
} Shot;

static void
shot_free (Shot *shot)
{
  motion_egomotion_free (shot->egomotion);
  g_free (shot);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC (Shot, shot_free)

static void
paint_both (
    Shot *shot, MotionRect area, View second, uint32_t seed, float contrast)
{
  paint (&shot->pictures[0], area, still, seed, contrast);
  paint (&shot->pictures[1], area, second, seed, contrast);
}

static Shot *
shot_new (View second, float contrast)
{
  Shot *shot = g_new0 (Shot, 1);

  shot->egomotion = motion_egomotion_new ();
  shot->params = motion_egomotion_params_default ();
  shot->known = (MotionRecord){ .width = WIDTH, .height = HEIGHT };
  paint_both (shot, EVERYWHERE, second, 1, contrast);
  return shot;
}

static void
add_noise (Shot *shot, double deviation)
{
  uint8_t *pixels = (uint8_t *) shot->pictures;
  MotionRandom random;

  motion_random_init (&random, 1);
  for (size_t i = 0; i < sizeof shot->pictures; i++) {
    long value =
        lround (pixels[i] + deviation * motion_random_normal (&random));

    pixels[i] = CLAMP (value, 0, 255);
  }
}

static const MotionCameraMotion *
feed (Shot *shot, int index, int width, int height)
{
  MotionImage image = motion_image_gray8 (
      shot->pictures[index].pixels[0], width, height, WIDTH);
  const MotionCameraMotion *motion;

  ck_assert (motion_egomotion_process (
      shot->egomotion, &image, &shot->known, &shot->params, &motion, NULL));
  ck_assert (!motion || motion_camera_motion_check (motion, NULL));
  return motion;
}

static MotionCameraMotion
measure (Shot *shot)
{
  motion_egomotion_reset (shot->egomotion);
  ck_assert_ptr_null (feed (shot, 0, WIDTH, HEIGHT));
  return *feed (shot, 1, WIDTH, HEIGHT);
}

/* The worst, at the picture's corners. `view` undoes the true motion. */
static double
miss (MotionCameraMotion motion, View view)
{
  double most = 0;

  for (int i = 0; i < 4; i++) {
    MotionVec2 corner = { i & 1 ? WIDTH : 0, i & 2 ? HEIGHT : 0 };
    MotionVec2 back = motion_warp_point (
        view.h, motion_camera_motion_apply (&motion, corner));

    most = fmax (most, hypotf (back.x - corner.x, back.y - corner.y));
  }
  return most;
}

static void
assert_unknown (MotionCameraMotion motion, bool cut)
{
  ck_assert (motion.model == MOTION_WARP_NONE && motion.confidence == 0);
  ck_assert_int_eq (motion.cut, cut);
  ck_assert_double_eq (miss (motion, still), 0);
}

START_TEST (small_and_large_motions_are_found)
{
  const View views[] = { still, shifted (0.3, -0.2), tilted, shifted (-95, 40),
    { { 0.9, -0.16, 30, 0.16, 0.9, -15, 0, 0, 1 } } };
  g_autoptr (Shot) shot = shot_new (views[_i], 120);
  MotionCameraMotion motion = measure (shot);

  ck_assert_double_lt (miss (motion, views[_i]), 0.08);
  ck_assert (motion.model == MOTION_WARP_HOMOGRAPHY && motion.confidence > 0.6);
}
END_TEST

/* Above 420,000 pixels, the work is done on a smaller picture. */
START_TEST (a_large_frame_is_measured_in_its_own_pixels)
{
  const int width = 1023, height = 577;
  g_autoptr (MotionScene) scene = motion_scene_new (width, height, 1, NULL);
  g_autoptr (MotionEgomotion) one = motion_egomotion_new (),
                              many = motion_egomotion_new ();
  g_autofree uint8_t *rgba = g_malloc_n (width * height, 4);
  MotionImage image = motion_image_gray8 (rgba + 1, width, height, 4 * width);
  MotionEgomotionParams params = motion_egomotion_params_default ();
  const MotionCameraMotion *found, *again;

  image.channels[0].step = 4;
  params.threads = 1;
  motion_scene_set_shake (scene, 15);
  for (int i = 0; i < 2; i++) {
    motion_scene_render (scene, i * FOOTAGE_DT, 0, rgba, 4 * width);
    ck_assert (
        motion_egomotion_process (one, &image, NULL, &params, &found, NULL));
    ck_assert (
        motion_egomotion_process (many, &image, NULL, NULL, &again, NULL));
  }

  MotionCameraMotion truth = motion_scene_camera_motion (scene, 0, FOOTAGE_DT);
  for (int i = 0; i < 4; i++) {
    MotionVec2 corner = { i & 1 ? width : 0, i & 2 ? height : 0 };
    MotionVec2 a = motion_camera_motion_apply (found, corner),
               b = motion_camera_motion_apply (&truth, corner);

    ck_assert_float_lt (hypotf (a.x - b.x, a.y - b.y), 0.1);
  }
  ck_assert_mem_eq (found, again, sizeof *found);
}
END_TEST

/* A bold thing on a faint background: at one side, and as a face in the middle
 * that covers 58% of the picture. */
START_TEST (the_background_wins_by_area_and_extent)
{
  const MotionRect things[] = { { 0, 20, 150, 200 }, { 55, 28, 210, 212 } };
  g_autoptr (Shot) shot = shot_new (tilted, 40);

  paint_both (shot, things[_i], shifted (2, -1), 2, 125);
  add_noise (shot, 1);
  ck_assert_double_lt (miss (measure (shot), tilted), 0.3);

  MotionBackgroundGrid grid = motion_egomotion_get_background (shot->egomotion);
  const MotionBackgroundVector *
      on_thing = &grid.vectors[grid.rows / 2 * grid.columns + grid.columns / 3],
     *behind = &grid.vectors[(grid.rows / 2 + 1) * grid.columns - 2];
  MotionVec2 back = motion_warp_point (tilted.h, behind->to);

  ck_assert (on_thing->weight < 0.1 && behind->weight > 0.5);
  ck_assert_float_lt (
      hypotf (back.x - behind->from.x, back.y - behind->from.y), 0.3);
}
END_TEST

START_TEST (the_background_is_remembered_as_a_thing_grows)
{
  g_autoptr (Shot) shot = shot_new (still, 100);
  const MotionCameraMotion *motion = NULL;

  for (int i = 0; i < 12; i++) {
    paint (shot->pictures, EVERYWHERE, shifted (2 * i, 0), 1, 100);
    paint (shot->pictures, (MotionRect){ 0, 0, i < 10 ? 130 : 180, HEIGHT },
        shifted (-3 * i, 3 * i), 2, 100);
    motion = feed (shot, 0, WIDTH, HEIGHT);
  }
  ck_assert_double_lt (miss (*motion, shifted (2, 0)), 0.3);
}
END_TEST

START_TEST (what_is_excluded_has_no_say)
{
  const MotionRect screen = { 0, 0, 220, HEIGHT }, all = EVERYWHERE;
  g_autoptr (Shot) shot = shot_new (shifted (3, 2), 100);

  paint_both (shot, screen, shifted (-4, 0), 2, 100);
  ck_assert_double_lt (miss (measure (shot), shifted (-4, 0)), 0.2);
  shot->params.exclude = &screen;
  shot->params.n_exclude = 1;
  ck_assert_double_lt (miss (measure (shot), shifted (3, 2)), 0.2);
  shot->params.exclude = &all;
  assert_unknown (measure (shot), false);
}
END_TEST

START_TEST (bars_do_not_hold_the_picture_still)
{
  g_autoptr (Shot) shot = shot_new (shifted (2.5, 1.5), 30);

  for (int i = 0; i < 2 * HEIGHT; i++) {
    uint8_t *row = shot->pictures[i % 2].pixels[i / 2];

    memset (row, 16, 120);
    memset (row + WIDTH - 120, 16, 120);
  }
  ck_assert_double_lt (miss (measure (shot), shifted (2.5, 1.5)), 0.4);
}
END_TEST

START_TEST (light_noise_and_blur_are_allowed_for)
{
  g_autoptr (Shot) shot = shot_new (tilted, 100);
  const Picture sharp = shot->pictures[1];

  for (int y = 0; y < HEIGHT; y++) {
    for (int x = 0; x < WIDTH; x++) {
      int sum = 0;

      for (int k = -3; k <= 3; k++)
        sum += sharp.pixels[y][CLAMP (x + k, 0, WIDTH - 1)];
      shot->pictures[1].pixels[y][x] = _i == 0 ? sharp.pixels[y][x] / 2 + x / 8
          : _i == 1                            ? sum / 7
                                               : sharp.pixels[y][x];
    }
  }
  add_noise (shot, _i == 2 ? 15 : 1);
  ck_assert_double_lt (miss (measure (shot), tilted), _i == 0 ? 0.1 : 0.5);
}
END_TEST

START_TEST (a_simpler_model_is_fitted_to_the_same_background)
{
  const double c = 1.02 * cos (0.02), s = 1.02 * sin (0.02);
  const View turned = { { c, -s, 2, s, c, -4, 0, 0, 1 } };
  g_autoptr (Shot) shot = shot_new (turned, 100);
  MotionCameraMotionSummary summary;

  shot->params.model = _i;
  MotionCameraMotion motion = measure (shot);
  const double *h = motion.homography;
  MotionVec2 centre = { (WIDTH - 1) / 2.0f, (HEIGHT - 1) / 2.0f };

  motion_camera_motion_summarize (&motion, WIDTH, HEIGHT, &summary);
  MotionVec2 back = motion_warp_point (
      turned.h, (MotionVec2){ centre.x + summary.dx, centre.y + summary.dy });
  bool turns = _i != MOTION_WARP_TRANSLATION;

  ck_assert (motion.model == (MotionWarpModel) _i && h[6] == 0 && h[7] == 0);
  ck_assert (_i == MOTION_WARP_AFFINE || (h[0] == h[4] && h[1] == -h[3]));
  ck_assert_double_eq_tol (summary.angle, turns ? -0.02 : 0, 1e-4);
  ck_assert_double_eq_tol (summary.scale, turns ? 1 / 1.02 : 1, 1e-4);
  ck_assert_float_lt (
      hypotf (back.x - centre.x, back.y - centre.y), turns ? 0.02 : 0.3);
}
END_TEST

START_TEST (thin_evidence_gets_a_simpler_model)
{
  g_autoptr (Shot) shot = shot_new (still, 0);
  g_autoptr (Decisions) decisions = decisions_listen ();

  paint (&shot->pictures[0], (MotionRect){ 60, 60, 30, 30 }, still, 1, 120);
  paint (&shot->pictures[1], (MotionRect){ 63, 62, 30, 30 }, shifted (3, 2), 1,
      120);
  add_noise (shot, 1);

  MotionCameraMotion motion = measure (shot);

  ck_assert (motion.model >= MOTION_WARP_SIMILARITY && motion.confidence > 0 &&
      motion.confidence < 0.3);
  ck_assert_double_lt (miss (motion, shifted (3, 2)), 0.5);
  assert_decided (decisions, "no homography");
}
END_TEST

START_TEST (a_blank_picture_has_no_motion_and_no_cut)
{
  g_autoptr (Shot) shot = shot_new (still, 0);

  add_noise (shot, _i * _i);
  assert_unknown (measure (shot), false);
}
END_TEST

START_TEST (a_cut_is_flagged_once)
{
  g_autoptr (Shot) shot = shot_new (still, 120);

  paint (&shot->pictures[1], EVERYWHERE, still, 100 + _i, 120);
  assert_unknown (measure (shot), true);
  paint (&shot->pictures[1], EVERYWHERE, tilted, 100 + _i, 120);
  ck_assert_double_lt (miss (*feed (shot, 1, WIDTH, HEIGHT), tilted), 0.08);
}
END_TEST

START_TEST (a_cut_is_seen_behind_what_is_excluded)
{
  const MotionRect panel = { 0, 0, WIDTH, 140 };
  g_autoptr (Shot) shot = shot_new (still, 120);

  paint (&shot->pictures[1], (MotionRect){ 0, 140, WIDTH, HEIGHT - 140 }, still,
      100, 120);
  ck_assert (!measure (shot).cut);
  shot->params.exclude = &panel;
  shot->params.n_exclude = 1;
  assert_unknown (measure (shot), true);
}
END_TEST

/* More than half the width, which the search alone does not reach. */
START_TEST (points_and_flow_guide_the_search)
{
  const View far = shifted (190, 0);
  g_autoptr (Shot) shot = shot_new (far, 120);
  g_autofree MotionVec2 *vectors = g_new (MotionVec2, WIDTH * HEIGHT);
  MotionPoint points[48];

  ck_assert_double_gt (miss (measure (shot), far), 100);
  for (int i = 0; i < WIDTH * HEIGHT; i++)
    vectors[i] = (MotionVec2){ 189, 1 };
  for (int i = 0, row = 0; i < 48; i++, row = i / 6)
    points[i] = (MotionPoint){ i, 199 + i % 6 * 20, 15 + row * 30, 189, 1, 1 };
  points[0].dx = NAN;
  points[1].y = INFINITY;

  g_autoptr (MotionField) flow =
      motion_field_new_from_vectors (vectors, WIDTH, HEIGHT, NULL);

  shot->known.flow = _i ? flow : NULL;
  shot->known.points = points;
  shot->known.n_points = _i ? 0 : 48;
  ck_assert_double_lt (miss (measure (shot), far), 0.1);

  /* With nothing in the pixels, they are believed as they are. */
  paint_both (shot, EVERYWHERE, still, 1, 0);
  ck_assert_double_lt (miss (measure (shot), shifted (189, 1)), 0.1);
}
END_TEST

START_TEST (a_reference_can_be_kept)
{
  g_autoptr (Shot) shot = shot_new (shifted (4, 0), 100);

  measure (shot);
  motion_egomotion_keep_reference (shot->egomotion);
  ck_assert_double_lt (
      miss (*feed (shot, 1, WIDTH, HEIGHT), shifted (4, 0)), 0.05);
  ck_assert_double_lt (miss (*feed (shot, 1, WIDTH, HEIGHT), still), 0.01);
}
END_TEST

START_TEST (every_small_size_is_safe)
{
  static const int sides[] = { 1, 2, 9, 10, 11, 17, 31, 32, 33, 63, 64, 129,
    HEIGHT };
  g_autoptr (Shot) shot = shot_new (shifted (1, 0), 120);

  for (size_t i = 0; i < G_N_ELEMENTS (sides) * G_N_ELEMENTS (sides); i++) {
    int width = sides[i % G_N_ELEMENTS (sides)],
        height = sides[i / G_N_ELEMENTS (sides)];

    ck_assert_ptr_null (feed (shot, 0, width, height));

    const MotionCameraMotion *motion = feed (shot, 1, width, height);
    MotionCameraMotionSummary summary;

    motion_camera_motion_summarize (motion, width, height, &summary);
    if (MIN (width, height) < 10)
      assert_unknown (*motion, false);
    else
      ck_assert_double_lt (hypot (summary.dx - 1, summary.dy), 0.2);
  }
}
END_TEST

START_TEST (bad_arguments_are_named)
{
  Shot *shot = shot_new (still, 0);
  MotionImage image = motion_image_gray8 (NULL, WIDTH, HEIGHT, WIDTH);
  const MotionCameraMotion *motion;
  GError *error = NULL;

  ck_assert (!motion_egomotion_process (
      shot->egomotion, &image, NULL, NULL, &motion, &error));
  assert_error_mentions (&error, "has no data");
  shot->params.model = MOTION_WARP_NONE;
  ck_assert (!motion_egomotion_process (
      shot->egomotion, &image, NULL, &shot->params, &motion, &error));
  assert_error_mentions (&error, "model");
  shot_free (shot);
}
END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_loop_test (tests, small_and_large_motions_are_found, 0, 5);
  tcase_add_test (tests, a_large_frame_is_measured_in_its_own_pixels);
  tcase_add_loop_test (tests, the_background_wins_by_area_and_extent, 0, 2);
  tcase_add_test (tests, the_background_is_remembered_as_a_thing_grows);
  tcase_add_test (tests, what_is_excluded_has_no_say);
  tcase_add_test (tests, bars_do_not_hold_the_picture_still);
  tcase_add_loop_test (tests, light_noise_and_blur_are_allowed_for, 0, 3);
  tcase_add_loop_test (tests, a_simpler_model_is_fitted_to_the_same_background,
      MOTION_WARP_AFFINE, MOTION_WARP_NONE);
  tcase_add_test (tests, thin_evidence_gets_a_simpler_model);
  tcase_add_loop_test (tests, a_blank_picture_has_no_motion_and_no_cut, 0, 5);
  tcase_add_loop_test (tests, a_cut_is_flagged_once, 0, 3);
  tcase_add_test (tests, a_cut_is_seen_behind_what_is_excluded);
  tcase_add_loop_test (tests, points_and_flow_guide_the_search, 0, 2);
  tcase_add_test (tests, a_reference_can_be_kept);
  tcase_add_test (tests, every_small_size_is_safe);
  tcase_add_test (tests, bad_arguments_are_named);
}
