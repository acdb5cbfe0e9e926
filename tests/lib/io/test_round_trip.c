/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "support/suite.h"

#include "version_1.h"

#include <motion/random.h>
#include <motion/recording.h>
#include <string.h>

#define FRAMES 12
#define MOST_ITEMS 4

static MotionRecording *
parse (const char *text)
{
  GError *error = NULL;
  MotionRecording *recording =
      motion_recording_parse (text, strlen (text), "run", &error);

  ck_assert_msg (recording, "%s", error->message);
  return recording;
}

/* Results have no padding. */
static bool
same_bytes (const void *found, const void *wanted, size_t size)
{
  return size == 0 || memcmp (found, wanted, size) == 0;
}

START_TEST (version_1_is_still_read)
{
  g_autoptr (MotionRecording) recording = parse (version_1);
  MotionRecord empty = motion_recording_get (recording, 1);
  MotionRecord full = motion_recording_get (recording, 2);
  const MotionPoint point = { 7, 312.5, 80, 1.5, -0.25, 2, MOTION_STATE_TRACKED,
    TRUE, { 37.5, -6.25 }, { 0.125, 0.25 }, { 312.75, 80.25 } };
  const MotionBox boxes[] = {
    { 1, g_quark_from_static_string ("caf\xc3\xa9 \"\xf0\x9f\x9a\x97\""),
        MOTION_STATE_TRACKED, 0.5, { 41, 61, 81, 97 }, TRUE, { 1, 2, 3, 4 },
        { 5, 6, 7, 8 }, { 42, 62, 82, 98 } },
    { 2, 0, MOTION_STATE_LOST, 0, { -3, 4, 5, 6 } },
  };
  const MotionCamera camera = { MOTION_LENS_FISHEYE, 1280, 720, 4, 900, 901,
    639.5, 359.5, { 0.1, -0.02, 0, 1e-5 } };
  const MotionPose pose = { 23, MOTION_STATE_TRACKED, MOTION_REFERENCE_MARKER,
    0.05f, { { 0.09, 0, 0.32 }, { 1, 0, 0, 0 } }, { 0.1, 0.2, 0.3 },
    { 0.4, 0.5, 0.6 }, { 1, [7] = 2, [14] = 3, [21] = 4, [28] = 5, [35] = 6 },
    { { 0.091, 0, 0.323 }, { 0, 1, 0, 0 } },
    { { 0, 0 }, { 9, 0 }, { 9, 8 }, { 0, 8 } }, 0.25 };

  ck_assert (empty.has_points && empty.has_boxes && !empty.has_poses);
  ck_assert (isnan (empty.pts) && empty.n_points + empty.n_boxes == 0);
  ck_assert (full.pts == 0.08 && full.width == 1280 && full.height == 720);
  ck_assert (full.n_points == 1 && full.n_boxes == 2 && full.n_poses == 1);
  ck_assert (same_bytes (full.points, &point, sizeof point));
  ck_assert (same_bytes (full.boxes, boxes, sizeof boxes));
  ck_assert (same_bytes (full.camera, &camera, sizeof camera));
  ck_assert (same_bytes (full.poses, &pose, sizeof pose));
  ck_assert_uint_eq (motion_recording_get_length (recording), 3);
}
END_TEST

typedef struct {
  MotionPoint points[MOST_ITEMS];
  MotionBox boxes[MOST_ITEMS];
  MotionPose poses[MOST_ITEMS];
  MotionCamera camera;
} Items;

static int
below (MotionRandom *random, int limit)
{
  return (int) (motion_random_bits (random) % limit);
}

/* Sixteenths, which survive both a float and four decimals. */
static void
fill_pixels (MotionRandom *random, void *floats, size_t size)
{
  for (size_t i = 0; i < size / sizeof (float); i++)
    ((float *) floats)[i] = below (random, 32000) / 16.f;
}

