/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The faults of real video, one at a time, on pictures whose motion is known.
 */

#include "support/suite.h"

#include <motion/point_tracker.h>
#include <motion/random.h>

#define WIDTH 240
#define HEIGHT 160
#define MAX_POINTS 150
#define LATTICE 64

/* The brightness at a position, on the frame `now`. */
typedef float (*Shader) (float x, float y);

static int now;
static float lattice[LATTICE][LATTICE];
static MotionRandom noise;
static MotionPointTracker *tracker;
static const MotionPoint *points;
static size_t n_points;
static MotionVec2 starts[MAX_POINTS]; /* Of the first frame's points, by id. */
static int n_starts;

static void
set_up (void)
{
  motion_random_init (&noise, 1);
  for (int i = 0; i < LATTICE * LATTICE; i++)
    lattice[i / LATTICE][i % LATTICE] = (float) motion_random_normal (&noise);
  tracker = motion_point_tracker_new ();
  now = -1;
}

static void
tear_down (void)
{
  motion_point_tracker_free (tracker);
}

/* Smooth blotches of about `size` pixels, with a deviation near 1. */
static float
blotches (float x, float y, float size)
{
  float u = x / size + 10 * LATTICE, v = y / size + 10 * LATTICE;
  int left = (int) u, top = (int) v;
  float right = (u - left) * (u - left) * (3 - 2 * (u - left)),
        down = (v - top) * (v - top) * (3 - 2 * (v - top));
  const float *above = lattice[top % LATTICE],
              *below = lattice[(top + 1) % LATTICE];
  int a = left % LATTICE, b = (left + 1) % LATTICE;

  return (1 - down) * (above[a] + right * (above[b] - above[a])) +
      down * (below[a] + right * (below[b] - below[a]));
}

static float
ground (float x, float y)
{
  return 128 + 18 * blotches (x, y, 3.7f) + 22 * blotches (x, y, 9.1f);
}

static void
process (const MotionImage *image)
{
  MotionPointTrackerParams params = motion_point_tracker_params_default ();

  params.max_points = MAX_POINTS;
  ck_assert (motion_point_tracker_process (tracker, image, &params, NULL));
  points = motion_point_tracker_get_points (tracker, &n_points);
  ck_assert_int_le (n_points, MAX_POINTS);
  if (now == 0) {
    n_starts = (int) n_points;
    for (int i = 0; i < n_starts; i++)
      starts[i] = (MotionVec2){ points[i].x, points[i].y };
  }
}

/* Shows the tracker each frame up to `last`, with a grey level of noise. */
static void
play (Shader shade, int last)
{
  static uint8_t pixels[HEIGHT][WIDTH];
  const MotionImage image =
      motion_image_gray8 (pixels[0], WIDTH, HEIGHT, WIDTH);

  while (now < last) {
    now++;
    for (int y = 0; y < HEIGHT; y++) {
      for (int x = 0; x < WIDTH; x++) {
        long value = lround (shade (x, y) + motion_random_normal (&noise));

        pixels[y][x] = (uint8_t) CLAMP (value, 0, 255);
      }
    }
    process (&image);
  }
}

typedef struct {
  int visible; /* First points whose true place is well inside the picture. */
  int right;
  int wrong; /* Among all that live. */
} Tally;

static Tally
tally (MotionVec2 (*truth) (MotionVec2 start), float tolerance)
{
  Tally result = { 0 };

  for (int i = 0; i < n_starts; i++) {
    MotionVec2 end = truth (starts[i]);

    result.visible +=
        end.x > 4 && end.x < WIDTH - 5 && end.y > 4 && end.y < HEIGHT - 5;
  }
  for (size_t i = 0; i < n_points && points[i].id < n_starts; i++) {
    MotionVec2 end = truth (starts[points[i].id]);

    if (hypotf (points[i].x - end.x, points[i].y - end.y) < tolerance)
      result.right++;
    else
      result.wrong++;
  }
  ck_assert_int_ge (result.visible, MAX_POINTS / 3);
  return result;
}

static void
assert_most_are_right (MotionVec2 (*truth) (MotionVec2 start), float tolerance)
{
  Tally result = tally (truth, tolerance);

  ck_assert_msg (result.right >= 0.9 * result.visible &&
          result.wrong <= 0.05 * result.visible,
      "%d right and %d wrong of %d", result.right, result.wrong,
      result.visible);
}

/* A jerk of the hand, with the shutter open for the whole of each frame. */
static const float jerk[] = { 0, 1, 3, 10, 23, 33, 37, 38, 38, 38 };

static float
jerked (float x, float y)
{
  float smear = now > 0 ? jerk[now] - jerk[now - 1] : 0, sum = 0;

  for (int i = -4; i <= 4; i++)
    sum += ground (x - jerk[now] + smear * i / 9, y);
  return sum / 9;
}

static MotionVec2
after_jerk (MotionVec2 start)
{
  return (MotionVec2){ start.x + jerk[now], start.y };
}

