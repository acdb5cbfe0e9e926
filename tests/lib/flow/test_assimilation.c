/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/footage.h"
#include "support/suite.h"

#include "flow/assimilation/assimilation.h"
#include "image/resample.h"

#include <motion/random.h>
#include <string.h>

#define N_FRAMES 7
#define DAMAGED 4
#define STEP 0.1 /* Seconds. */

typedef enum {
  INTACT,
  HOLE,
  TRANSPARENT_HOLE,
  CORRUPT,
  DROPPED,
} Damage;

static const MotionRect hole = { 80, 60, 160, 120 };

static void
push (MotionAssimilation *assimilation, const MotionScene *scene, int frame,
    float noise, Damage damage, const MotionAssimilationParams *params)
{
  static Picture picture, alpha;
  MotionImage image = footage_render (&picture, scene, frame * STEP, noise);
  Damage here = frame == DAMAGED ? damage : INTACT;

  memset (&alpha, 255, sizeof alpha);
  for (int y = (int) hole.y; here != INTACT && y < hole.y + hole.height; y++) {
    memset (&picture.pixels[y][(int) hole.x], here == HOLE ? 0 : 255,
        (size_t) hole.width);
    memset (&alpha.pixels[y][(int) hole.x], 0, (size_t) hole.width);
  }
  if (damage == TRANSPARENT_HOLE)
    image.alpha = (MotionChannel){ (uint8_t *) &alpha, FOOTAGE_WIDTH, 1 };
  if (here != DROPPED)
    ck_assert (motion_assimilation_push (assimilation, &image,
        here == CORRUPT ? MOTION_FRAME_CORRUPT : MOTION_FRAME_NORMAL,
        damage == DROPPED && frame == DAMAGED + 1 ? 2 * STEP : STEP, params,
        NULL));
}

/* The field into frame DAMAGED, or into the one after if that was dropped. */
static MotionField *
find_flow (const MotionScene *scene, float noise, Damage damage,
    MotionAssimilationParams params)
{
  g_autoptr (MotionAssimilation) assimilation = motion_assimilation_new ();
  MotionField *field = NULL;

  params.missing_value = damage == HOLE ? 0 : -1;
  for (int frame = 0; frame < N_FRAMES; frame++)
    push (assimilation, scene, frame, noise, damage, &params);
  for (int frame = 0; frame <= DAMAGED; frame++) {
    motion_field_unref (field);
    ck_assert (motion_assimilation_pop (assimilation, &field, NULL));
    ck_assert ((field != NULL) == (frame > 0));
  }
  return field;
}

static double
error_of (const MotionScene *scene, float noise, Damage damage,
    MotionAssimilationParams params, const MotionRect *area)
{
  g_autoptr (MotionField) field = find_flow (scene, noise, damage, params);

  return footage_flow_error (field, scene, (DAMAGED - 1) * STEP,
      (DAMAGED + (damage == DROPPED)) * STEP, area);
}

/* A full window at its first guess, with a hole in it. */
static MotionAssimilation *
start_window (
    MotionEvolution evolution, MotionObservation observation, Damage damage)
{
  g_autoptr (MotionScene) scene = footage_scene (1);
  MotionAssimilation *assimilation = motion_assimilation_new ();
  MotionAssimilationParams params = motion_assimilation_params_default ();

  params.iterations = params.missing_value = 0;
  params.evolution = evolution;
  params.observation = observation;
  for (int frame = 2; frame < N_FRAMES; frame++)
    push (assimilation, scene, frame, 8, damage, &params);
  ck_assert_int_eq (assimilation->window.count, 4);
  return assimilation;
}

static void
randomize (MotionPlane planes[2], MotionRandom *random)
{
  for (int i = 0; i < 2 * planes->height; i++) {
    for (int x = 0; x < planes->width; x++)
      motion_plane_row (&planes[i % 2], i / 2)[x] =
          motion_random_normal (random);
  }
}

static double
dot (const MotionPlane a[2], const MotionPlane b[2])
{
  double sum = 0;

  for (int i = 0; i < 2 * a->height; i++) {
    for (int x = 0; x < a->width; x++)
      sum += (double) motion_plane_row (&a[i % 2], i / 2)[x] *
          motion_plane_row (&b[i % 2], i / 2)[x];
  }
  return sum;
}

START_TEST (the_adjoint_passes_the_dot_product_test)
{
  g_autoptr (MotionAssimilation) assimilation =
      start_window (_i, MOTION_OBSERVATION_NONLINEAR, HOLE);
  MotionAssimWindow *window = &assimilation->window;
  double forward = 0, scale = 0;
  MotionRandom random;

  motion_random_init (&random, 1);
  for (int i = 0; i <= window->count; i++)
    randomize (
        motion_window_control (window, i)->vectors[MOTION_CONTROL_DIRECTION],
        &random);
  motion_window_forward (window, MOTION_CONTROL_DIRECTION);
  for (int k = 0; k < window->count; k++) {
    MotionControl *control = &window->steps[k]->model_error;

    randomize (control->adjoint, &random);
    forward += dot (control->state, control->adjoint);
    scale += dot (control->state, control->state);
  }
  motion_window_backward (window, MOTION_CONTROL_PRODUCT);
  ck_assert_double_eq_tol (motion_window_dot (window, MOTION_CONTROL_DIRECTION,
                               MOTION_CONTROL_PRODUCT),
      forward, 1e-4 * sqrt (scale));
}
END_TEST