static void
fill_reals (MotionRandom *random, double *values, int count)
{
  for (int i = 0; i < count; i++)
    values[i] = motion_random_uniform (random) * pow (10, -below (random, 6));
}

static void
fill_transform (MotionRandom *random, MotionTransform *transform)
{
  double angle = motion_random_normal (random);

  fill_reals (random, transform->position, 3);
  transform->quaternion[below (random, 3)] = sin (angle);
  transform->quaternion[3] = cos (angle);
}

static void
invent_point (MotionRandom *random, MotionPoint *point, int index)
{
  point->id = index + (below (random, 2) ? G_MAXINT64 - MOST_ITEMS : 0);
  point->x = -below (random, 99) / 16.f;
  point->y = below (random, 9999) / 8.f;
  point->dx = below (random, 99) / 4.f - 9;
  point->dy = below (random, 9);
  point->age = motion_random_bits (random);
  point->state = below (random, 3);
  point->filtered = below (random, 2);
  if (point->filtered) {
    fill_pixels (random, &point->velocity, sizeof point->velocity);
    fill_pixels (random, &point->sigma, sizeof point->sigma);
  }
  if (point->filtered && point->state == MOTION_STATE_TRACKED)
    fill_pixels (random, &point->measured, sizeof point->measured);
}

static void
invent_box (MotionRandom *random, MotionBox *box, int index)
{
  static const char *const labels[] = { NULL, "face", "=1+1", "'quoted", " a ",
    "a,b;\"c\"\\", "two\nlines", "\xe8\xbb\x8a", "null", "#1", "1,5" };

  box->id = below (random, 3) ? index : -1;
  box->label = g_quark_from_static_string (
      labels[below (random, G_N_ELEMENTS (labels))]);
  box->state = below (random, 3);
  box->confidence = below (random, 17) / 16.f;
  fill_pixels (random, &box->rect, sizeof box->rect);
  box->rect.x -= 100;
  box->filtered = below (random, 2);
  if (box->filtered) {
    fill_pixels (random, &box->velocity, sizeof box->velocity);
    fill_pixels (random, &box->sigma, sizeof box->sigma);
  }
  if (box->filtered && box->state == MOTION_STATE_TRACKED)
    fill_pixels (random, &box->measured, sizeof box->measured);
}

static void
invent_pose (MotionRandom *random, MotionPose *pose)
{
  pose->id = below (random, 3);
  pose->state = below (random, 3);
  pose->reference = below (random, 2);
  pose->marker_size = below (random, 32) / 32.f;
  pose->kind = below (random, 2);
  pose->dictionary = below (random, MOTION_DICTIONARY_ARUCO_MIP_36H12 + 1);
  if (pose->kind == MOTION_POSE_KIND_BOARD) {
    pose->board_width = below (random, 32) / 32.f;
    pose->board_height = below (random, 32) / 32.f;
  }
  fill_transform (random, &pose->filtered);
  fill_reals (random, pose->velocity, 3);
  fill_reals (random, pose->angular_velocity, 3);
  fill_reals (random, pose->covariance, 36);
  if (pose->state == MOTION_STATE_TRACKED) {
    fill_transform (random, &pose->measured);
    fill_pixels (random, pose->corners, sizeof pose->corners);
    fill_pixels (random, &pose->reprojection_error, sizeof (float));
  }
}

static MotionRecord
invent (MotionRandom *random, Items *items, int frame)
{
  *items = (Items){ .camera = { below (random, 2), 640, 480, 0, 500.1, 500.2,
                        319.5, 239.5 } };
  items->camera.n_distortion = below (random, MOTION_MAX_DISTORTION + 1);
  fill_reals (random, items->camera.distortion, items->camera.n_distortion);
  for (int i = 0; i < MOST_ITEMS; i++) {
    invent_point (random, &items->points[i], i);
    invent_box (random, &items->boxes[i], i);
    invent_pose (random, &items->poses[i]);
  }
  return (MotionRecord){ frame, frame / 8., 640, 480, true, true, true,
    items->points, below (random, MOST_ITEMS + 1), items->boxes,
    below (random, MOST_ITEMS + 1), items->poses,
    below (random, MOST_ITEMS + 1), &items->camera };
}

