/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What must hold for any input, with any settings and time steps. */

#include "support/suite.h"

#include "support/clip.h"

#define PICK(clip, ...)                                                    \
  ((const double[]){ __VA_ARGS__ })[motion_random_bits (&(clip)->random) % \
      G_N_ELEMENTS (((const double[]){ __VA_ARGS__ }))]

static float
any_value (Clip *clip)
{
  return motion_random_uniform (&clip->random) < 0.85
      ? 100 + clip_noise (clip, 3)
      : PICK (clip, 0, -5, 1e-30, 1, 640, 9e6, -9e6, 3e38, NAN, INFINITY);
}

static void
pick_params (Clip *clip, MotionSteadyParams *params)
{
  params->model = PICK (clip, 0, 1);
  params->measure = PICK (clip, 0, 1, 2);
  params->process_noise = PICK (clip, 0, 0, 1e-300, 5, MOTION_STEADY_MAX_NOISE);
  params->measurement_noise =
      PICK (clip, 0, 0, 1e-300, 2, MOTION_STEADY_MAX_NOISE);
  params->coast = PICK (clip, 0, 0.3, MOTION_STEADY_MAX_SECONDS);
  params->max_age = PICK (clip, 0, 1, MOTION_STEADY_MAX_SECONDS);
  params->min_confidence = PICK (clip, 0, 0.5, 0.5, 1);
  params->min_hits = PICK (clip, 1, 1, 3, G_MAXINT);
}

static void
add_items (Clip *clip, int frame)
{
  MotionPoint *point = clip_add_point (
      clip, frame, PICK (clip, -1, 0, 1, 2, 0x1p62), any_value (clip), 100);
  MotionBox *box = clip_add_detection (clip, frame, (MotionRect){ 0 }, 0);

  point->y = any_value (clip);
  point->dx = any_value (clip);
  point->state = PICK (clip, 0, 0, 0, 0, 1, 2);
  box->id = PICK (clip, -1, -1, -1, -9, 0, 1, 2, G_MAXINT32);
  box->state = PICK (clip, 0, 0, 0, 0, 1, 2);
  box->confidence = PICK (clip, 1, 1, 0.7, 0, -3, 50, NAN);
  box->rect.x = any_value (clip);
  box->rect.y = any_value (clip);
  box->rect.width = any_value (clip);
  box->rect.height = any_value (clip);
}

static bool
is_finite (MotionRect rect)
{
  return isfinite (rect.x + rect.y + rect.width + rect.height);
}

static bool
points_are_sound (const ClipFrame *frame)
{
  const MotionPoint *points = (MotionPoint *) frame->out_points->data;

  for (guint i = 0; i < frame->out_points->len; i++) {
    const MotionPoint *p = &points[i];

    if (!is_finite ((MotionRect){ p->x, p->y, p->dx, p->dy }) ||
        !is_finite ((MotionRect){
            p->velocity.x, p->velocity.y, p->sigma.x, p->measured.x }))
      return false;
    for (guint j = 0; j < i; j++)
      if (points[j].id == p->id)
        return false;
  }
  return true;
}

static bool
boxes_are_sound (const ClipFrame *frame)
{
  const MotionBox *boxes = (MotionBox *) frame->out_boxes->data;
  const int *sources = (int *) frame->sources->data;

  for (guint i = 0; i < frame->out_boxes->len; i++) {
    const MotionBox *box = &boxes[i];

    if (!is_finite (box->rect) || !is_finite (box->velocity) ||
        !is_finite (box->sigma) || !is_finite (box->measured) || box->id < 0 ||
        box->rect.width < 0 || box->rect.height < 0 ||
        !(box->confidence >= 0 && box->confidence <= 1) ||
        sources[i] >= (int) frame->boxes->len ||
        (sources[i] < 0 && box->state != MOTION_STATE_PREDICTED))
      return false;
    for (guint j = 0; j < i; j++)
      if (boxes[j].id == box->id ||
          (sources[i] >= 0 && sources[j] == sources[i]))
        return false;
  }
  return true;
}

START_TEST (results_are_finite_and_ids_distinct)
{
  guint n_results = 0;

  for (int seed = 0; seed < 300; seed++) {
    g_autoptr (Clip) clip = clip_new (60, 30);

    motion_random_init (&clip->random, seed);
    for (int i = 1; i < clip->length; i++) {
      ClipFrame *frame = &clip->frames[i];

      frame->time = frame[-1].time +
          (seed % 2 ? 0.04 : PICK (clip, 0, 1e-12, 1e-6, 0.04, 0.04, 9, 1e9));
      frame->params = frame[-1].params;
      if (i % 20 == 1)
        pick_params (clip, &frame->params);
      for (int count = PICK (clip, 0, 1, 3, 6); count > 0; count--)
        add_items (clip, i);
    }

    clip_run (clip, PICK (clip, 0, 1, 7, 100));
    for (int i = 0; i < clip->length; i++) {
      const ClipFrame *frame = &clip->frames[i];

      if (!points_are_sound (frame) || !boxes_are_sound (frame))
        ck_abort_msg ("seed %d, frame %d", seed, i);
      n_results += MIN (frame->out_points->len, frame->out_boxes->len);
    }
  }
  ck_assert_uint_gt (n_results, 10000);
}
END_TEST

START_TEST (a_heap_of_equal_boxes_is_all_reported)
{
  g_autoptr (Clip) clip = clip_new (3, 30);

  for (int i = 0; i < 3 * 500; i++)
    clip_add_detection (clip, i % 3, (MotionRect){ 9, 9, 50, 50 }, 0);
  clip_run (clip, 0);
  ck_assert (boxes_are_sound (&clip->frames[2]));
  for (int i = 0; i < 500; i++)
    ck_assert_ptr_nonnull (clip_box_from (clip, 2, i));
}
END_TEST

START_TEST (bad_settings_are_refused_by_name)
{
  g_autoptr (MotionPointFilter) points = motion_point_filter_new ();
  g_autoptr (MotionBoxFilter) boxes = motion_box_filter_new ();
  MotionSteadyParams params = motion_steady_params_default ();
  MotionRecord frame = { .width = 1, .height = 1 };
  GError *error = NULL;

  ck_assert (!motion_point_filter_push (points, &params, &frame, -1, &error));
  assert_error_mentions (&error, "time step");
  params.coast = NAN;
  ck_assert (!motion_box_filter_push (boxes, &params, &frame, 0, &error));
  assert_error_mentions (&error, "coast");
}
END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_test (tests, results_are_finite_and_ids_distinct);
  tcase_add_test (tests, a_heap_of_equal_boxes_is_all_reported);
  tcase_add_test (tests, bad_settings_are_refused_by_name);
}
