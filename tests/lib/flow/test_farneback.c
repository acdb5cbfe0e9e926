/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What is Farnebäck's own. test_dense.c has what all dense methods must do. */

#include "support/decisions.h"
#include "support/footage.h"
#include "support/suite.h"

#include <motion/farneback.h>

#define STEP 0.1 /* Seconds: about four pixels. */

static Picture picture;

static MotionField *
flow_into (MotionFarneback *flow, MotionImage image)
{
  MotionField *field;

  ck_assert (motion_farneback_process (flow, &image, NULL, &field, NULL));
  return field;
}

START_TEST (a_reset_makes_the_next_image_the_first)
{
  g_autoptr (MotionScene) scene = footage_scene (1);
  g_autoptr (MotionFarneback) flow = motion_farneback_new ();
  MotionField *fields[2][3];

  for (int run = 0; run < 2; run++) {
    for (int k = 0; k < 3; k++)
      fields[run][k] =
          flow_into (flow, footage_render (&picture, scene, k * STEP, 1));
    ck_assert_ptr_null (fields[run][0]);
    motion_farneback_reset (flow);
  }
  for (int k = 1; k < 3; k++) {
    ck_assert (fields_are_identical (fields[0][k], fields[1][k]));
    motion_field_unref (fields[0][k]);
    motion_field_unref (fields[1][k]);
  }
}
END_TEST

START_TEST (a_cut_is_logged)
{
  g_autoptr (MotionScene) before = footage_scene (2), after = footage_scene (1);
  g_autoptr (MotionFarneback) flow = motion_farneback_new ();
  g_autoptr (Decisions) decisions = decisions_listen ();

  for (int k = 0; k < 2; k++)
    motion_field_unref (
        flow_into (flow, footage_render (&picture, before, k * STEP, 1)));
  ck_assert_ptr_null (strstr (decisions->str, "scene cut"));
  motion_field_unref (flow_into (flow, footage_render (&picture, after, 0, 1)));
  assert_decided (decisions, "scene cut");
}
END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_test (tests, a_cut_is_logged);
  tcase_add_test (tests, a_reset_makes_the_next_image_the_first);
}
