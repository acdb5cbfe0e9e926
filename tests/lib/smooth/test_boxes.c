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

START_TEST (a_flickering_label_makes_one_track)
{
  const GQuark car = g_quark_from_static_string ("car"),
               truck = g_quark_from_static_string ("truck");
  g_autoptr (Clip) clip = clip_new (40, 30);

  for (int i = 0; i < 40; i++)
    clip_add_detection (clip, i, sway (0), 1)->label =
        i < 2 || i % 10 == 9 ? truck : car;
  for (int lag = 0; lag <= 5; lag += 5) {
    clip_run (clip, lag);
    for (int i = 0; i < 40; i++) {
      ck_assert_int_eq (clip_box (clip, i)->id, 1);
      ck_assert_uint_eq (clip_box (clip, i)->label, i + lag < 4 ? truck : car);
    }
  }
}
END_TEST

START_TEST (labels_are_kept_apart_on_request)
{
  const GQuark labels[] = { g_quark_from_static_string ("cat"),
    g_quark_from_static_string ("dog") };
  g_autoptr (Clip) clip = clip_new (40, 30);

  for (int i = 0; i < 40; i++)
    clip_add_detection (clip, i, sway (0), 1)->label = labels[i % 2];
  CLIP_SET (clip, separate_labels, TRUE);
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
    clip_add_detection (clip, i, fading, 1)->confidence = i < 10 ? 0.9 : 0.4;
    clip_add_detection (clip, i, weak, 1)->confidence = 0.4;
    if (i >= 5)
      clip_add_detection (clip, i, faint, 1)->confidence = 0.6;
    if (i == 20)
      clip_add_detection (clip, i, blip, 1)->confidence = 0.6;
  }
  clip_run (clip, 0);
  for (int i = 0; i < 40; i++) {
    ck_assert_int_eq (clip_box_from (clip, i, 0)->id, 1);
    ck_assert (!clip_box_from (clip, i, 1) && !clip_box_from (clip, i, 3));
  }
  ck_assert (!clip_box_from (clip, 5, 2) && clip_box_from (clip, 12, 2));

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

/* One object is there throughout, and a newcomer from frame 100. Returns how
 * many detections the newcomer needs. */
static int
detections_to_report (float usual, float newcomer, bool with_clutter)
{
  g_autoptr (Clip) clip = clip_new (130, 30);

  for (int i = 0; i < 130; i++) {
    clip_add_detection (clip, i, sway (0), 1)->confidence = usual;
    if (i >= 100)
      clip_add_detection (clip, i, (MotionRect){ 20, 20, 40, 40 }, 1)
          ->confidence = newcomer;
    else if (with_clutter && i % 5 == 4)
      clip_add_detection (clip, i, (MotionRect){ 6 * i, 400, 9, 9 }, 0)
          ->confidence = 0.5f;
  }
  clip_run (clip, 0);

  int frame = 100;
  while (frame < 130 && !clip_box_from (clip, frame, 1))
    frame++;
  return frame - 99;
}

/* The counts follow from the rule: log (hits) + the fading sum must reach log
 * (9). */
START_TEST (a_score_is_judged_against_the_usual_one)
{
  static const struct {
    float usual, newcomer;
    int detections;
  } cases[] = { { 0.6f, 0.6f, 2 }, { 0.99f, 0.99f, 2 }, { 0.6f, 0.9f, 1 },
    { 0.99f, 0.6f, 5 } };

  ck_assert_int_eq (
      detections_to_report (cases[_i].usual, cases[_i].newcomer, false),
      cases[_i].detections);
}
END_TEST

START_TEST (a_newcomer_is_reported_the_second_time_at_any_rate)
{
  static const double rates[] = { 120, 30, 3, 1, 0.5 };
  g_autoptr (Clip) clip = clip_new (12, rates[_i]);

  for (int i = 0; i < 12; i++)
    for (int k = 0; k < 1 + (i >= 4); k++)
      clip_add_detection (clip, i,
          (MotionRect){
              50 + i * fmin (20, 90 / rates[_i]), 20 + 300 * k, 50, 110 },
          0.5)
          ->confidence = 0.6f;
  clip_run (clip, 0);
  for (int i = 5; i < 12; i++)
    ck_assert (
        clip_box_from (clip, i, 1) && clip_box_from (clip, i, 1)->id == 2);
}
END_TEST

START_TEST (clutter_makes_newcomers_wait)
{
  ck_assert_int_gt (detections_to_report (0.9f, 0.8f, true),
      detections_to_report (0.9f, 0.8f, false));
}
END_TEST