static void
assert_same_items (const MotionRecord *found, const MotionRecord *wanted)
{
  ck_assert (found->n_points == wanted->n_points &&
      found->n_boxes == wanted->n_boxes && found->n_poses == wanted->n_poses);
  ck_assert (same_bytes (
      found->points, wanted->points, wanted->n_points * sizeof (MotionPoint)));
  ck_assert (same_bytes (
      found->boxes, wanted->boxes, wanted->n_boxes * sizeof (MotionBox)));
  ck_assert (same_bytes (
      found->poses, wanted->poses, wanted->n_poses * sizeof (MotionPose)));
  ck_assert (same_bytes (found->camera, wanted->camera, sizeof (MotionCamera)));
}

/* JSON keeps every bit. The others keep all that they write. */
START_TEST (what_is_written_is_read_back)
{
  const MotionFormat format = _i;
  MotionRandom random;

  motion_random_init (&random, format);
  for (int round = 0; round < 30; round++) {
    g_autoptr (GString) first = g_string_new (NULL);
    g_autoptr (GString) second = g_string_new (NULL);
    MotionRecord records[FRAMES];
    Items items[FRAMES];

    motion_format_write_header (format, first);
    for (int i = 0; i < FRAMES; i++) {
      records[i] = invent (&random, &items[i], i);
      motion_format_write_record (format, &records[i], first);
    }

    g_autoptr (MotionRecording) recording = parse (first->str);

    motion_format_write_header (format, second);
    for (int i = 0; i < FRAMES; i++) {
      MotionRecord record = motion_recording_get (recording, i);

      motion_format_write_record (format, &record, second);
      if (format == MOTION_FORMAT_JSON)
        assert_same_items (&record, &records[i]);
    }
    ck_assert (g_string_equal (first, second));
    ck_assert_pstr_eq (*motion_recording_get_warnings (recording), NULL);
  }
}
END_TEST

/* A turn by atan (3 / 4) and a zoom of 1.25 about (4, 2), then a shift. */
static const MotionCameraMotion turn = {
  { 1, -0.75, 3, 0.75, 1, -3.25, 0, 0, 1 }, MOTION_WARP_SIMILARITY, 0.75
};

START_TEST (camera_motion_is_read_back)
{
  static const char *const summaries[] = {
    "\"dx\": 1.5, \"dy\": -0.25, \"angle\": 0.643501109, \"scale\": 1.25",
    ",0.643501109,1.25,0,similarity,"
  };
  const MotionCameraMotion motions[] = { turn,
    { { 1.002, 1e-17, -123.456, 0.1, 0.9, 1.234, 2.5e-7, -1e-5 / 3, 1 },
        MOTION_WARP_HOMOGRAPHY, 1 },
    { { 1, 0, 0, 0, 1, 0, 0, 0, 1 }, MOTION_WARP_NONE, 0, TRUE } };
  g_autoptr (GString) text = g_string_new (NULL);

  motion_format_write_header (_i, text);
  for (int i = 0; i < 3; i++)
    motion_format_write_record (_i,
        &(MotionRecord){ i + 1, NAN, 9, 5, .camera_motion = &motions[i],
            .has_camera_motion_span = i > 0, .camera_motion_span = i / 8.0 },
        text);
  ck_assert_ptr_nonnull (strstr (text->str, summaries[_i]));

  g_autoptr (MotionRecording) recording = parse (text->str);

  ck_assert_ptr_null (motion_recording_get (recording, 0).camera_motion);
  ck_assert_pstr_eq (*motion_recording_get_warnings (recording), NULL);
  for (int i = 0; i < 3; i++) {
    MotionRecord record = motion_recording_get (recording, i + 1);

    ck_assert (same_bytes (record.camera_motion, &motions[i], sizeof *motions));
    ck_assert (record.has_camera_motion_span == (i > 0) &&
        record.camera_motion_span == i / 8.0);
  }
}
END_TEST

