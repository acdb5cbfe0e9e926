/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/suite.h"

#include <motion/cadence.h>
#include <motion/random.h>

#define SIDE 96

typedef struct {
  MotionCadence *cadence;
  MotionRandom random;
  double dt;
  double noise; /* New on every frame, as a codec's is. */
  int moving_side; /* Of the square in which the pattern moves. */
  int frames;
} Video;

static Video
open_video (double fps, double noise)
{
  Video video = { motion_cadence_new (), .dt = 1 / fps, noise, SIDE };

  motion_random_init (&video.random, 1);
  return video;
}

/* Shows the pattern moved by `shift` pixels, and returns the time elapsed. */
static double
show (Video *video, double shift, bool flagged)
{
  uint8_t pixels[SIDE][SIDE];
  double elapsed;

  for (int y = 0; y < SIDE; y++) {
    for (int x = 0; x < SIDE; x++) {
      double at = x + (MAX (x, y) < video->moving_side ? shift : 0);

      pixels[y][x] = (uint8_t) (128 + 80 * sin (at / 2) * cos (y / 3.0) +
          video->noise * motion_random_normal (&video->random));
    }
  }

  MotionImage image = motion_image_gray8 (pixels[0], SIDE, SIDE, SIDE);
  ck_assert (motion_cadence_advance (video->cadence, &image,
      video->frames++ ? video->dt : 0, flagged, &elapsed, NULL));
  return elapsed;
}

START_TEST (repeats_are_found_and_the_true_period_restored)
{
  static const double rates[][2] = { { 25, 30 }, { 24, 30 }, { 24, 60 },
    { 15, 30 }, { 10, 60 }, { 25, 60 }, { 24000 / 1001.0, 30 }, { 30, 30 } };
  const double filmed = rates[_i / 2][0], stored = rates[_i / 2][1];
  Video video = open_video (stored, 1.5);
  double total = 0;

  video.moving_side = _i % 2 ? SIDE : 12;
  for (int frame = 0, last = -1; frame < 4 * stored; frame++) {
    int picture = (int) (frame * filmed / stored + 1e-9);
    double elapsed = show (&video, 2 * picture, false);

    if (frame >= 2 * stored && picture == last)
      ck_assert_double_eq (elapsed, 0);
    else if (frame >= 2 * stored)
      ck_assert_double_eq_tol (elapsed * filmed, 1, 0.1);
    total += elapsed;
    if (picture != last)
      ck_assert_double_eq_tol (total, frame / stored, 2 / stored);
    last = picture;
  }
  motion_cadence_free (video.cadence);
}
END_TEST

/* With no noise, with noise, and with one frame that stands out as a key frame
 * does. */
START_TEST (a_still_scene_is_no_repeat)
{
  Video video = open_video (30, 3 * (_i == 1));

  show (&video, 0, false);
  for (int frame = 1; frame < 60; frame++)
    ck_assert_double_eq (
        show (&video, _i == 2 ? 0.5 * floor (frame / 15.0) : 0, false),
        video.dt);
  motion_cadence_free (video.cadence);
}
END_TEST

START_TEST (slow_motion_after_a_flash_is_no_repeat)
{
  Video video = open_video (30, 0);

  show (&video, 0, false);
  for (int frame = 1; frame < 20; frame++)
    ck_assert_double_eq (
        show (&video, 0.1 * frame + 6 * (frame == 10), false), video.dt);
  motion_cadence_free (video.cadence);
}
END_TEST

START_TEST (a_dead_stop_is_seen_on_its_second_frame)
{
  Video video = open_video (30, 0);

  for (int frame = 0; frame <= 10; frame++)
    show (&video, 2 * frame, false);
  ck_assert_double_eq (show (&video, 20, false), 0);
  ck_assert_double_eq (show (&video, 20, false), 2 * video.dt);
  for (int frame = 0; frame < 20; frame++)
    ck_assert_double_eq (show (&video, 20, false), video.dt);
  motion_cadence_free (video.cadence);
}
END_TEST

START_TEST (the_flag_is_believed_unless_the_pixels_differ)
{
  Video video = open_video (30, 0);
  g_autoptr (MotionCadence) cadence = video.cadence;
  double elapsed;

  show (&video, 0, false);
  for (int frame = 0; frame < 29; frame++)
    ck_assert_double_eq (show (&video, 0, true), 0);
  ck_assert_double_eq_tol (show (&video, 2, true), 1, 1e-9);
  ck_assert (motion_cadence_advance (cadence, NULL, 1, true, &elapsed, NULL));
  ck_assert_double_eq (elapsed, 0);

  motion_cadence_reset (cadence);
  ck_assert (
      motion_cadence_advance (cadence, NULL, 0.5, false, &elapsed, NULL));
  ck_assert_double_eq (elapsed, 0.5);
}
END_TEST

START_TEST (a_bad_picture_is_refused_by_its_fault)
{
  static const uint8_t pixels[64];
  g_autoptr (MotionCadence) cadence = motion_cadence_new ();
  MotionImage good = motion_image_gray8 (pixels, 2, 2, 8), bad[8];
  const char *const words[] = { "depth", "no data", "step", "shift", "model",
    "second channel", "subsampled", "8192" };
  GError *error = NULL;
  double elapsed;

  for (size_t i = 0; i < G_N_ELEMENTS (bad); i++)
    bad[i] = good;
  bad[0].depth = 0;
  bad[1].channels[0].data = NULL;
  bad[2].depth = 16;
  bad[3].shift = 3;
  bad[4].model = (MotionColorModel) 3;
  bad[5].model = MOTION_COLOR_YUV;
  bad[6].channels[0].y_shift = 1;
  bad[7].width = 0;
  ck_assert (motion_image_check (&good, NULL));
  for (size_t i = 0; i < G_N_ELEMENTS (bad); i++) {
    ck_assert (
        !motion_cadence_advance (cadence, &bad[i], 1, false, &elapsed, &error));
    assert_error_mentions (&error, words[i]);
  }
}
END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_loop_test (
      tests, repeats_are_found_and_the_true_period_restored, 0, 16);
  tcase_add_loop_test (tests, a_still_scene_is_no_repeat, 0, 3);
  tcase_add_test (tests, slow_motion_after_a_flash_is_no_repeat);
  tcase_add_test (tests, a_dead_stop_is_seen_on_its_second_frame);
  tcase_add_test (tests, the_flag_is_believed_unless_the_pixels_differ);
  tcase_add_test (tests, a_bad_picture_is_refused_by_its_fault);
}
