/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/suite.h"

#include "support/clip.h"

typedef MotionRect (*Course) (double t);

static MotionRect
sway (double t)
{
  return (MotionRect){ 280 + 120 * sin (0.6 * t), 160 + 40 * cos (0.4 * t), 60,
    140 };
}

/* 30 pixels a frame, off walls and floor. */
static MotionRect
ball (double t)
{
  return (MotionRect){ 10 + fabs (fmod (900 * t, 1200) - 600),
    400 - 300 * fabs (sin (2 * t)), 8, 8 };
}

static MotionRect
dart (double t)
{
  return (MotionRect){ 280 + 150 * tanh (6 * sin (t)), 160, 60, 60 };
}

static MotionRect
approach (double t)
{
  double side = 60 * exp (sin (2 * t));

  return (MotionRect){ 320 - side / 2, 240 - side / 2, side, side };
}

static void
film (Clip *clip, Course course, double noise, int every)
{
  for (int i = 0; i < clip->length; i += every)
    clip_add_detection (clip, i, course (clip->frames[i].time), noise);
}

/* From `first` on there must be one box on every frame, with the id 1. */
static double
rms_error (Clip *clip, Course course, int lag, int first)
{
  double sum = 0;

  clip_run (clip, lag);
  for (int i = first; i < clip->length; i++) {
    MotionRect truth = course (clip->frames[i].time);
    const MotionBox *box = clip_box (clip, i);

    ck_assert_msg (box && box->id == 1, "the track breaks on frame %d", i);
    sum += pow (box->rect.x - truth.x, 2) + pow (box->rect.y - truth.y, 2) +
        pow (box->rect.width - truth.width, 2) +
        pow (box->rect.height - truth.height, 2);
  }
  return sqrt (sum / (4 * (clip->length - first)));
}

START_TEST (the_defaults_serve_any_rate_and_motion)
{
  const struct {
    Course course;
    double fps, noise, most, most_with_lag;
  } cases[] = {
    { sway, 5, 3, 0.85, 0.55 },
    { sway, 30, 3, 0.55, 0.3 },
    { sway, 120, 3, 0.35, 0.22 },
    { ball, 30, 0.5, 0.95, 0.7 },
    { dart, 15, 2, 1, 0.9 },
    { approach, 30, 2, 1.1, 0.6 },
  };

  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    g_autoptr (Clip) clip = clip_new (600, cases[i].fps);
    double noise = cases[i].noise;

    film (clip, cases[i].course, noise, 1);
    ck_assert_double_lt (
        rms_error (clip, cases[i].course, 0, 0) / noise, cases[i].most);
    ck_assert_double_lt (rms_error (clip, cases[i].course, 15, 0) / noise,
        cases[i].most_with_lag);
  }
}
END_TEST

START_TEST (a_slow_detector_is_bridged)
{
  const int every = _i * _i;
  g_autoptr (Clip) clip = clip_new (301, 30);

  film (clip, sway, 1, every);
  ck_assert_double_lt (rms_error (clip, sway, 0, every), 1 + every / 3.);
  ck_assert_int_eq (clip_box (clip, every)->state, MOTION_STATE_TRACKED);
  ck_assert_int_eq (clip_box (clip, every + 1)->state, MOTION_STATE_PREDICTED);
  ck_assert_double_lt (rms_error (clip, sway, every, 0), 1.2);
}
END_TEST

START_TEST (a_missing_box_coasts_then_hides_then_expires)
{
  g_autoptr (Clip) clip = clip_new (150, 30);

  film (clip, sway, 1, 1);
  for (int i = 60; i < 80; i++)
    g_array_set_size (clip->frames[i].boxes, 0);
  CLIP_SET (clip, coast, 0.2);
  clip_run (clip, 0);
  for (int i = 60; i < 80; i++)
    ck_assert ((clip_box (clip, i) != NULL) == (i < 66));
  ck_assert_int_eq (clip_box (clip, 80)->id, 1);
  ck_assert_double_lt (rms_error (clip, sway, 20, 0), 0.7);

  CLIP_SET (clip, coast, 0);
  CLIP_SET (clip, max_age, 0.5);
  clip_run (clip, 0);
  ck_assert_ptr_null (clip_box (clip, 60));
  ck_assert_int_eq (clip_box (clip, 80)->id, 2);
}
END_TEST