/* With warping, the gradient uses central differences where the cost
 * interpolates. */
START_TEST (the_gradient_agrees_with_finite_differences)
{
  const float step = 0.002f;
  g_autoptr (MotionAssimilation) assimilation =
      start_window (MOTION_EVOLUTION_TRANSPORT, _i, INTACT);
  MotionAssimWindow *window = &assimilation->window;

  motion_window_gradient (window, MOTION_CONTROL_CHANGE);

  double slope =
      motion_window_dot (window, MOTION_CONTROL_CHANGE, MOTION_CONTROL_CHANGE);
  ck_assert (motion_window_move (window, step, NULL));
  double ahead = motion_window_cost (window);
  ck_assert (motion_window_move (window, -2 * step, NULL));
  ck_assert_double_eq_tol (
      (ahead - motion_window_cost (window)) / (2 * step) / slope, 1,
      _i == MOTION_OBSERVATION_LINEAR ? 0.002 : 0.1);
}
END_TEST

START_TEST (the_cost_falls_and_nothing_diverges_in_100_iterations)
{
  g_autoptr (MotionScene) scene = footage_scene (1);
  g_autoptr (MotionAssimilation) assimilation = start_window (
      MOTION_EVOLUTION_TRANSPORT, MOTION_OBSERVATION_NONLINEAR, HOLE);
  g_autoptr (MotionField) none = NULL, field = NULL;
  double start = motion_window_cost (&assimilation->window), last = start;

  for (int i = 0; i < 100; i++) {
    bool moved;

    ck_assert (motion_window_improve (&assimilation->window, &moved, NULL));
    double cost = motion_window_cost (&assimilation->window);
    ck_assert_double_le (cost, last * (1 + 1e-6));
    last = cost;
  }
  ck_assert_double_lt (last, 0.99 * start);
  ck_assert (motion_assimilation_pop (assimilation, &none, NULL) &&
      motion_assimilation_pop (assimilation, &field, NULL));
  ck_assert_double_lt (
      footage_flow_error (field, scene, 2 * STEP, 3 * STEP, NULL), 0.6);
}
END_TEST

START_TEST (assimilation_beats_its_guess_and_horn_schunck_on_noise)
{
  g_autoptr (MotionScene) scene = footage_scene (2);
  MotionAssimilationParams params = motion_assimilation_params_default (),
                           guess = params, baseline = params;

  guess.iterations = 0;
  baseline.method = MOTION_METHOD_HORN_SCHUNCK;
  double error = error_of (scene, 12, INTACT, params, NULL),
         horn_schunck = error_of (scene, 12, INTACT, baseline, NULL);
  ck_assert_double_lt (error, error_of (scene, 12, INTACT, guess, NULL));
  ck_assert_double_lt (error, 0.85 * horn_schunck);
  ck_assert_double_lt (horn_schunck, 1);
}
END_TEST

START_TEST (flow_is_carried_through_missing_pixels)
{
  g_autoptr (MotionScene) scene = footage_scene (1);
  MotionAssimilationParams params = motion_assimilation_params_default ();
  g_autoptr (MotionField) field = find_flow (scene, 1, _i, params),
                          intact = find_flow (scene, 1, INTACT, params);
  double steps = _i == DROPPED ? 2 : 1;
  float inside, usual;

  ck_assert_double_lt (footage_flow_error (field, scene, (DAMAGED - 1) * STEP,
                           (DAMAGED - 1 + steps) * STEP, &hole),
      1.6 * steps *
          footage_flow_error (
              intact, scene, (DAMAGED - 1) * STEP, DAMAGED * STEP, &hole));
  motion_field_sample (field, 200, 100, &inside);
  motion_field_sample (intact, 200, 100, &usual);
  ck_assert (_i == DROPPED || (inside > 0 && inside < usual / 2));
}
END_TEST

START_TEST (a_cut_starts_a_new_window)
{
  g_autoptr (MotionScene) before = footage_scene (2), scene = footage_scene (1);
  g_autoptr (MotionAssimilation) cut = motion_assimilation_new (),
                                 fresh = motion_assimilation_new ();

  for (int frame = 0; frame < 3; frame++)
    push (cut, before, frame, 1, INTACT, NULL);
  for (int frame = 0; frame < 3; frame++) {
    push (cut, scene, frame, 1, INTACT, NULL);
    push (fresh, scene, frame, 1, INTACT, NULL);
  }
  for (int frame = -3; frame < 3; frame++) {
    g_autoptr (MotionField) a = NULL, b = NULL;

    ck_assert (motion_assimilation_pop (cut, &a, NULL) &&
        (frame < 0 || motion_assimilation_pop (fresh, &b, NULL)));
    ck_assert (frame != 0 || field_mean_confidence (a) == 0);
    ck_assert (frame <= 0 || fields_are_identical (a, b));
  }
}
END_TEST

