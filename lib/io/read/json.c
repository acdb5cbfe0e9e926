/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Reads what write/json.c writes. Keys that it does not know are skipped. */

#include "io/read/read.h"

#include "io/document/json.h"

#include <math.h>

typedef const MotionToken *Value;

static const char *const type_names[] = { "null", "true or false", "a number",
  "a string", "an array", "an object" };

static Value
typed (MotionReader *reader, Value value, const char *what, MotionJsonType type)
{
  if (value->type == type)
    return value;
  reader->line = value->line;
  motion_read_fail (reader, "%s must be %s, not %.*s", what, type_names[type],
      MOTION_QUOTE (value->text));
  return NULL;
}

/* NULL if the member is absent or null, or if `object` is NULL. */
static Value
member (
    MotionReader *reader, Value object, const char *name, MotionJsonType type)
{
  Value found = NULL;

  for (Value key = object ? object + 1 : NULL;
       key && key < object + object->size; key += 1 + key[1].size) {
    if (g_ascii_tolower (*key->text.start) != *name ||
        !motion_span_is (key->text, name))
      continue;
    reader->line = key->line;
    if (found)
      motion_read_fail (reader, "\"%s\" is given twice", name);
    found = key + 1;
  }
  return found && found->type != MOTION_JSON_NULL
      ? typed (reader, found, name, type)
      : NULL;
}

static Value
required (
    MotionReader *reader, Value object, const char *name, MotionJsonType type)
{
  Value value = member (reader, object, name, type);

  if (object && !value) {
    reader->line = object->line;
    motion_read_fail (reader, "\"%s\" is missing", name);
  }
  return value;
}

static double
real_or (MotionReader *reader, Value object, const char *name, double fallback)
{
  Value value = member (reader, object, name, MOTION_JSON_NUMBER);

  return value ? motion_read_real (reader, name, value->text.start) : fallback;
}

static double
real (MotionReader *reader, Value object, const char *name)
{
  Value value = required (reader, object, name, MOTION_JSON_NUMBER);

  return value ? motion_read_real (reader, name, value->text.start) : 0;
}

static int64_t
whole_or (MotionReader *reader, Value object, const char *name, int64_t least,
    int64_t most, int64_t fallback)
{
  Value value = member (reader, object, name, MOTION_JSON_NUMBER);

  return value
      ? motion_read_whole (reader, name, value->text.start, least, most)
      : fallback;
}

/* The first of the choices is the default. */
static int
choice (MotionReader *reader, Value object, const char *name,
    const char *const *choices)
{
  Value value = member (reader, object, name, MOTION_JSON_STRING);

  return value ? motion_read_choice (reader, name, value->text, choices) : 0;
}

static MotionState
state_of (MotionReader *reader, Value object)
{
  Value value = member (reader, object, "state", MOTION_JSON_STRING);

  return value ? motion_read_state (reader, value->text) : MOTION_STATE_TRACKED;
}

/* Reads an array of `count` numbers. False if `array` is NULL. */
static bool
unpack (MotionReader *reader, Value array, const char *name, double *out,
    size_t count)
{
  if (array && array->size != count + 1)
    motion_read_fail (reader, "%s must hold %zu numbers", name, count);
  for (size_t i = 0; array && i < count && !reader->error; i++)
    if (typed (reader, array + 1 + i, name, MOTION_JSON_NUMBER))
      out[i] = motion_read_real (reader, name, array[1 + i].text.start);
  return array != NULL;
}

static bool
numbers (MotionReader *reader, Value object, const char *name, double *out,
    size_t count)
{
  return unpack (reader, member (reader, object, name, MOTION_JSON_ARRAY), name,
      out, count);
}

static void
read_point (MotionReader *reader, Value object, uint64_t frame)
{
  Value measured = member (reader, object, "measured", MOTION_JSON_OBJECT);
  double v[2] = { 0 }, sigma[2] = { 0 };
  MotionPoint point = { 0 };

  point.id =
      whole_or (reader, object, "id", -G_MAXINT64, G_MAXINT64, MOTION_NO_ID);
  point.x = real (reader, object, "x");
  point.y = real (reader, object, "y");
  point.dx = real_or (reader, object, "dx", 0);
  point.dy = real_or (reader, object, "dy", 0);
  point.age = whole_or (reader, object, "age", 0, G_MAXUINT32, 0);
  point.state = state_of (reader, object);
  point.filtered = numbers (reader, object, "velocity", v, 2) || measured;
  numbers (reader, object, "sigma", sigma, 2);
  point.velocity = (MotionVec2){ v[0], v[1] };
  point.sigma = (MotionVec2){ sigma[0], sigma[1] };
  if (point.filtered && point.state == MOTION_STATE_TRACKED) {
    point.measured.x = real (reader, measured ? measured : object, "x");
    point.measured.y = real (reader, measured ? measured : object, "y");
  }
  motion_read_add (reader, MOTION_KIND_POINT, frame, &point);
}