#define MOTION(members) \
  "{\"version\": 1, \"frame\": 1, \"camera_motion\": {" members "}}\n"
#define STILL "\"homography\": [2, 0, 0, 0, 2, 0, 0, 0, 2]"

START_TEST (wrong_camera_motion_is_refused)
{
  static const char *const cases[][2] = {
    { MOTION ("\"dx\": 1"), "\"homography\" is missing" },
    { MOTION ("\"homography\": [1, 0, 0, 0, 1, 0]"), "must hold 9 numbers" },
    { MOTION ("\"homography\": [1, 2, 0, 2, 4, 0, 0, 0, 1]"), "no inverse" },
    { MOTION ("\"homography\": [1, 0, 0, 0, 0, 1, 0, 1, 0]"), "end with 1" },
    { MOTION ("\"homography\": [1, 0, 1e12, 0, 1, 0, 0, 0, 1]"),
        "limit of 1e9" },
    { MOTION (STILL ", \"confidence\": 7"), "confidence outside 0 to 1" },
    { MOTION (STILL ", \"model\": \"rigid\""), "not one of: homography" },
    { MOTION (STILL ", \"cut\": true, \"confidence\": 1"), "a cut, and yet" },
    { MOTION (STILL) MOTION (STILL), "line 2: frame 1 already has" },
    { "frame,kind,x,y\n1,camera_motion,,\n", "h11 is missing" },
  };
  g_autoptr (MotionRecording) plain = parse (MOTION (STILL));
  const MotionCameraMotion *motion =
      motion_recording_get (plain, 1).camera_motion;

  ck_assert (motion->homography[0] == 1 && motion->confidence == 1);
  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    GError *error = NULL;

    ck_assert (!motion_recording_parse (
        cases[i][0], strlen (cases[i][0]), "run", &error));
    assert_error_mentions (&error, cases[i][1]);
  }
}
END_TEST

START_TEST (damaged_files_are_read_or_refused_by_line)
{
  static const char noise[] = "\"\n,;.-{}[]:\\e0 9\t\xe9";
  const MotionFormat format = _i;
  MotionRandom random;
  int n_refused = 0;
  Items items;

  motion_random_init (&random, 10 + format);
  for (int round = 0; round < 1000; round++) {
    g_autoptr (GString) text = g_string_new (NULL);
    g_autoptr (GError) error = NULL;

    motion_format_write_header (format, text);
    for (int i = 0; i < 2 || text->len == 0; i++) {
      MotionRecord record = invent (&random, &items, i);

      motion_format_write_record (format, &record, text);
    }
    text->str[below (&random, (int) text->len)] =
        noise[below (&random, sizeof noise - 1)];
    if (round % 3 == 0)
      g_string_truncate (text, below (&random, (int) text->len));

    g_autoptr (MotionRecording) recording =
        motion_recording_parse (text->str, text->len, "run", &error);
    if (!recording && !g_str_has_prefix (error->message, "run, line "))
      ck_abort_msg ("%s", error->message);
    n_refused += !recording;
  }
  ck_assert_int_gt (n_refused, 500);
}
END_TEST

void
add_tests (TCase *tests)
{
  tcase_add_test (tests, version_1_is_still_read);
  tcase_add_loop_test (tests, camera_motion_is_read_back, MOTION_FORMAT_JSON,
      MOTION_FORMAT_CSV + 1);
  tcase_add_test (tests, wrong_camera_motion_is_refused);
  tcase_add_loop_test (tests, what_is_written_is_read_back, MOTION_FORMAT_JSON,
      MOTION_FORMAT_MOT + 1);
  tcase_add_loop_test (tests, damaged_files_are_read_or_refused_by_line,
      MOTION_FORMAT_JSON, MOTION_FORMAT_MOT + 1);
}