START_TEST (a_reset_leaves_nothing_behind)
{
  g_autoptr (MotionScene) scene = footage_scene (2);
  g_autoptr (MotionAssimilation) used = start_window (
      MOTION_EVOLUTION_TRANSPORT, MOTION_OBSERVATION_NONLINEAR, HOLE);
  g_autoptr (MotionAssimilation) fresh = motion_assimilation_new ();

  motion_assimilation_reset (used);
  for (int frame = 0; frame < 3; frame++) {
    push (used, scene, frame, 1, INTACT, NULL);
    push (fresh, scene, frame, 1, INTACT, NULL);
  }
  for (int frame = 0; frame < 3; frame++) {
    g_autoptr (MotionField) a = NULL, b = NULL;

    ck_assert (motion_assimilation_pop (used, &a, NULL) &&
        motion_assimilation_pop (fresh, &b, NULL));
    ck_assert (frame == 0 ? !a : fields_are_identical (a, b));
  }
}
END_TEST

/* The mean confidence of the last field, and its vector in the middle of the
 * hole. */
static float
run_with_lasting_hole (MotionScene *const *scenes, const double *times,
    int count, MotionVec2 *middle)
{
  g_autoptr (MotionAssimilation) assimilation = motion_assimilation_new ();
  g_autoptr (MotionField) field = NULL;
  MotionAssimilationParams params = motion_assimilation_params_default ();
  static Picture picture;

  params.missing_value = 0;
  params.downscale = 4;
  params.evolution = MOTION_EVOLUTION_DIFFUSION;
  for (int frame = 0; frame < count; frame++) {
    MotionImage image = footage_render (
        &picture, scenes[frame == count - 1], times[MIN (frame, 3)], 1);

    for (int y = (int) hole.y; y < hole.y + hole.height; y++)
      memset (&picture.pixels[y][(int) hole.x], 0, (size_t) hole.width);
    motion_field_unref (field);
    ck_assert (motion_assimilation_push (assimilation, &image,
                   MOTION_FRAME_NORMAL, STEP, &params, NULL) &&
        motion_assimilation_pop (assimilation, &field, NULL));
  }
  *middle = motion_field_sample (field, 160, 120, NULL);
  return field_mean_confidence (field);
}

START_TEST (a_lasting_hole_follows_its_surroundings_and_hides_no_cut)
{
  g_autoptr (MotionScene) scene = footage_scene (1), other = footage_scene (2);
  const double times[] = { 0, STEP, 2 * STEP, 3 * STEP };
  MotionVec2 middle;

  ck_assert_float_gt (run_with_lasting_hole ((MotionScene *[]){ scene, scene },
                          times, 16, &middle),
      0.3);
  ck_assert_float_lt (hypotf (middle.x, middle.y), 0.1);
  ck_assert_float_eq (run_with_lasting_hole (
                          (MotionScene *[]){ scene, other }, times, 3, &middle),
      0);
}
END_TEST

START_TEST (too_large_a_window_is_refused_before_any_pixel_is_read)
{
  g_autoptr (MotionAssimilation) assimilation = motion_assimilation_new ();
  MotionAssimilationParams params = motion_assimilation_params_default ();
  const uint8_t lone_pixel = 0;
  MotionImage image = motion_image_gray8 (&lone_pixel, 3840, 2160, 3840);
  GError *error = NULL;

  params.window = MOTION_ASSIMILATION_MAX_WINDOW;
  params.downscale = 1;
  ck_assert (!motion_assimilation_push (
      assimilation, &image, MOTION_FRAME_NORMAL, 0, &params, &error));
  assert_error_mentions (&error, "limit of 80000000");
}
END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_loop_test (tests, the_adjoint_passes_the_dot_product_test, 0, 2);
  tcase_add_loop_test (
      tests, the_gradient_agrees_with_finite_differences, 0, 2);
  tcase_add_test (tests, the_cost_falls_and_nothing_diverges_in_100_iterations);
  tcase_add_test (
      tests, assimilation_beats_its_guess_and_horn_schunck_on_noise);
  tcase_add_loop_test (
      tests, flow_is_carried_through_missing_pixels, HOLE, DROPPED + 1);
  tcase_add_test (
      tests, a_lasting_hole_follows_its_surroundings_and_hides_no_cut);
  tcase_add_test (tests, a_cut_starts_a_new_window);
  tcase_add_test (tests, a_reset_leaves_nothing_behind);
  tcase_add_test (
      tests, too_large_a_window_is_refused_before_any_pixel_is_read);
}
