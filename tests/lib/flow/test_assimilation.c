/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/decisions.h"
#include "support/footage.h"
#include "support/suite.h"

#include "flow/assimilation/assimilation.h"
#include "flow/assimilation/holes.h"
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

/* a' (A b) = b' (A a) only if the backward pass is the forward one's adjoint.
 */
START_TEST (the_adjoint_passes_the_dot_product_test)
{
  g_autoptr (MotionAssimilation) assimilation =
      start_window (_i, MOTION_OBSERVATION_NONLINEAR, HOLE);
  MotionAssimWindow *window = &assimilation->window;
  const MotionAssimVector vectors[] = { MOTION_VECTOR_CHANGE,
    MOTION_VECTOR_DIRECTION };
  double across[2] = { 0 }, along = 0, energy = 0;
  MotionRandom random;

  motion_random_init (&random, 1);
  for (int k = 0; k < 2 * window->count; k++)
    randomize (window->steps[k / 2]->vectors[vectors[k % 2]], &random);
  for (int i = 0; i < 2; i++) {
    for (int k = 0; k < window->count; k++)
      energy += motion_window_apply_priors (window, k, vectors[i]);
    for (int k = 0; k < window->count; k++) {
      MotionAssimStep *step = window->steps[k];

      motion_window_add_adjoint (window, k);
      along +=
          dot (step->vectors[MOTION_VECTOR_PRODUCT], step->vectors[vectors[i]]);
      across[i] += dot (
          step->vectors[MOTION_VECTOR_PRODUCT], step->vectors[vectors[!i]]);
    }
  }
  ck_assert_double_eq_tol (across[0], across[1], 1e-4 * fabs (across[0]));
  ck_assert_double_eq_tol (along, energy, 1e-5 * energy);
}
END_TEST

static float
enlarge_and_dot (void *data, int y, const MotionGridRows *rows)
{
  const MotionPlane *const *planes = data;

  motion_grid_enlarge_row (rows->spare[0], planes[0], y, rows);
  return rows->kernels->dot (
      rows->spare[0], motion_plane_row (planes[1], y), planes[1]->width);
}

START_TEST (gathering_is_the_adjoint_of_enlarging)
{
  const int width = (int[]){ 1, 2, 17, 32 }[_i],
            height = (int[]){ 2, 1, 64, 51 }[_i];
  MotionPlane fine[2] = { 0 }, coarse[2] = { 0 }, gathered[2] = { 0 };
  MotionGridWork work = { 0 };
  MotionRandom random;
  double forward = 0;

  ck_assert (motion_planes_resize (fine, 2, width, height, NULL) &&
      motion_planes_resize (
          coarse, 2, (width + 1) / 2, (height + 1) / 2, NULL) &&
      motion_planes_resize (gathered, 2, coarse->width, coarse->height, NULL) &&
      motion_grid_work_reserve (&work, fine, 1, NULL));
  motion_random_init (&random, 1);
  randomize (fine, &random);
  randomize (coarse, &random);
  for (int i = 0; i < 2; i++)
    forward += motion_grid_for_rows (&work, fine, enlarge_and_dot,
        (MotionPlane *[]){ &coarse[i], &fine[i] });
  motion_grid_gather_planes (&work, gathered, 2, fine, 1);
  ck_assert_double_eq_tol (dot (gathered, coarse), forward, 1e-3);

  motion_planes_clear (fine, 2);
  motion_planes_clear (coarse, 2);
  motion_planes_clear (gathered, 2);
  motion_grid_work_clear (&work);
}
END_TEST

/* Along the whole gradient, and along the newest pictures' share of it, lest
 * the priors hide that. */
