/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A flat world, filmed by a camera whose shake is known. */

#include "support/decisions.h"
#include "support/suite.h"

#include "core/scalar.h"
#include "scene/texture.h"

#include <motion/stabilizer.h>

#define WIDTH 320
#define HEIGHT 240
#define MAX_FRAMES 100
#define DT (1.0 / 30)

typedef uint8_t Pixels[HEIGHT][WIDTH];

typedef enum {
  PLAIN,
  BLANK,
  SMEARED,
  REPEATED,
} Fault;

typedef struct {
  int length;
  int lag;
  MotionStabilizerParams params;
  float noise;
  float readout; /* Frames that the shutter takes to roll down the picture. */
  MotionVec2 front; /* Radii of an ellipse that moves with the camera. */
  int cut; /* The frame where the world changes, or 0. */
  Fault faults[MAX_FRAMES];

  Pixels frames[MAX_FRAMES];
  Pixels steady[MAX_FRAMES];
  MotionVec2 marks[MAX_FRAMES][9]; /* Of the world, in the steady pictures. */
} Film;

/* Made once, since it takes longer than most tests. */
static MotionTexture world_texture;

static void
make_world (void)
{
  MotionRandom random;

  motion_random_init (&random, 3);
  ck_assert (motion_texture_init (&world_texture, 512, HEIGHT, &random));
}

static void
free_world (void)
{
  g_free (world_texture.texels);
}

static Film *
film_new (int length, int lag)
{
  Film *film = g_new0 (Film, 1);

  film->length = length;
  film->lag = lag;
  film->params = motion_stabilizer_params_default ();
  return film;
}

/* The world's position that a pixel shows. */
static MotionVec2
look (const Film *film, int k, float x, float y)
{
  float t = (float) k + film->readout * (y / HEIGHT - 0.5f);
  float roll = 0.008f * sinf (0.7f * (float) k);

  return (MotionVec2){
    x - roll * (y - HEIGHT / 2.0f) + 4 * sinf (0.5f * t) + 2 * sinf (2.1f * t),
    y + roll * (x - WIDTH / 2.0f) + 3 * cosf (0.6f * t) + 1.5f * sinf (1.7f * t)
  };
}

static MotionVec2
find_pixel (const Film *film, int k, MotionVec2 world)
{
  MotionVec2 pixel = world;

  for (int round = 0; round < 8; round++) {
    MotionVec2 seen = look (film, k, pixel.x, pixel.y);

    pixel.x += world.x - seen.x;
    pixel.y += world.y - seen.y;
  }
  return pixel;
}

static float
get_shade (float x, float y)
{
  const MotionTexture *texture = &world_texture;
  int left = motion_floor (x), top = motion_floor (y);
  float rows[2];

  for (int i = 0; i < 2; i++)
    rows[i] = motion_lerp (motion_texture_at (texture, left, top + i)[1],
        motion_texture_at (texture, left + 1, top + i)[1], x - left);
  return motion_lerp (rows[0], rows[1], y - top);
}

static void
shoot_row (Film *film, int k, int y, MotionRandom *random)
{
  MotionVec2 start = look (film, k, 0, y), next = look (film, k, 1, y);
  int taps = film->faults[k] == SMEARED ? 25 : 1;

  if (film->cut && k >= film->cut)
    start.y += 256, next.y += 256;
  for (int x = 0; x < WIDTH; x++) {
    float u = start.x + x, v = start.y + x * (next.y - start.y), shade = 0;

    if (motion_square ((x - WIDTH / 2.0f) / film->front.x) +
            motion_square ((y - HEIGHT * 0.6f) / film->front.y) <
        1)
      u = x + 200, v = y + 256;
    for (int i = -taps / 2; i <= taps / 2; i++)
      shade += get_shade (u + i, v) / taps;
    if (film->faults[k] == BLANK)
      shade = 128;
    if (film->noise > 0)
      shade += film->noise * (float) (motion_random_uniform (random) - 0.5);
    film->frames[k][y][x] = (uint8_t) motion_clamp (shade + 0.5f, 0, 255);
  }
}

static void
shoot (Film *film)
{
  MotionRandom random;

  motion_random_init (&random, 3);
  for (int k = 0; k < film->length; k++) {
    if (film->faults[k] == REPEATED)
      memcpy (film->frames[k], film->frames[k - 1], sizeof (Pixels));
    else
      for (int y = 0; y < HEIGHT; y++)
        shoot_row (film, k, y, &random);
  }
}

static MotionImage
view (Pixels pixels)
{
  return motion_image_gray8 (&pixels[0][0], WIDTH, HEIGHT, WIDTH);
}

/* Three columns of three. */
static MotionVec2
get_mark (int index)
{
  int column = index / 3, row = index % 3;

  return (MotionVec2){ 50.0f + 110 * column, 40.0f + 80 * row };
}