START_TEST (tracks_outlast_motion_blur)
{
  play (jerked, G_N_ELEMENTS (jerk) - 1);
  assert_most_are_right (after_jerk, 0.7f);
}
END_TEST

static MotionVec2
after_pan (MotionVec2 start)
{
  return (MotionVec2){ start.x + 2 * now, start.y + now };
}

static float
soft_pan (float x, float y)
{
  return 128 + 12 * blotches (x - 2 * now, y - now, 8) +
      14 * blotches (x - 2 * now, y - now, 19);
}

/* A coarse quantiser gets each block's mean and slopes wrong anew. */
static float
coded (float x, float y)
{
  int column = (int) x / 8, row = (int) y / 8 + 21 * now;
  float u = fmodf (x, 8) / 3.5f - 1, v = fmodf (y, 8) / 3.5f - 1;

  return soft_pan (x, y) +
      2 *
      (lattice[row % LATTICE][column] +
          u * lattice[row % LATTICE][column + 32] +
          v * lattice[(row + 32) % LATTICE][column]);
}

/* A thermal sensor's offsets: one for each pixel and one for each column. */
static float
patterned (float x, float y)
{
  return soft_pan (x, y) +
      2 *
      (lattice[(int) y % LATTICE][(int) x % LATTICE] +
          lattice[(int) x / LATTICE][(int) x % LATTICE]);
}

START_TEST (tracks_outlast_coding_and_a_fixed_pattern)
{
  play (_i ? patterned : coded, 9);
  assert_most_are_right (after_pan, 2.5f); /* An eighth of the way. */
}
END_TEST

/* Each row swings sideways, out of step with the next. */
static float
sway (float y)
{
  return 7 * (sinf (0.6f * now + y / 14) - sinf (y / 14));
}

static float
bent (float x, float y)
{
  return ground (x - sway (y), y);
}

static MotionVec2
after_bending (MotionVec2 start)
{
  return (MotionVec2){ start.x + sway (start.y), start.y };
}

START_TEST (tracks_hold_on_a_bending_body)
{
  play (bent, 12);
  assert_most_are_right (after_bending, 2.5f); /* Of swings up to 14. */
}
END_TEST

/* Moments of the source: some are shown again, and some are dropped. */
static const int moments[] = { 0, 1, 2, 2, 3, 5, 6, 6, 6, 7, 9, 10 };

/* Two bands pass each other, so neither is the camera's motion alone. */
static float
band_shift (float y)
{
  return (y < 100 ? 3.0f : -7.0f) * moments[now];
}

static float
stuttering (float x, float y)
{
  return ground (x - band_shift (y), y);
}

START_TEST (tracks_outlast_repeated_and_dropped_frames)
{
  int wanted = 0, right = 0;

  play (stuttering, G_N_ELEMENTS (moments) - 1);
  for (int i = 0; i < n_starts; i++) {
    MotionVec2 end = { starts[i].x + band_shift (starts[i].y), starts[i].y };

    if (fabsf (end.y - 100) < 12 || end.x < 5 || end.x > WIDTH - 6)
      continue;
    wanted++;
    for (size_t k = 0; k < n_points; k++)
      right += points[k].id == i &&
          hypotf (points[k].x - end.x, points[k].y - end.y) < 0.3f;
  }
  ck_assert_int_ge (wanted, MAX_POINTS / 2);
  ck_assert_int_ge (right, 0.97 * wanted);
}
END_TEST

/* The camera jumps by one period of a fence, which then seems not to move. */
#define FENCE_PERIOD 8

static MotionVec2
after_jump (MotionVec2 start)
{
  return (MotionVec2){ start.x + (now >= 3 ? FENCE_PERIOD : 0), start.y };
}

static float
fenced (float x, float y)
{
  const float turn = 2 * (float) G_PI / FENCE_PERIOD;

  return y < 110 ? ground (x - after_jump ((MotionVec2){ 0 }).x, y)
                 : 128 + 14 * (sinf (turn * x) + sinf (turn * y));
}

START_TEST (a_fence_moves_with_the_camera)
{
  int on_fence = 0;

  play (fenced, 4);
  for (size_t i = 0; i < n_points; i++)
    on_fence += points[i].id < n_starts && points[i].y > 118;
  ck_assert_int_ge (on_fence, 10);
  /* Those that the jump takes out of the picture have only the wrong match. */
  for (size_t i = 0; i < n_points && points[i].id < n_starts; i++) {
    MotionVec2 end = after_jump (starts[points[i].id]);

    if (end.x < WIDTH - 5)
      ck_assert_float_eq_tol (points[i].x, end.x, 0.5f);
  }
}
END_TEST

/* A box comes in from the left on frame 6, over a still scene. */
static float
box_edge (void)
{
  return 4.0f * (now - 5);
}

static bool
is_in_box (float x, float y)
{
  return x < box_edge () && x > box_edge () - 60 && y > 40 && y < 120;
}

static float
entered (float x, float y)
{
  return is_in_box (x, y) ? 128 + 45 * blotches (x - box_edge (), y, 5.3f)
                          : ground (x, y);
}