START_TEST (the_gradient_agrees_with_finite_differences)
{
  g_autoptr (MotionAssimilation) assimilation =
      start_window (MOTION_EVOLUTION_TRANSPORT, _i % 2, _i < 4 ? INTACT : HOLE);
  MotionAssimWindow *window = &assimilation->window;
  double slope = 0, length = 0;

  motion_window_gradient (window);
  for (int k = 0; k < window->count; k++) {
    MotionAssimStep *step = window->steps[k];
    MotionPlane *change = step->vectors[MOTION_VECTOR_CHANGE];
    const MotionPlane *gradient = step->vectors[MOTION_VECTOR_GRADIENT];

    for (int i = 0; i < 2; i++) {
      if (_i / 2 == 1)
        motion_plane_add (&change[i], 0,
            &step->observation.fit[MOTION_FIT_GRADIENT + i],
            k + 1 == window->count);
      else
        motion_plane_add (&change[i], 0, &gradient[i], 1);
    }
    slope += dot (change, gradient);
    length += dot (change, change);
  }

  float share = 0.3f / sqrt (length);
  motion_window_move (window, share);
  double ahead = motion_window_cost (window);
  motion_window_move (window, -2 * share);
  ck_assert_double_eq_tol (
      (ahead - motion_window_cost (window)) / (2 * share) / slope, 1, 0.002);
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
    motion_window_improve (&assimilation->window);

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

/* Two pictures that are wholly missing match perfectly. */
START_TEST (horn_schunck_has_no_confidence_in_missing_pixels)
{
  g_autoptr (MotionAssimilation) assimilation = motion_assimilation_new ();
  g_autoptr (MotionField) none = NULL, field = NULL;
  MotionAssimilationParams params = motion_assimilation_params_default ();
  static const uint8_t pixels[32 * 32];
  MotionImage image = motion_image_gray8 (pixels, 32, 32, 32);

  params.method = MOTION_METHOD_HORN_SCHUNCK;
  for (int frame = 0; frame < 2; frame++)
    ck_assert (motion_assimilation_push (assimilation, &image,
        _i >> frame & 1 ? MOTION_FRAME_CORRUPT : MOTION_FRAME_NORMAL, STEP,
        &params, NULL));
  ck_assert (motion_assimilation_pop (assimilation, &none, NULL) &&
      motion_assimilation_pop (assimilation, &field, NULL));
  ck_assert_double_eq_tol (
      field_mean_confidence (field), _i ? MOTION_MIN_CONFIDENCE : 1, 1e-5);
}
END_TEST

START_TEST (a_match_that_escapes_a_hole_is_not_believed)
{
  g_autoptr (MotionAssimilation) assimilation = start_window (
      MOTION_EVOLUTION_TRANSPORT, MOTION_OBSERVATION_NONLINEAR, INTACT);
  MotionAssimWork *work = &assimilation->window.work;
  MotionPlane known = { 0 }, *flow = assimilation->solver.levels[1];

  ck_assert (motion_plane_resize (&known, flow->width, flow->height, NULL));
  motion_plane_fill (&known, 1);
  for (int y = 40; y < 80; y++)
    memset (motion_plane_row (&known, y) + 40, 0, 40 * sizeof (float));
  motion_plane_fill (&flow[0], 45);
  ck_assert (motion_holes_find (work, &(MotionPair){ .second_known = &known },
      flow, assimilation->latest, 1, NULL));
  ck_assert_float_eq (motion_plane_sample (&work->known, 60, 60), 0);
  ck_assert_float_eq (motion_plane_sample (&work->known, 100, 60), 1);
  motion_plane_clear (&known);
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

START_TEST (holes_cuts_and_new_windows_are_logged)
{
  g_autoptr (MotionScene) scene = footage_scene (1), other = footage_scene (2);
  g_autoptr (Decisions) decisions = decisions_listen ();
  g_autoptr (MotionAssimilation) assimilation = start_window (
      MOTION_EVOLUTION_TRANSPORT, MOTION_OBSERVATION_NONLINEAR, HOLE);

  assert_decided (decisions, "25.0% of the frame is missing");
  assert_decided (decisions, "across the last frame's holes");
  push (assimilation, scene, N_FRAMES, 1, INTACT, NULL);
  push (assimilation, other, 0, 1, INTACT, NULL);
  assert_decided (decisions, "a cut ends the window");
  push (assimilation, other, 1, 1, INTACT, NULL);

  MotionAssimilationParams params = motion_assimilation_params_default ();
  params.window = 2;
  push (assimilation, other, 2, 1, INTACT, &params);
  assert_decided (decisions, "the settings changed");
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
      tests, the_gradient_agrees_with_finite_differences, 0, 6);
  tcase_add_loop_test (tests, gathering_is_the_adjoint_of_enlarging, 0, 4);
  tcase_add_test (tests, the_cost_falls_and_nothing_diverges_in_100_iterations);
  tcase_add_test (
      tests, assimilation_beats_its_guess_and_horn_schunck_on_noise);
  tcase_add_loop_test (
      tests, flow_is_carried_through_missing_pixels, HOLE, DROPPED + 1);
  tcase_add_test (
      tests, a_lasting_hole_follows_its_surroundings_and_hides_no_cut);
  tcase_add_loop_test (
      tests, horn_schunck_has_no_confidence_in_missing_pixels, 0, 4);
  tcase_add_test (tests, a_match_that_escapes_a_hole_is_not_believed);
  tcase_add_test (tests, a_cut_starts_a_new_window);
  tcase_add_test (tests, holes_cuts_and_new_windows_are_logged);
  tcase_add_test (tests, a_reset_leaves_nothing_behind);
  tcase_add_test (
      tests, too_large_a_window_is_refused_before_any_pixel_is_read);
}