static MotionRect
rect_of (MotionReader *reader, Value object)
{
  MotionRect rect;

  rect.x = real (reader, object, "x");
  rect.y = real (reader, object, "y");
  rect.width = real (reader, object, "width");
  rect.height = real (reader, object, "height");
  return rect;
}

static void
read_box (MotionReader *reader, Value object, uint64_t frame)
{
  Value measured = member (reader, object, "measured", MOTION_JSON_OBJECT);
  Value label = member (reader, object, "label", MOTION_JSON_STRING);
  double v[4] = { 0 }, sigma[4] = { 0 };
  MotionBox box = { 0 };

  if (label) {
    g_autofree char *text =
        motion_json_unescape (label, MOTION_RECORDING_MAX_LABEL_BYTES);

    if (text)
      box.label = motion_read_label (reader, text);
    else
      motion_read_fail (
          reader, "\"%.*s\" has a bad escape", MOTION_QUOTE (label->text));
  }
  box.id = whole_or (reader, object, "id", G_MININT32, G_MAXINT32, -1);
  box.state = state_of (reader, object);
  box.confidence = real_or (reader, object, "confidence", NAN);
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
read_transform (MotionReader *reader, Value object, MotionTransform *transform)
{
  unpack (reader, required (reader, object, "position", MOTION_JSON_ARRAY),
      "position", transform->position, 3);
  unpack (reader, required (reader, object, "quaternion", MOTION_JSON_ARRAY),
      "quaternion", transform->quaternion, 4);
}

static void
read_corners (MotionReader *reader, Value array, MotionVec2 corners[4])
{
  const uint32_t pair_size = 3;

  if (array && array->size != 1 + 4 * pair_size)
    motion_read_fail (reader, "corners must hold 4 pairs of numbers");
  for (int i = 0; array && i < 4 && !reader->error; i++) {
    double pair[2] = { 0 };

    unpack (reader,
        typed (
            reader, array + 1 + i * pair_size, "a corner", MOTION_JSON_ARRAY),
        "a corner", pair, 2);
    corners[i] = (MotionVec2){ pair[0], pair[1] };
  }
}

static void
read_pose (MotionReader *reader, Value object, uint64_t frame)
{
  static const char *const references[] = { "camera", "marker", NULL };
  Value measured = member (reader, object, "measured", MOTION_JSON_OBJECT);
  MotionPose pose = { 0 };

  pose.id = whole_or (reader, object, "id", G_MININT32, G_MAXINT32, 0);
  pose.state = state_of (reader, object);
  pose.reference = choice (reader, object, "reference", references);
  pose.marker_size = real_or (reader, object, "marker_size", 0);
  read_transform (reader, object, &pose.filtered);
  numbers (reader, object, "velocity", pose.velocity, 3);
  numbers (reader, object, "angular_velocity", pose.angular_velocity, 3);
  numbers (reader, object, "covariance", pose.covariance, 36);
  if (pose.state == MOTION_STATE_TRACKED) {
    read_transform (reader, measured ? measured : object, &pose.measured);
    read_corners (reader,
        member (reader, measured, "corners", MOTION_JSON_ARRAY), pose.corners);
    pose.reprojection_error =
        real_or (reader, measured, "reprojection_error", 0);
  }
  motion_read_add (reader, MOTION_KIND_POSE, frame, &pose);
}

static void
read_camera (MotionReader *reader, Value object, const MotionFrameFacts *facts)
{
  static const char *const models[] = { "pinhole", "fisheye", NULL };
  Value distortion = member (reader, object, "distortion", MOTION_JSON_ARRAY);
  MotionCamera camera = { .width = facts->width, .height = facts->height };

  if (distortion && distortion->size - 1 > MOTION_MAX_DISTORTION)
    motion_read_fail (reader, "distortion must hold at most %d numbers",
        MOTION_MAX_DISTORTION);
  else if (distortion)
    camera.n_distortion = (int) distortion->size - 1;
  unpack (
      reader, distortion, "distortion", camera.distortion, camera.n_distortion);
  camera.model = choice (reader, object, "model", models);
  camera.fx = real (reader, object, "fx");
  camera.fy = real (reader, object, "fy");
  camera.cx = real (reader, object, "cx");
  camera.cy = real (reader, object, "cy");
  motion_read_add (reader, MOTION_KIND_CAMERA, facts->frame, &camera);
}

static void
read_items (MotionReader *reader, Value record, MotionFrameFacts *facts)
{
  static const struct {
    const char *name;
    void (*read) (MotionReader *reader, Value object, uint64_t frame);
  } lists[] = {
    [MOTION_KIND_POINT] = { "points", read_point },
    [MOTION_KIND_BOX] = { "boxes", read_box },
    [MOTION_KIND_POSE] = { "poses", read_pose },
  };

  for (size_t kind = 0; kind < G_N_ELEMENTS (lists); kind++) {
    Value list = member (reader, record, lists[kind].name, MOTION_JSON_ARRAY);

    if (!list)
      continue;
    facts->kinds |= 1u << kind;
    for (Value item = list + 1; item < list + list->size && !reader->error;
         item += item->size)
      if (typed (reader, item, "an item of a list", MOTION_JSON_OBJECT))
        lists[kind].read (reader, item, facts->frame);
  }
}

/* Release 1.0 skipped these keys, so its files may use them for anything, such
 * as a date. They are ours only with our type, in a record that has a version.
 */
static Value
added_member (
    MotionReader *reader, Value record, const char *name, MotionJsonType type)
{
  if (!member (reader, record, "version", MOTION_JSON_NUMBER))
    return NULL;

  for (Value key = record + 1; key < record + record->size;
       key += 1 + key[1].size)
    if (key[1].type == type && motion_span_is (key->text, name))
      return key + 1;
  return NULL;
}

static double
added_seconds (MotionReader *reader, Value record, const char *name)
{
  Value value = added_member (reader, record, name, MOTION_JSON_NUMBER);

  return value ? motion_read_real (reader, name, value->text.start) : NAN;
}

/* dx, dy, angle and scale follow from the homography, so they are not read. */
static void
read_camera_motion (MotionReader *reader, Value record, MotionFrameFacts *facts)
{
  Value object =
      added_member (reader, record, "camera_motion", MOTION_JSON_OBJECT);

  if (!object)
    return;

  Value cut = member (reader, object, "cut", MOTION_JSON_BOOLEAN);
  Value model = member (reader, object, "model", MOTION_JSON_STRING);
  MotionCameraMotion motion = { .cut = cut && *cut->text.start == 't' };

  unpack (reader, required (reader, object, "homography", MOTION_JSON_ARRAY),
      "homography", motion.homography, 9);
  motion.model = model ? motion_read_warp_model (reader, model->text)
      : motion.cut     ? MOTION_WARP_NONE
                       : MOTION_WARP_HOMOGRAPHY;
  motion.confidence =
      real_or (reader, object, "confidence", motion.model != MOTION_WARP_NONE);
  motion_read_add_camera_motion (reader, facts->frame,
      (MotionTimedCameraMotion){
          motion, added_seconds (reader, record, "camera_motion_span") });
  facts->kinds |= 1u << MOTION_KIND_CAMERA_MOTION;
}

/* Returns the kinds of result that it holds. */
static unsigned
read_record (MotionReader *reader, Value record)
{
  int64_t version = whole_or (reader, record, "version", 1, G_MAXINT32, 1);
  MotionFrameFacts facts = { 0 };

  if (version > MOTION_JSON_VERSION)
    motion_read_fail (reader,
        "this is version %d of the format, and this release of gst-motion "
        "reads up to version %d",
        (int) version, MOTION_JSON_VERSION);

  required (reader, record, "frame", MOTION_JSON_NUMBER);
  facts.frame = whole_or (reader, record, "frame", 0, MOTION_LAST_FRAME, 0);
  facts.pts = real_or (reader, record, "pts", NAN);
  facts.time = added_seconds (reader, record, "time");
  facts.points_span = added_seconds (reader, record, "points_span");
  facts.width = whole_or (reader, record, "width", 0, G_MAXINT32, 0);
  facts.height = whole_or (reader, record, "height", 0, G_MAXINT32, 0);
  if (!facts.width != !facts.height)
    motion_read_fail (reader, "give both width and height, or neither");

  Value camera = member (reader, record, "camera", MOTION_JSON_OBJECT);
  if (camera)
    read_camera (reader, camera, &facts);
  read_items (reader, record, &facts);
  read_camera_motion (reader, record, &facts);
  motion_read_add (reader, MOTION_KIND_FRAME, facts.frame, &facts);
  return facts.kinds;
}

/* Records may also be spread over lines, or gathered into one array, as jq
 * leaves them. */
void
motion_read_json (MotionReader *reader, const char *text)
{
  MotionJsonParser parser = { reader->name, text, reader->line };
  bool in_array = motion_json_peek (&parser) == '[';
  unsigned kinds = 0;

  parser.at += in_array;
  while (motion_json_peek (&parser) && !reader->error &&
      motion_json_parse (&parser, &reader->error)) {
    reader->line = parser.line;
    if (typed (reader, parser.tokens.items, "a record", MOTION_JSON_OBJECT))
      kinds |= read_record (reader, parser.tokens.items);

    char next = motion_json_peek (&parser);
    if (next == ',' || (in_array && next == ']')) {
      in_array &= next == ',';
      parser.at++;
    }
  }
  reader->line = parser.line;
  if (in_array)
    motion_read_fail (reader, "the JSON is cut short: expected ]");
  if (!kinds)
    motion_read_warn (
        reader, "it has no points, boxes, poses or camera motion");
  motion_array_clear (&parser.tokens);
}
