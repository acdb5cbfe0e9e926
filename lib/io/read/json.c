/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Reads what write/json.c writes. Keys that it does not know are skipped. */

#include "io/read/formats.h"

#include "io/read/members.h"

#include <math.h>

/* The first of the choices is the default. */
static int
choice (MotionReader *reader, MotionValue object, const char *name,
    const char *const *choices)
{
  MotionValue value =
      motion_json_member (reader, object, name, MOTION_JSON_STRING);

  return value ? motion_read_choice (reader, name, value->text, choices) : 0;
}

static MotionState
state_of (MotionReader *reader, MotionValue object)
{
  MotionValue value =
      motion_json_member (reader, object, "state", MOTION_JSON_STRING);

  return value ? motion_read_state (reader, value->text) : MOTION_STATE_TRACKED;
}

static bool
numbers (MotionReader *reader, MotionValue object, const char *name,
    double *out, size_t count)
{
  return motion_json_unpack (reader,
      motion_json_member (reader, object, name, MOTION_JSON_ARRAY), name, out,
      count);
}

static void
read_point (MotionReader *reader, MotionValue object, uint64_t frame)
{
  MotionValue measured =
      motion_json_member (reader, object, "measured", MOTION_JSON_OBJECT);
  MotionValue confidence = motion_json_find (object, "confidence");
  double v[2] = { 0 }, sigma[2] = { 0 };
  MotionPoint point = { 0 };

  point.id = motion_json_whole_or (
      reader, object, "id", -G_MAXINT64, G_MAXINT64, MOTION_NO_ID);
  point.x = motion_json_real (reader, object, "x");
  point.y = motion_json_real (reader, object, "y");
  point.dx = motion_json_real_or (reader, object, "dx", 0);
  point.dy = motion_json_real_or (reader, object, "dy", 0);
  point.age = motion_json_whole_or (reader, object, "age", 0, G_MAXUINT32, 0);
  /* Release 1.0 skipped it, so its files may have anything there. */
  point.confidence = confidence && motion_json_is_number (confidence)
      ? motion_read_real (reader, "confidence", confidence->text.start)
      : NAN;
  point.state = state_of (reader, object);
  point.filtered = numbers (reader, object, "velocity", v, 2) || measured;
  numbers (reader, object, "sigma", sigma, 2);
  point.velocity = (MotionVec2){ v[0], v[1] };
  point.sigma = (MotionVec2){ sigma[0], sigma[1] };
  if (point.filtered && point.state == MOTION_STATE_TRACKED) {
    point.measured.x =
        motion_json_real (reader, measured ? measured : object, "x");
    point.measured.y =
        motion_json_real (reader, measured ? measured : object, "y");
  }
  motion_read_add (reader, MOTION_KIND_POINT, frame, &point);
}

static MotionRect
rect_of (MotionReader *reader, MotionValue object)
{
  MotionRect rect;

  rect.x = motion_json_real (reader, object, "x");
  rect.y = motion_json_real (reader, object, "y");
  rect.width = motion_json_real (reader, object, "width");
  rect.height = motion_json_real (reader, object, "height");
  return rect;
}

static void
read_box (MotionReader *reader, MotionValue object, uint64_t frame)
{
  MotionValue measured =
      motion_json_member (reader, object, "measured", MOTION_JSON_OBJECT);
  MotionValue label =
      motion_json_member (reader, object, "label", MOTION_JSON_STRING);
  double v[4] = { 0 }, sigma[4] = { 0 };
  MotionBox box = { 0 };

  box.label = motion_json_label (reader, label);
  box.id =
      motion_json_whole_or (reader, object, "id", G_MININT32, G_MAXINT32, -1);
  box.state = state_of (reader, object);
  box.confidence = motion_json_real_or (reader, object, "confidence", NAN);
  box.rect = rect_of (reader, object);
  box.filtered = numbers (reader, object, "velocity", v, 4) || measured;
  numbers (reader, object, "sigma", sigma, 4);
  box.velocity = (MotionRect){ v[0], v[1], v[2], v[3] };
  box.sigma = (MotionRect){ sigma[0], sigma[1], sigma[2], sigma[3] };
  if (box.filtered && box.state == MOTION_STATE_TRACKED)
    box.measured = measured ? rect_of (reader, measured) : box.rect;
  motion_read_add (reader, MOTION_KIND_BOX, frame, &box);
}