START_TEST (a_box_that_leaves_is_dropped)
{
  g_autoptr (Clip) clip = clip_new (60, 30);

  CLIP_SET (clip, coast, 10);
  for (int i = 0; i < 20; i++)
    clip_add_detection (clip, i, (MotionRect){ 355 + 10 * i, 99, 50, 50 }, 0);
  clip_add_detection (clip, 59, (MotionRect){ 590, 99, 50, 50 }, 0);
  clip_run (clip, 0);
  ck_assert_ptr_nonnull (clip_box (clip, 23));
  for (int i = 24; i < 59; i++)
    ck_assert_ptr_null (clip_box (clip, i));
  ck_assert_int_eq (clip_box (clip, 59)->id, 2);
}
END_TEST

START_TEST (a_shrinking_box_never_turns_inside_out)
{
  g_autoptr (Clip) clip = clip_new (200, 30);

  CLIP_SET (clip, coast, 10);
  for (int i = 0; i < 20; i++)
    clip_add_detection (
        clip, i, (MotionRect){ 200 + i, 200 + i, 50 - 2 * i, 50 - 2 * i }, 0);
  clip_run (clip, 0);
  for (int i = 20; i < 200; i++) {
    ck_assert_float_gt (clip_box (clip, i)->rect.width, 0);
    ck_assert_float_le (
        clip_box (clip, i)->rect.width, clip_box (clip, i - 1)->rect.width);
  }
}
END_TEST

START_TEST (labels_never_mix)
{
  const GQuark labels[] = { g_quark_from_static_string ("cat"),
    g_quark_from_static_string ("dog") };
  g_autoptr (Clip) clip = clip_new (40, 30);

  for (int i = 0; i < 40; i++)
    clip_add_detection (clip, i, sway (0), 1)->label = labels[i % 2];
  clip_run (clip, 0);
  for (int i = 0; i < 40; i++) {
    ck_assert_int_eq (clip_box_from (clip, i, 0)->id, 1 + i % 2);
    ck_assert_uint_eq (clip_box_from (clip, i, 0)->label, labels[i % 2]);
  }
}
END_TEST

START_TEST (confidence_decides_what_starts_a_track)
{
  const MotionRect fading = { 20, 20, 40, 40 }, weak = { 200, 20, 40, 40 },
                   faint = { 400, 20, 40, 40 }, blip = { 200, 300, 40, 40 };
  g_autoptr (Clip) clip = clip_new (40, 30);

  for (int i = 0; i < 40; i++) {
    clip_add_detection (clip, i, fading, 1)->confidence = i < 10 ? 0.9 : 0.2;
    clip_add_detection (clip, i, weak, 1)->confidence = 0.4;
    if (i >= 5)
      clip_add_detection (clip, i, faint, 1)->confidence = 0.6;
    if (i == 20)
      clip_add_detection (clip, i, blip, 1)->confidence = 0.9;
  }
  clip_run (clip, 0);
  for (int i = 0; i < 40; i++) {
    ck_assert_int_eq (clip_box_from (clip, i, 0)->id, 1);
    ck_assert (!clip_box_from (clip, i, 1) && !clip_box_from (clip, i, 3));
  }
  ck_assert (!clip_box_from (clip, 5, 2) && clip_box_from (clip, 25, 2));

  /* Looking ahead, a track is reported from its first detection. */
  clip_run (clip, 20);
  ck_assert (clip_box_from (clip, 5, 2) && !clip_box_from (clip, 20, 3));

  CLIP_SET (clip, min_confidence, 0.3);
  CLIP_SET (clip, min_hits, 3);
  clip_run (clip, 0);
  ck_assert (!clip_box_from (clip, 1, 0) && clip_box_from (clip, 2, 0));
  ck_assert (clip_box_from (clip, 39, 1));
}
END_TEST