static void
steady_with (Film *film, MotionStabilizer *stabilizer)
{
  for (int k = 0, out = -film->lag; out < film->length; k++, out++) {
    if (k < film->length) {
      MotionImage frame = view (film->frames[k]);

      ck_assert (motion_stabilizer_push (stabilizer, &frame, NULL,
          film->faults[k] == REPEATED ? 0 : DT, &film->params, NULL));
    }
    if (out < 0)
      continue;

    MotionImage source = view (film->frames[out]),
                target = view (film->steady[out]);
    ck_assert (motion_stabilizer_pop (
        stabilizer, &source, &target, &film->params, NULL));
    for (int i = 0; i < 9; i++) {
      MotionVec2 pixel = find_pixel (film, out, get_mark (i));
      MotionPoint point = { .x = pixel.x, .y = pixel.y };

      ck_assert (motion_stabilizer_move_point (stabilizer, &point));
      film->marks[out][i] = (MotionVec2){ point.x, point.y };
    }
  }
}

static void
run (Film *film)
{
  g_autoptr (MotionStabilizer) stabilizer = motion_stabilizer_new (NULL);

  shoot (film);
  steady_with (film, stabilizer);
}

/* The marks' mean acceleration; it is about 5 px in the frames. */
static double
jitter (const Film *film, int from, int to)
{
  double sum = 0;

  for (int k = from + 2; k < to; k++)
    for (int i = 0; i < 9; i++) {
      MotionVec2 a = film->marks[k - 2][i], b = film->marks[k - 1][i],
                 c = film->marks[k][i];

      sum += hypotf (a.x - 2 * b.x + c.x, a.y - 2 * b.y + c.y);
    }
  return sum / (9 * (to - from - 2));
}

static double
furthest_move (const Film *film, int from, int to)
{
  double most = 0;

  for (int i = 0; i < 9; i++)
    most = MAX (most,
        hypotf (film->marks[to][i].x - film->marks[from][i].x,
            film->marks[to][i].y - film->marks[from][i].y));
  return most;
}

static double
mean_difference (Pixels a, Pixels b)
{
  double sum = 0;

  for (int y = 0; y < HEIGHT; y++)
    for (int x = 0; x < WIDTH; x++)
      sum += abs (a[y][x] - b[y][x]);
  return sum / (WIDTH * HEIGHT);
}

START_TEST (shake_is_taken_out)
{
  g_autofree Film *film = film_new (40, _i * 15);

  run (film);
  ck_assert_double_lt (jitter (film, 0, 40), 0.15);
  ck_assert_double_lt (mean_difference (film->steady[30], film->steady[31]),
      mean_difference (film->frames[30], film->frames[31]) / 6);
}
END_TEST;

START_TEST (a_locked_view_does_not_drift)
{
  g_autofree Film *film = film_new (MAX_FRAMES, _i * 10);

  film->params.mode = MOTION_STABILIZER_LOCK;
  film->noise = 40;
  for (int k = 30; k < 45; k++)
    film->faults[k] = BLANK;
  run (film);
  ck_assert_double_lt (furthest_move (film, 0, 29), 0.3);
  ck_assert_double_lt (furthest_move (film, 0, MAX_FRAMES - 1), 0.3);
}
END_TEST;

/* No homography can straighten the marks' columns. */
START_TEST (a_rolling_shutter_is_straightened)
{
  g_autofree Film *film = film_new (40, 15);
  double before = 0, after = 0;

  film->readout = 0.9f;
  run (film);
  for (int k = 10; k < 30; k++) {
    const MotionVec2 *marks = &film->marks[k][3];
    float x[3];

    for (int i = 0; i < 3; i++)
      x[i] = find_pixel (film, k, get_mark (3 + i)).x;
    before += fabsf (x[0] - 2 * x[1] + x[2]);
    after += fabsf (marks[0].x - 2 * marks[1].x + marks[2].x);
  }
  ck_assert_double_lt (after, before / 3);
  ck_assert_double_lt (jitter (film, 0, 40), 0.4);
}
END_TEST;

/* The face has more than half of the picture. The marks do not bend with it. */
START_TEST (a_selfie_is_steadied_by_its_background)
{
  g_autofree Film *film = film_new (30, 10);

  film->front = (MotionVec2){ 110, 135 };
  run (film);
  ck_assert_double_lt (jitter (film, 0, 30), 0.4);
}
END_TEST;

START_TEST (what_is_excluded_is_not_followed)
{
  g_autoptr (MotionStabilizer) stabilizer = motion_stabilizer_new (NULL);
  g_autofree Film *film = film_new (30, 10);

  film->front = (MotionVec2){ 1e4f, 90 };
  run (film);
  ck_assert_double_gt (jitter (film, 0, 30), 3);

  film->params.exclude = &(MotionRect){ 0, 54, WIDTH, 186 };
  film->params.n_exclude = 1;
  steady_with (film, stabilizer);
  ck_assert_double_lt (jitter (film, 0, 30), 0.4);
}
END_TEST;