START_TEST (weak_boxes_keep_an_id_but_are_not_reported_for_long)
{
  g_autoptr (Clip) clip = clip_new (120, 30);

  for (int i = 0; i < 120; i++)
    clip_add_detection (clip, i, sway (i / 30.0), 1)->confidence =
        i >= 20 && i < 110 ? 0.2f : 0.9f;
  clip_run (clip, 0);
  ck_assert (clip_box (clip, 22) && !clip_box (clip, 40));
  ck_assert_int_eq (clip_box (clip, 110)->id, 1);
}
END_TEST

/* Six still boxes are 60 pixels apart, and the picture jumps by 45 three times.
 */
START_TEST (a_jerk_of_the_camera_changes_no_id)
{
  g_autoptr (MotionBoxFilter) filter = motion_box_filter_new ();
  MotionSteadyParams params = motion_steady_params_default ();

  for (int i = 0, shift = 0; i < 20; i++) {
    int step = i >= 10 && i < 13 ? 45 : 0;
    MotionCameraMotion camera = { { 1, 0, step, 0, 1, 0, 0, 0, 1 },
      .confidence = 1 };
    MotionBox boxes[6];
    MotionRecord frame = { .width = 640,
      .height = 480,
      .boxes = boxes,
      .n_boxes = 6,
      .camera_motion = &camera },
                 result = { 0 };

    shift += step;
    for (int k = 0; k < 6; k++)
      boxes[k] = (MotionBox){ -1, .confidence = 0.9f,
        .rect = { shift + 60 * k, 99, 24, 50 } };
    ck_assert (motion_box_filter_push (filter, &params, &frame, 0.04, NULL));

    const int *sources = motion_box_filter_pop (filter, &result);
    ck_assert_int_eq (result.n_boxes, 6);
    for (int k = 0; k < 6; k++) {
      ck_assert_int_eq (result.boxes[k].id, sources[k] + 1);
      ck_assert_float_eq_tol (
          result.boxes[k].rect.x, boxes[sources[k]].rect.x, 0.01);
      ck_assert_float_eq_tol (result.boxes[k].velocity.x, 0, 0.01);
    }
  }
}
END_TEST

/* A light and a dark box meet, unseen, and go back. By motion alone, as on a
 * blank picture, they pass each other. */
START_TEST (colors_tell_two_that_meet_and_turn_back)
{
  g_autoptr (MotionBoxFilter) filter = motion_box_filter_new ();
  MotionSteadyParams params = motion_steady_params_default ();
  static uint8_t pixels[100][400];
  MotionImage image = motion_image_gray8 (pixels[0], 400, 100, 400);
  MotionRecord result = { 0 };
  const int *sources = NULL;

  for (int i = 0; i < 60; i++) {
    int apart = abs (i - 40);
    MotionBox boxes[2] = { { -1, .confidence = 1,
                               .rect = { 180 - apart, 0, 40, 100 } },
      { -1, .confidence = 1, .rect = { 180 + apart, 0, 40, 100 } } };
    MotionRecord frame = {
      .width = 400, .height = 100, .boxes = boxes, .n_boxes = apart > 3 ? 2 : 0
    };

    for (int y = 0; y < 100; y++)
      for (int x = 0; x < 400; x++)
        pixels[y][x] = _i && x < 200 ? 220 : 30;
    ck_assert (motion_box_filter_push_with_image (
        filter, &params, &frame, &image, 0.04, NULL));
    sources = motion_box_filter_pop (filter, &result);
  }
  ck_assert_int_eq (result.n_boxes, 2);
  ck_assert_int_eq (result.boxes[0].id, 1);
  ck_assert_int_eq (sources[0], _i ? 0 : 1);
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

  /* Looking ahead carries ids back, which must not put one on a frame twice. */
  clip_run (clip, 10);
  for (int i = 0; i < LENGTH; i++) {
    const GArray *out = clip->frames[i].out_boxes;

    for (guint a = 0; a < out->len; a++)
      for (guint b = 0; b < a; b++)
        ck_assert_int_ne (g_array_index (out, MotionBox, a).id,
            g_array_index (out, MotionBox, b).id);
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
  tcase_add_test (tests, a_flickering_label_makes_one_track);
  tcase_add_test (tests, labels_are_kept_apart_on_request);
  tcase_add_loop_test (tests, a_score_is_judged_against_the_usual_one, 0, 4);
  tcase_add_loop_test (
      tests, a_newcomer_is_reported_the_second_time_at_any_rate, 0, 5);
  tcase_add_test (tests, clutter_makes_newcomers_wait);
  tcase_add_test (tests, weak_boxes_keep_an_id_but_are_not_reported_for_long);
  tcase_add_test (tests, a_jerk_of_the_camera_changes_no_id);
  tcase_add_loop_test (tests, colors_tell_two_that_meet_and_turn_back, 0, 2);
  tcase_add_test (tests, confidence_decides_what_starts_a_track);
  tcase_add_test (tests, given_ids_and_states_are_kept);
  tcase_add_test (tests, a_crowd_keeps_its_ids);
}
