/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What the assimilation adds to its first guess, on the paper's own case. */

#include "support/eddies.h"
#include "support/footage.h"
#include "support/suite.h"

#include "core/scalar.h"

#include <motion/assimilation.h>

/* Odd on the field's grid and on the state's. */
#define WIDTH 130
#define HEIGHT 98
#define N_FRAMES 10
#define SCORED 6

typedef struct {
  Eddies eddies;
  uint8_t pixels[N_FRAMES][HEIGHT][WIDTH];
} Clip;

/* The gain goes up and down by `flicker`. */
static const Clip *
make_clip (uint64_t seed, float noise, float flicker)
{
  static Clip clip;
  MotionRandom random;

  motion_random_init (&random, seed);
  clip.eddies = eddies_make (seed);
  for (int frame = 0; frame < N_FRAMES; frame++) {
    float gain = 1 + flicker * (frame % 2 ? 1 : -1);

    for (int y = 0; y < HEIGHT; y++) {
      for (int x = 0; x < WIDTH; x++)
        clip.pixels[frame][y][x] = (uint8_t) motion_clamp (gain *
                    eddies_brightness (
                        &clip.eddies, (MotionVec2){ x, y }, frame) +
                noise * motion_random_normal (&random) + 0.5f,
            0, 255);
    }
  }
  return &clip;
}

/* The field into frame SCORED. */
static MotionField *
find_flow (const Clip *clip, MotionAssimilationParams params)
{
  g_autoptr (MotionAssimilation) assimilation = motion_assimilation_new ();
  MotionField *field = NULL;

  for (int frame = 0; frame < N_FRAMES; frame++) {
    MotionImage image =
        motion_image_gray8 (clip->pixels[frame][0], WIDTH, HEIGHT, WIDTH);

    ck_assert (motion_assimilation_push (
        assimilation, &image, MOTION_FRAME_NORMAL, FOOTAGE_DT, &params, NULL));
  }
  for (int frame = 0; frame <= SCORED; frame++) {
    motion_field_unref (field);
    ck_assert (motion_assimilation_pop (assimilation, &field, NULL));
  }
  return field;
}

typedef struct {
  double mean;
  double worst;
} Errors;

static Errors
errors_of (const Clip *clip, MotionAssimilationParams params)
{
  g_autoptr (MotionField) field = find_flow (clip, params);
  Errors errors = { 0 };
  int count = 0;

  for (int y = 0; y < HEIGHT; y += 2) {
    for (int x = 0; x < WIDTH; x += 2, count++) {
      MotionVec2 found = motion_field_sample (field, x, y, NULL),
                 truth =
                     eddies_flow (&clip->eddies, (MotionVec2){ x, y }, SCORED);
      double error = hypotf (found.x - truth.x, found.y - truth.y);

      errors.mean += error;
      errors.worst = fmax (errors.worst, error);
    }
  }
  errors.mean /= count;
  return errors;
}

START_TEST (eddies_beat_the_guess_the_baseline_and_a_lone_pair)
{
  const Clip *clip = make_clip (1 + _i / 2, _i % 2 ? 8 : 2, 0);
  MotionAssimilationParams params = motion_assimilation_params_default (),
                           guess = params, baseline = params, lone = params;
  double error = errors_of (clip, params).mean;

  guess.iterations = 0;
  baseline.method = MOTION_METHOD_HORN_SCHUNCK;
  baseline.downscale = 1;
  lone.model_error = MOTION_ASSIMILATION_MAX_ERROR;
  ck_assert_double_lt (error, 0.6 * errors_of (clip, guess).mean);
  ck_assert_double_lt (error, 0.8 * errors_of (clip, baseline).mean);
  ck_assert_double_lt (error, 0.8 * errors_of (clip, lone).mean);
}
END_TEST

START_TEST (each_form_of_the_method_improves_its_guess)
{
  const Clip *clip = make_clip (3, 4, 0);
  MotionAssimilationParams params = motion_assimilation_params_default ();

  params.observation = _i == 0 ? MOTION_OBSERVATION_LINEAR : params.observation;
  params.evolution = _i == 1 ? MOTION_EVOLUTION_DIFFUSION : params.evolution;
  params.downscale = _i == 2 ? 1 : params.downscale;
  params.window = _i == 3 ? 1 : params.window;

  MotionAssimilationParams guess = params;
  guess.iterations = 0;
  ck_assert_double_lt (
      errors_of (clip, params).mean, 0.7 * errors_of (clip, guess).mean);
}
END_TEST

START_TEST (flicker_is_not_taken_for_motion)
{
  MotionAssimilationParams params = motion_assimilation_params_default ();

  params.downscale = 1 + _i;

  Errors steady = errors_of (make_clip (4, 4, 0), params),
         flickering = errors_of (make_clip (4, 4, 0.03f), params);
  ck_assert_double_lt (flickering.mean, 1.3 * steady.mean);
  ck_assert_double_lt (flickering.worst, 2 * steady.worst);
}
END_TEST

/* It all but forbids a change as wide as an eddy. */
START_TEST (too_narrow_a_covariance_costs_accuracy)
{
  const Clip *clip = make_clip (5, 2, 0);
  MotionAssimilationParams params = motion_assimilation_params_default ();

  params.window = 2;

  MotionAssimilationParams narrow = params;
  *(_i ? &narrow.background_width : &narrow.model_width) = 1;
  ck_assert_double_gt (
      errors_of (clip, narrow).mean, 1.05 * errors_of (clip, params).mean);
}
END_TEST

START_TEST (results_do_not_depend_on_the_threads)
{
  const Clip *clip = make_clip (6, 4, 0);
  MotionAssimilationParams one = motion_assimilation_params_default (),
                           all = one;

  one.threads = one.downscale = all.downscale = 1;
  one.evolution = all.evolution =
      _i ? MOTION_EVOLUTION_DIFFUSION : MOTION_EVOLUTION_TRANSPORT;

  g_autoptr (MotionField) a = find_flow (clip, one), b = find_flow (clip, all);
  ck_assert (fields_are_identical (a, b));
}
END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_loop_test (
      tests, eddies_beat_the_guess_the_baseline_and_a_lone_pair, 0, 4);
  tcase_add_loop_test (tests, each_form_of_the_method_improves_its_guess, 0, 4);
  tcase_add_loop_test (tests, flicker_is_not_taken_for_motion, 0, 2);
  tcase_add_loop_test (tests, too_narrow_a_covariance_costs_accuracy, 0, 2);
  tcase_add_loop_test (tests, results_do_not_depend_on_the_threads, 0, 2);
}