START_TEST (given_ids_and_states_are_kept)
{
  g_autoptr (Clip) clip = clip_new (30, 30);

  for (int i = 0; i < 30; i++) {
    clip_add_detection (clip, i, (MotionRect){ 9, 9, 30, 30 }, 0);
    if (i < 5)
      continue;

    MotionBox *box = clip_add_detection (
        clip, i, (MotionRect){ i < 20 ? 200 : 500, 9, 30, 30 }, 0);
    box->id = 1;
    box->state = i == 12 ? MOTION_STATE_PREDICTED
        : i == 15        ? MOTION_STATE_LOST
                         : MOTION_STATE_TRACKED;
  }
  clip_run (clip, 3);
  for (int i = 5; i < 30; i++) {
    const MotionBox *in = &g_array_index (clip->frames[i].boxes, MotionBox, 1);
    const MotionBox *out = clip_box_from (clip, i, 1);

    ck_assert_uint_eq (clip->frames[i].out_boxes->len, 2);
    ck_assert_int_eq (out->id, 1);
    ck_assert_int_eq (out->state, in->state);
    ck_assert_float_eq_tol (out->rect.x, in->rect.x, 1);
    ck_assert_int_eq (clip_box_from (clip, i, 0)->id, 2);
  }
}
END_TEST

/* Forty people cross each other's paths; a tenth of the detections are missed.
 */
START_TEST (a_crowd_keeps_its_ids)
{
  enum {
    PEOPLE = 40,
    LENGTH = 150
  };
  g_autoptr (Clip) clip = clip_new (LENGTH, 25);
  int source[PEOPLE][LENGTH], switches = 0, unreported = 0;

  for (int person = 0; person < PEOPLE; person++) {
    double x = 300 + clip_noise (clip, 90), y = 200 + clip_noise (clip, 70);
    double vx = clip_noise (clip, 15), vy = clip_noise (clip, 8);
    double height = 70 * exp (clip_noise (clip, 0.2));

    for (int i = 0; i < LENGTH; i++) {
      double t = clip->frames[i].time - 3;
      MotionRect rect = { x + vx * t + 5 * sin (t + person), y + vy * t,
        0.4 * height, height };
      bool seen = motion_random_uniform (&clip->random) > 0.1;

      source[person][i] = seen ? (int) clip->frames[i].boxes->len : -1;
      if (seen)
        clip_add_detection (clip, i, rect, 1)->confidence = 0.95;
    }
  }

  clip_run (clip, 0);
  for (int person = 0; person < PEOPLE; person++) {
    for (int i = 0, id = 0; i < LENGTH; i++) {
      if (source[person][i] < 0)
        continue;

      const MotionBox *box = clip_box_from (clip, i, source[person][i]);
      unreported += !box;
      switches += box && id && box->id != id;
      id = box ? box->id : id;
    }
  }
  ck_assert_int_lt (switches, 10);
  ck_assert_int_lt (unreported, 20);
}
END_TEST

/* Each picture is shown twice, and the detector sees only the second showing.
 */
START_TEST (a_detection_on_a_repeat_counts_if_it_is_the_first)
{
  g_autoptr (MotionBoxFilter) filter = motion_box_filter_new ();
  MotionSteadyParams params = motion_steady_params_default ();
  MotionRecord result = { 0 };

  for (int pass = 0; pass < 2; pass++) {
    for (int i = 0; i < 60; i++) {
      MotionBox box = { -1, .confidence = 1,
        .rect = { 3 * (i - i % 2), 50, 60, 60 } };
      MotionRecord frame = {
        .width = 640, .height = 480, .boxes = &box, .n_boxes = i % 2
      };

      ck_assert (motion_box_filter_push (
          filter, &params, &frame, i % 2 || i == 0 ? 0 : 0.1, NULL));
      motion_box_filter_pop (filter, &result);
    }
    ck_assert_int_eq (result.n_boxes, 1);
    ck_assert_int_eq (result.boxes[0].id, 1);
    ck_assert_double_eq_tol (result.boxes[0].rect.x, 3 * 58, 0.5);
    ck_assert_double_eq_tol (result.boxes[0].velocity.x, 60, 1);
    motion_box_filter_reset (filter);
  }
}
END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_test (tests, a_detection_on_a_repeat_counts_if_it_is_the_first);
  tcase_add_test (tests, the_defaults_serve_any_rate_and_motion);
  tcase_add_loop_test (tests, a_slow_detector_is_bridged, 2, 6);
  tcase_add_test (tests, a_missing_box_coasts_then_hides_then_expires);
  tcase_add_test (tests, a_box_that_leaves_is_dropped);
  tcase_add_test (tests, a_shrinking_box_never_turns_inside_out);
  tcase_add_test (tests, labels_never_mix);
  tcase_add_test (tests, confidence_decides_what_starts_a_track);
  tcase_add_test (tests, given_ids_and_states_are_kept);
  tcase_add_test (tests, a_crowd_keeps_its_ids);
}