START_TEST (the_view_is_the_same_after_bad_frames)
{
  g_autofree Film *film = film_new (28, _i % 2 * 15);

  film->faults[25] = film->faults[26] = BLANK + _i / 2;
  run (film);
  ck_assert_double_lt (furthest_move (film, 24, 27), 0.75);
  if (film->faults[25] == REPEATED)
    ck_assert_mem_eq (film->steady[24], film->steady[26], sizeof (Pixels));
}
END_TEST;

START_TEST (a_cut_and_a_reset_both_start_afresh)
{
  g_autoptr (MotionStabilizer) stabilizer = motion_stabilizer_new (NULL);
  g_autoptr (Decisions) decisions = decisions_listen ();
  g_autofree Film *whole = film_new (24, 5), *end = film_new (12, 5);

  whole->cut = 12;
  whole->params.mode = end->params.mode = _i;
  shoot (whole);
  steady_with (whole, stabilizer);
  assert_decided (decisions, "a scene cut");

  MotionImage frame = view (whole->frames[23]);
  ck_assert (motion_stabilizer_push (stabilizer, &frame, NULL, DT, NULL, NULL));
  motion_stabilizer_reset (stabilizer);
  memcpy (end->frames, whole->frames[12], 12 * sizeof (Pixels));
  steady_with (end, stabilizer);
  ck_assert (
      memcmp (end->steady, whole->steady[12], 12 * sizeof (Pixels)) == 0);
}
END_TEST;

/* The estimator calls a change to or from a blank picture a cut. */
START_TEST (attached_cuts_around_a_blank_are_not_believed)
{
  g_autoptr (MotionStabilizer) stabilizer = motion_stabilizer_new (NULL);
  g_autoptr (Decisions) decisions = decisions_listen ();
  g_autofree Film *film = film_new (4, 0);
  const MotionCameraMotion cut = { { 1, 0, 0, 0, 1, 0, 0, 0, 1 },
    .model = MOTION_WARP_NONE, .cut = true };
  const MotionRecord known = {
    .width = WIDTH, .height = HEIGHT, .camera_motion = &cut
  };

  film->faults[1] = BLANK;
  shoot (film);
  for (int k = 0; k < film->length; k++) {
    MotionImage frame = view (film->frames[k]);

    ck_assert (motion_stabilizer_push (
        stabilizer, &frame, k > 0 ? &known : NULL, DT, NULL, NULL));
    ck_assert ((strstr (decisions->str, "a scene cut") != NULL) == (k == 3));
  }
}
END_TEST;

START_TEST (no_zoom_leaves_no_room)
{
  g_autofree Film *film = film_new (8, 3);

  film->params.zoom = 1;
  run (film);
  ck_assert (memcmp (film->steady, film->frames, 8 * sizeof (Pixels)) == 0);
}
END_TEST;

START_TEST (a_bad_call_is_refused_and_loses_nothing)
{
  g_autoptr (MotionStabilizer) stabilizer = motion_stabilizer_new (NULL);
  static Pixels frame, steady;
  MotionStabilizerParams params = motion_stabilizer_params_default ();
  MotionImage source = view (frame), target = view (steady);
  MotionImage small = motion_image_gray8 (steady[0], 8, 8, WIDTH);
  GError *error = NULL;

  params.zoom = NAN;
  ck_assert (
      !motion_stabilizer_push (stabilizer, &source, NULL, DT, &params, &error));
  assert_error_mentions (&error, "zoom");
  ck_assert (
      !motion_stabilizer_push (stabilizer, &source, NULL, -1, NULL, &error));
  assert_error_mentions (&error, "dt");

  ck_assert (motion_stabilizer_push (stabilizer, &source, NULL, 0, NULL, NULL));
  ck_assert (
      !motion_stabilizer_pop (stabilizer, &small, &target, NULL, &error));
  assert_error_mentions (&error, "8x8");
  ck_assert (
      !motion_stabilizer_pop (stabilizer, &source, &small, NULL, &error));
  assert_error_mentions (&error, "size and format");
  ck_assert (
      !motion_stabilizer_pop (stabilizer, &source, &source, NULL, &error));
  assert_error_mentions (&error, "another picture");
  ck_assert (motion_stabilizer_pop (stabilizer, &source, &target, NULL, NULL));
}
END_TEST;

void
add_tests (TCase *tests)
{
  tcase_add_unchecked_fixture (tests, make_world, free_world);
  tcase_add_loop_test (tests, shake_is_taken_out, 0, 2);
  tcase_add_loop_test (tests, a_locked_view_does_not_drift, 0, 2);
  tcase_add_test (tests, a_rolling_shutter_is_straightened);
  tcase_add_test (tests, a_selfie_is_steadied_by_its_background);
  tcase_add_test (tests, what_is_excluded_is_not_followed);
  tcase_add_loop_test (tests, the_view_is_the_same_after_bad_frames, 0, 6);
  tcase_add_loop_test (tests, a_cut_and_a_reset_both_start_afresh, 0, 2);
  tcase_add_test (tests, attached_cuts_around_a_blank_are_not_believed);
  tcase_add_test (tests, no_zoom_leaves_no_room);
  tcase_add_test (tests, a_bad_call_is_refused_and_loses_nothing);
}