static void
read_transform (
    MotionReader *reader, MotionValue object, MotionTransform *transform)
{
  motion_json_unpack (reader,
      motion_json_required (reader, object, "position", MOTION_JSON_ARRAY),
      "position", transform->position, 3);
  motion_json_unpack (reader,
      motion_json_required (reader, object, "quaternion", MOTION_JSON_ARRAY),
      "quaternion", transform->quaternion, 4);
}

static void
read_corners (MotionReader *reader, MotionValue array, MotionVec2 corners[4])
{
  const uint32_t pair_size = 3;

  if (array && array->size != 1 + 4 * pair_size)
    motion_read_fail (reader, "corners must hold 4 pairs of numbers");
  for (int i = 0; array && i < 4 && !reader->error; i++) {
    double pair[2] = { 0 };

    motion_json_unpack (reader,
        motion_json_typed (
            reader, array + 1 + i * pair_size, "a corner", MOTION_JSON_ARRAY),
        "a corner", pair, 2);
    corners[i] = (MotionVec2){ pair[0], pair[1] };
  }
}

static void
read_pose (MotionReader *reader, MotionValue object, uint64_t frame)
{
  static const char *const references[] = { "camera", "marker", NULL };
  MotionValue measured =
      motion_json_member (reader, object, "measured", MOTION_JSON_OBJECT);
  MotionValue kind = motion_json_find (object, "kind");
  MotionValue dictionary = motion_json_find (object, "dictionary");
  MotionPose pose = { 0 };

  pose.id =
      motion_json_whole_or (reader, object, "id", G_MININT32, G_MAXINT32, 0);
  pose.state = state_of (reader, object);
  pose.reference = choice (reader, object, "reference", references);
  pose.marker_size = motion_json_real_or (reader, object, "marker_size", 0);
  if (kind && kind->type == MOTION_JSON_STRING)
    pose.kind = motion_read_pose_kind (kind->text);
  if (dictionary && dictionary->type == MOTION_JSON_STRING)
    pose.dictionary = motion_read_dictionary (dictionary->text);
  if (pose.kind == MOTION_POSE_KIND_BOARD) {
    pose.board_width = motion_json_real_or (reader, object, "board_width", 0);
    pose.board_height = motion_json_real_or (reader, object, "board_height", 0);
  }
  read_transform (reader, object, &pose.filtered);
  numbers (reader, object, "velocity", pose.velocity, 3);
  numbers (reader, object, "angular_velocity", pose.angular_velocity, 3);
  numbers (reader, object, "covariance", pose.covariance, 36);
  if (pose.state == MOTION_STATE_TRACKED) {
    read_transform (reader, measured ? measured : object, &pose.measured);
    read_corners (reader,
        motion_json_member (reader, measured, "corners", MOTION_JSON_ARRAY),
        pose.corners);
    pose.reprojection_error =
        motion_json_real_or (reader, measured, "reprojection_error", 0);
  }
  motion_read_add (reader, MOTION_KIND_POSE, frame, &pose);
}

static void
read_camera (
    MotionReader *reader, MotionValue object, const MotionFrameFacts *facts)
{
  static const char *const models[] = { "pinhole", "fisheye", NULL };
  MotionValue distortion =
      motion_json_member (reader, object, "distortion", MOTION_JSON_ARRAY);
  MotionCamera camera = { .width = facts->width, .height = facts->height };

  if (distortion && distortion->size - 1 > MOTION_MAX_DISTORTION)
    motion_read_fail (reader, "distortion must hold at most %d numbers",
        MOTION_MAX_DISTORTION);
  else if (distortion)
    camera.n_distortion = (int) distortion->size - 1;
  motion_json_unpack (
      reader, distortion, "distortion", camera.distortion, camera.n_distortion);
  camera.model = choice (reader, object, "model", models);
  camera.fx = motion_json_real (reader, object, "fx");
  camera.fy = motion_json_real (reader, object, "fy");
  camera.cx = motion_json_real (reader, object, "cx");
  camera.cy = motion_json_real (reader, object, "cy");
  motion_read_add (reader, MOTION_KIND_CAMERA, facts->frame, &camera);
}