static MotionVec2
unmoved (MotionVec2 start)
{
  return start;
}

START_TEST (a_passing_thing_drags_no_still_point_along)
{
  play (entered, 30);

  Tally still = tally (unmoved, 4);
  ck_assert_int_ge (still.right, MAX_POINTS / 2);
  ck_assert_int_le (still.wrong, 1);
}
END_TEST

/* It covers no point, so frees no place. */
static float
entered_on_a_road (float x, float y)
{
  return is_in_box (x, y) || x > 100 ? entered (x, y) : 128;
}

START_TEST (a_thing_that_enters_takes_places_from_still_points)
{
  int on_box = 0;

  play (entered_on_a_road, 5);
  ck_assert_int_eq (n_points, MAX_POINTS);
  ck_assert_int_eq (points[MAX_POINTS - 1].id, MAX_POINTS - 1);

  play (entered_on_a_road, 22);
  for (size_t i = 0; i < n_points; i++)
    on_box += points[i].x < 90 && fabsf (points[i].dx - 4) < 0.3f;
  /* The box's even share is an eighth. */
  ck_assert_int_ge (on_box, MAX_POINTS / 8);
  ck_assert_int_ge (tally (unmoved, 0.5f).right, MAX_POINTS / 2);
}
END_TEST

static const MotionRect caption = { 60, 50, 100, 30 };

static bool
is_in_caption (float x, float y)
{
  return fabsf (x + 0.5f - 110) < caption.width / 2 &&
      fabsf (y + 0.5f - 65) < caption.height / 2;
}

static float
captioned (float x, float y)
{
  return is_in_caption (x, y) ? 255.0f * (blotches (x, y, 3) > 0)
                              : soft_pan (x, y);
}

START_TEST (an_excluded_caption_holds_no_points_and_pulls_none)
{
  ck_assert (motion_point_tracker_set_excluded (tracker, &caption, 1, NULL));
  for (int frame = 0; frame < 12; frame++) {
    play (captioned, frame);
    ck_assert_int_ge (n_points, 0.8 * MAX_POINTS);
    for (size_t i = 0; i < n_points; i++) {
      ck_assert (!is_in_caption (points[i].x, points[i].y));
      ck_assert (points[i].age == 0 ||
          hypotf (points[i].dx - 2, points[i].dy - 1) < 1);
    }
  }
}
END_TEST

START_TEST (bad_zones_are_named)
{
  const MotionRect zones[MOTION_MAX_ZONES + 1] = { caption, { 0, NAN, 5, 5 } };
  GError *error = NULL;

  ck_assert (!motion_point_tracker_set_excluded (tracker, zones, 2, &error));
  assert_error_mentions (&error, "zone 2");
  ck_assert (
      !motion_point_tracker_set_excluded (tracker, zones + 2, 1, &error));
  assert_error_mentions (&error, "no area");
  ck_assert (!motion_point_tracker_set_excluded (
      tracker, &(MotionRect){ 0, 0, 2e7f, 5 }, 1, &error));
  assert_error_mentions (&error, "limit of 10000000");
  ck_assert (!motion_point_tracker_set_excluded (
      tracker, zones, G_N_ELEMENTS (zones), &error));
  assert_error_mentions (&error, "limit of 64");
}
END_TEST

/* As from a thermal camera: the whole scene spans about one level in 255. */
START_TEST (deep_pictures_keep_their_faint_detail)
{
  static uint16_t pixels[HEIGHT][WIDTH];
  MotionImage image =
      motion_image_gray8 ((uint8_t *) pixels, WIDTH, HEIGHT, sizeof pixels[0]);

  image.depth = 16;
  image.channels->step = 2;
  for (now = 0; now < 6; now++) {
    for (int y = 0; y < HEIGHT; y++) {
      for (int x = 0; x < WIDTH; x++)
        pixels[y][x] = GUINT16_TO_LE (
            (uint16_t) (8000 + 2 * ground (x - 2 * now, y - now)));
    }
    process (&image);
  }
  now--;
  assert_most_are_right (after_pan, 0.2f);
}
END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_checked_fixture (tests, set_up, tear_down);
  tcase_add_test (tests, tracks_outlast_motion_blur);
  tcase_add_loop_test (tests, tracks_outlast_coding_and_a_fixed_pattern, 0, 2);
  tcase_add_test (tests, tracks_hold_on_a_bending_body);
  tcase_add_test (tests, tracks_outlast_repeated_and_dropped_frames);
  tcase_add_test (tests, a_fence_moves_with_the_camera);
  tcase_add_test (tests, a_passing_thing_drags_no_still_point_along);
  tcase_add_test (tests, a_thing_that_enters_takes_places_from_still_points);
  tcase_add_test (tests, an_excluded_caption_holds_no_points_and_pulls_none);
  tcase_add_test (tests, bad_zones_are_named);
  tcase_add_test (tests, deep_pictures_keep_their_faint_detail);
}