static void
read_items (MotionReader *reader, MotionValue record, MotionFrameFacts *facts)
{
  static const struct {
    const char *name;
    void (*read) (MotionReader *reader, MotionValue object, uint64_t frame);
  } lists[] = {
    [MOTION_KIND_POINT] = { "points", read_point },
    [MOTION_KIND_BOX] = { "boxes", read_box },
    [MOTION_KIND_POSE] = { "poses", read_pose },
  };

  for (size_t kind = 0; kind < G_N_ELEMENTS (lists); kind++) {
    MotionValue list = motion_json_member (
        reader, record, lists[kind].name, MOTION_JSON_ARRAY);

    if (!list)
      continue;
    facts->kinds |= 1u << kind;
    MOTION_JSON_FOR_EACH (reader, item, list)
      lists[kind].read (reader, item, facts->frame);
  }
}

/* Release 1.0 skipped these keys, so its files may use them for anything, such
 * as a date. They are ours only with our type, in a record that has a version.
 */
static MotionValue
added_member (MotionReader *reader, MotionValue record, const char *name,
    MotionJsonType type)
{
  if (!motion_json_member (reader, record, "version", MOTION_JSON_NUMBER))
    return NULL;

  MOTION_JSON_FOR_EACH_KEY (key, record)
    if ((type == MOTION_JSON_NUMBER ? motion_json_is_number (key + 1)
                                    : key[1].type == type) &&
        motion_span_is (key->text, name))
      return key + 1;
  return NULL;
}

static double
added_seconds (MotionReader *reader, MotionValue record, const char *name)
{
  MotionValue value = added_member (reader, record, name, MOTION_JSON_NUMBER);

  return value ? motion_read_real (reader, name, value->text.start) : NAN;
}

/* dx, dy, angle and scale follow from the homography, so they are not read. */
static void
read_camera_motion (
    MotionReader *reader, MotionValue record, MotionFrameFacts *facts)
{
  MotionValue object =
      added_member (reader, record, "camera_motion", MOTION_JSON_OBJECT);

  if (!object)
    return;

  MotionValue cut =
      motion_json_member (reader, object, "cut", MOTION_JSON_BOOLEAN);
  MotionValue model =
      motion_json_member (reader, object, "model", MOTION_JSON_STRING);
  MotionCameraMotion motion = { .cut = cut && *cut->text.start == 't' };

  motion_json_unpack (reader,
      motion_json_required (reader, object, "homography", MOTION_JSON_ARRAY),
      "homography", motion.homography, 9);
  motion.model = model ? motion_read_warp_model (reader, model->text)
      : motion.cut     ? MOTION_WARP_NONE
                       : MOTION_WARP_HOMOGRAPHY;
  motion.confidence = motion_json_real_or (
      reader, object, "confidence", motion.model != MOTION_WARP_NONE);
  motion_read_add_camera_motion (reader, facts->frame,
      (MotionTimedCameraMotion){
          motion, added_seconds (reader, record, "camera_motion_span") });
  facts->kinds |= 1u << MOTION_KIND_CAMERA_MOTION;
}

static void
read_record (MotionReader *reader, MotionValue record)
{
  int64_t version =
      motion_json_whole_or (reader, record, "version", 1, G_MAXINT32, 1);
  MotionFrameFacts facts = { 0 };

  if (version > MOTION_JSON_VERSION)
    motion_read_fail (reader,
        "this is version %d of the format, and this release of gst-motion "
        "reads up to version %d",
        (int) version, MOTION_JSON_VERSION);

  motion_json_required (reader, record, "frame", MOTION_JSON_NUMBER);
  facts.frame =
      motion_json_whole_or (reader, record, "frame", 0, MOTION_LAST_FRAME, 0);
  facts.pts = motion_json_real_or (reader, record, "pts", NAN);
  facts.time = added_seconds (reader, record, "time");
  facts.points_span = added_seconds (reader, record, "points_span");
  facts.width =
      motion_json_whole_or (reader, record, "width", 0, G_MAXINT32, 0);
  facts.height =
      motion_json_whole_or (reader, record, "height", 0, G_MAXINT32, 0);
  if (!facts.width != !facts.height)
    motion_read_fail (reader, "give both width and height, or neither");
  if (facts.width > 0)
    reader->units = MOTION_UNITS_PIXELS;

  MotionValue camera =
      motion_json_member (reader, record, "camera", MOTION_JSON_OBJECT);
  if (camera)
    read_camera (reader, camera, &facts);
  read_items (reader, record, &facts);
  read_camera_motion (reader, record, &facts);
  motion_read_add (reader, MOTION_KIND_FRAME, facts.frame, &facts);
}

void
motion_read_json (MotionSource *source)
{
  source->parser.non_finite = false;
  motion_source_rewind (source);
  while (motion_source_next_record (source))
    read_record (source->reader, source->record);
}
