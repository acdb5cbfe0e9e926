/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The metas as bytes, for unixfdsink and its kind. Each is a Header and then:
 *
 *   points     a count and the MotionPoints
 *   boxes      a count and the MotionBoxes; a count and the MotionParticles;
 *              each box's label, ended by a zero byte
 *   poses      the MotionCamera; a count and the MotionPoses
 *   egomotion  the MotionCameraMotion
 *   flow       a Grid; its u, v and confidence planes, with no padding
 *   mask       a Grid; its cells, with no padding
 *
 * Version 2 is for the metas that have a span, which follows the Header as a
 * double. All else is written as version 1, so that release 1.0 can read
 * it.
 *
 * The structs are those of libmotion, whose layout never changes, in the
 * writer's byte order. A reader trusts none of it. */

#include "gstmotionmeta.h"

#if GST_CHECK_VERSION(1, 24, 0)

#include <math.h>
#include <motion/image.h>
#include <string.h>

#define PLAIN_VERSION 1
#define SPAN_VERSION 2
#define BYTE_ORDER_MARK 0x01020304
#define N_PLANES 3

/* A quark is never freed, so other processes may bring only so many new labels.
 */
#define MAX_LABEL_BYTES (4 << 20)
#define BYTES_A_QUARK 64

typedef struct {
  guint32 byte_order;
  gint32 width;
  gint32 height;
} Header;

typedef struct {
  gint32 width;
  gint32 height;
  gfloat step_x;
  gfloat step_y;
} Grid;

static gboolean
put (GstByteArrayInterface *out, gconstpointer data, gsize size)
{
  return size == 0 || gst_byte_array_interface_append_data (out, data, size);
}

static gboolean
put_header (
    GstByteArrayInterface *out, guint8 *version, gint width, gint height)
{
  *version = PLAIN_VERSION;
  return put (
      out, &(Header){ BYTE_ORDER_MARK, width, height }, sizeof (Header));
}

static gboolean
put_span (GstByteArrayInterface *out, guint8 *version, gdouble span)
{
  if (!(span >= 0 && isfinite (span)))
    return TRUE;
  *version = SPAN_VERSION;
  return put (out, &span, sizeof span);
}

static gboolean
put_array (
    GstByteArrayInterface *out, gconstpointer items, guint32 count, gsize size)
{
  return put (out, &count, sizeof count) && put (out, items, count * size);
}

/* Reading past the end spoils a reader, and gives zeros from then on. */
typedef struct {
  const guint8 *data;
  gsize left;
  gboolean good;
  Header header;
  gdouble span;
} Reader;

static void
take (Reader *reader, gpointer target, gsize size)
{
  reader->good &= size <= reader->left;
  if (!reader->good) {
    memset (target, 0, size);
    return;
  }
  memcpy (target, reader->data, size);
  reader->data += size;
  reader->left -= size;
}

static Reader
open_reader (const guint8 *data, gsize size, guint8 version, guint8 newest)
{
  Reader reader = { data, size, version >= PLAIN_VERSION && version <= newest,
    .span = NAN };

  take (&reader, &reader.header, sizeof (Header));
  reader.good &= reader.header.byte_order == BYTE_ORDER_MARK &&
      motion_check_frame_size (reader.header.width, reader.header.height, NULL);
  if (version == SPAN_VERSION) {
    take (&reader, &reader.span, sizeof reader.span);
    reader.good &= reader.span >= 0 && isfinite (reader.span);
  }
  return reader;
}

static gboolean
read_exactly (const Reader *reader)
{
  return reader->good && reader->left == 0;
}

/* A copy, because the bytes may have any alignment. */
static gpointer
take_items (Reader *reader, gsize count, gsize size)
{
  gpointer items = reader->good && count <= reader->left / size
      ? g_try_malloc_n (count, size)
      : NULL;

  if (items)
    take (reader, items, count * size);
  else if (count > 0)
    reader->good = FALSE;
  return items;
}

static gpointer
take_array (Reader *reader, guint32 *count, gsize size)
{
  take (reader, count, sizeof *count);

  gpointer items = take_items (reader, *count, size);
  if (!items)
    *count = 0;
  return items;
}

/* NULL for an empty one. */
static const gchar *
take_label (Reader *reader)
{
  const gchar *label = (const gchar *) reader->data;
  const gchar *end = reader->good ? memchr (label, 0, reader->left) : NULL;

  reader->good = end && g_utf8_validate (label, -1, NULL);
  if (!reader->good)
    return NULL;
  reader->data += end + 1 - label;
  reader->left -= end + 1 - label;
  return *label ? label : NULL;
}

/* Past the limit a box keeps everything but its label. */
static GQuark
intern_label (const gchar *label)
{
  G_LOCK_DEFINE_STATIC (labels);
  static gsize spent;
  static gboolean warned;
  GQuark quark = g_quark_try_string (label);

  if (quark || !label)
    return quark;

  gsize cost = strlen (label) + BYTES_A_QUARK;

  G_LOCK (labels);
  if (cost <= MAX_LABEL_BYTES - spent) {
    spent += cost;
    quark = g_quark_from_string (label);
  } else if (!warned) {
    g_message ("Labels from other processes have reached the limit of %d MiB: "
               "boxes with a new label get none",
        MAX_LABEL_BYTES >> 20);
    warned = TRUE;
  }
  G_UNLOCK (labels);
  return quark;
}

static gboolean
is_finite_vec2 (MotionVec2 vector)
{
  return isfinite (vector.x) && isfinite (vector.y);
}

static gboolean
is_finite_rect (MotionRect rect)
{
  return isfinite (rect.x) && isfinite (rect.y) && isfinite (rect.width) &&
      isfinite (rect.height);
}

static gboolean
are_finite (const gdouble *values, gsize count)
{
  for (gsize i = 0; i < count; i++)
    if (!isfinite (values[i]))
      return FALSE;
  return TRUE;
}

#define ARE_FINITE(array) are_finite (array, G_N_ELEMENTS (array))

static gboolean
is_state (MotionState state)
{
  return (guint) state <= MOTION_STATE_LOST;
}

static gboolean
is_point (const MotionPoint *point)
{
  return is_state (point->state) && isfinite (point->confidence) &&
      isfinite (point->x) && isfinite (point->y) && isfinite (point->dx) &&
      isfinite (point->dy) && is_finite_vec2 (point->velocity) &&
      is_finite_vec2 (point->sigma) && is_finite_vec2 (point->measured);
}

static gboolean
is_box (const MotionBox *box)
{
  return is_state (box->state) && isfinite (box->confidence) &&
      is_finite_rect (box->rect) && is_finite_rect (box->velocity) &&
      is_finite_rect (box->sigma) && is_finite_rect (box->measured);
}

static gboolean
is_pose (const MotionPose *pose)
{
  for (gsize i = 0; i < G_N_ELEMENTS (pose->corners); i++)
    if (!is_finite_vec2 (pose->corners[i]))
      return FALSE;
  return is_state (pose->state) &&
      (guint) pose->reference <= MOTION_REFERENCE_MARKER &&
      (guint) pose->kind <= MOTION_POSE_KIND_BOARD &&
      isfinite (pose->board_width) && isfinite (pose->board_height) &&
      isfinite (pose->marker_size) && isfinite (pose->reprojection_error) &&
      ARE_FINITE (pose->filtered.position) &&
      ARE_FINITE (pose->filtered.quaternion) &&
      ARE_FINITE (pose->measured.position) &&
      ARE_FINITE (pose->measured.quaternion) && ARE_FINITE (pose->velocity) &&
      ARE_FINITE (pose->angular_velocity) && ARE_FINITE (pose->covariance);
}

static gboolean
is_camera (const MotionCamera *camera, const Header *header)
{
  return camera->width == header->width && camera->height == header->height &&
      (guint) camera->model <= MOTION_LENS_FISHEYE &&
      (guint) camera->n_distortion <= MOTION_MAX_DISTORTION &&
      isfinite (camera->fx) && isfinite (camera->fy) && isfinite (camera->cx) &&
      isfinite (camera->cy) && ARE_FINITE (camera->distortion);
}

static gboolean
write_points (const GstMeta *base, GstByteArrayInterface *out, guint8 *version)
{
  const GstMotionPointsMeta *meta = (const GstMotionPointsMeta *) base;

  return put_header (out, version, meta->width, meta->height) &&
      put_span (out, version, meta->span) &&
      put_array (out, meta->points, meta->n_points, sizeof (MotionPoint));
}

static GstMeta *
read_points (const GstMetaInfo *info, GstBuffer *buffer, const guint8 *data,
    gsize size, guint8 version)
{
  Reader reader = open_reader (data, size, version, SPAN_VERSION);
  guint32 count;
  g_autofree MotionPoint *points = take_array (&reader, &count, sizeof *points);

  for (guint32 i = 0; i < count; i++)
    reader.good &= is_point (&points[i]);
  if (!read_exactly (&reader))
    return NULL;

  GstMotionPointsMeta *meta = gst_buffer_add_motion_points_meta (
      buffer, reader.header.width, reader.header.height, points, count);
  if (meta)
    meta->span = reader.span;
  return (GstMeta *) meta;
}

static gboolean
write_boxes (const GstMeta *base, GstByteArrayInterface *out, guint8 *version)
{
  const GstMotionBoxesMeta *meta = (const GstMotionBoxesMeta *) base;
  gboolean good = put_header (out, version, meta->width, meta->height) &&
      put_array (out, meta->boxes, meta->n_boxes, sizeof (MotionBox)) &&
      put_array (
          out, meta->particles, meta->n_particles, sizeof (MotionParticle));

  /* A quark means nothing to another process. */
  for (guint i = 0; good && i < meta->n_boxes; i++) {
    GQuark quark = meta->boxes[i].label;
    g_autofree gchar *label =
        g_utf8_make_valid (quark ? g_quark_to_string (quark) : "", -1);

    good = put (out, label, strlen (label) + 1);
  }
  return good;
}

static GstMeta *
read_boxes (const GstMetaInfo *info, GstBuffer *buffer, const guint8 *data,
    gsize size, guint8 version)
{
  Reader reader = open_reader (data, size, version, PLAIN_VERSION);
  guint32 n_boxes, n_particles;
  g_autofree MotionBox *boxes = take_array (&reader, &n_boxes, sizeof *boxes);
  g_autofree MotionParticle *particles =
      take_array (&reader, &n_particles, sizeof *particles);
  Reader labels = reader;

  for (guint32 i = 0; i < n_boxes; i++) {
    take_label (&reader);
    reader.good &= is_box (&boxes[i]);
  }
  for (guint32 i = 0; i < n_particles; i++)
    reader.good &=
        isfinite (particles[i].weight) && is_finite_rect (particles[i].rect);
  if (!read_exactly (&reader))
    return NULL;

  /* Only now, since a quark is never freed. */
  for (guint32 i = 0; i < n_boxes; i++)
    boxes[i].label = intern_label (take_label (&labels));

  GstMotionBoxesMeta *meta = gst_buffer_add_motion_boxes_meta (
      buffer, reader.header.width, reader.header.height, boxes, n_boxes);
  if (meta)
    gst_motion_boxes_meta_set_particles (meta, particles, n_particles);
  return (GstMeta *) meta;
}

static gboolean
write_poses (const GstMeta *base, GstByteArrayInterface *out, guint8 *version)
{
  const GstMotionPosesMeta *meta = (const GstMotionPosesMeta *) base;

  return put_header (out, version, meta->width, meta->height) &&
      put (out, &meta->camera, sizeof meta->camera) &&
      put_array (out, meta->poses, meta->n_poses, sizeof (MotionPose));
}

static GstMeta *
read_poses (const GstMetaInfo *info, GstBuffer *buffer, const guint8 *data,
    gsize size, guint8 version)
{
  Reader reader = open_reader (data, size, version, PLAIN_VERSION);
  MotionCamera camera;
  guint32 count;

  take (&reader, &camera, sizeof camera);
  g_autofree MotionPose *poses = take_array (&reader, &count, sizeof *poses);

  for (guint32 i = 0; i < count; i++)
    reader.good &= is_pose (&poses[i]);
  if (!read_exactly (&reader) || !is_camera (&camera, &reader.header))
    return NULL;
  return (GstMeta *) gst_buffer_add_motion_poses_meta (
      buffer, &camera, poses, count);
}

static gboolean
write_flow (const GstMeta *base, GstByteArrayInterface *out, guint8 *version)
{
  const GstMotionFlowMeta *meta = (const GstMotionFlowMeta *) base;
  const MotionFieldLayout *layout = motion_field_get_layout (meta->field);
  Grid grid = { layout->width, layout->height, layout->step_x, layout->step_y };
  gboolean good = put_header (out, version, meta->width, meta->height) &&
      put_span (out, version, meta->span) && put (out, &grid, sizeof grid);

  for (MotionFieldPlane plane = 0; plane < N_PLANES; plane++) {
    const gfloat *row = motion_field_get_plane (meta->field, plane);

    for (gint y = 0; good && y < grid.height; y++, row += layout->stride)
      good = put (out, row, grid.width * sizeof *row);
  }
  return good;
}

static GstMeta *
read_flow (const GstMetaInfo *info, GstBuffer *buffer, const guint8 *data,
    gsize size, guint8 version)
{
  Reader reader = open_reader (data, size, version, SPAN_VERSION);
  Grid grid;

  take (&reader, &grid, sizeof grid);
  if (!motion_check_frame_size (grid.width, grid.height, NULL))
    return NULL;

  gsize cells = (gsize) grid.width * grid.height;
  g_autofree gfloat *planes =
      take_items (&reader, N_PLANES * cells, sizeof *planes);
  if (!read_exactly (&reader))
    return NULL;

  MotionFieldLayout layout = { reader.header.width, reader.header.height,
    grid.width, grid.height, grid.width, grid.step_x, grid.step_y };
  MotionField *field = motion_field_new_from_planes (
      &layout, planes, planes + cells, planes + 2 * cells, NULL);
  GstMotionFlowMeta *meta =
      field ? gst_buffer_add_motion_flow_meta (buffer, field) : NULL;

  if (meta)
    meta->span = reader.span;
  motion_field_unref (field);
  return (GstMeta *) meta;
}

static gboolean
write_egomotion (
    const GstMeta *base, GstByteArrayInterface *out, guint8 *version)
{
  const GstMotionEgomotionMeta *meta = (const GstMotionEgomotionMeta *) base;

  return put_header (out, version, meta->width, meta->height) &&
      put_span (out, version, meta->span) &&
      put (out, &meta->motion, sizeof meta->motion);
}

static GstMeta *
read_egomotion (const GstMetaInfo *info, GstBuffer *buffer, const guint8 *data,
    gsize size, guint8 version)
{
  Reader reader = open_reader (data, size, version, SPAN_VERSION);
  MotionCameraMotion motion;

  take (&reader, &motion, sizeof motion);
  if (!read_exactly (&reader) || !motion_camera_motion_check (&motion, NULL))
    return NULL;

  GstMotionEgomotionMeta *meta = gst_buffer_add_motion_egomotion_meta (
      buffer, reader.header.width, reader.header.height, &motion);
  if (meta)
    meta->span = reader.span;
  return (GstMeta *) meta;
}

static gboolean
write_mask (const GstMeta *base, GstByteArrayInterface *out, guint8 *version)
{
  const GstMotionMaskMeta *meta = (const GstMotionMaskMeta *) base;
  const MotionFieldLayout *layout = motion_mask_get_layout (meta->mask);
  Grid grid = { layout->width, layout->height, layout->step_x, layout->step_y };
  const guint8 *row = motion_mask_get_cells (meta->mask);
  gboolean good = put_header (out, version, meta->width, meta->height) &&
      put (out, &grid, sizeof grid);

  for (gint y = 0; good && y < grid.height; y++, row += layout->stride)
    good = put (out, row, grid.width);
  return good;
}

static GstMeta *
read_mask (const GstMetaInfo *info, GstBuffer *buffer, const guint8 *data,
    gsize size, guint8 version)
{
  Reader reader = open_reader (data, size, version, PLAIN_VERSION);
  Grid grid;

  take (&reader, &grid, sizeof grid);
  if (!reader.good ||
      !motion_check_frame_size (grid.width, grid.height, NULL) ||
      reader.left != (gsize) grid.width * grid.height)
    return NULL;

  MotionFieldLayout layout = { reader.header.width, reader.header.height,
    grid.width, grid.height, grid.width, grid.step_x, grid.step_y };
  g_autoptr (MotionMask) mask = motion_mask_new (&layout, reader.data, NULL);

  return mask ? (GstMeta *) gst_buffer_add_motion_mask_meta (buffer, mask)
              : NULL;
}

void
gst_motion_meta_info_set_serializers (GstMetaInfo *info)
{
  const struct {
    GType api;
    GstMetaSerializeFunction write;
    GstMetaDeserializeFunction read;
  } kinds[] = {
    { GST_MOTION_POINTS_META_API_TYPE, write_points, read_points },
    { GST_MOTION_BOXES_META_API_TYPE, write_boxes, read_boxes },
    { GST_MOTION_POSES_META_API_TYPE, write_poses, read_poses },
    { GST_MOTION_FLOW_META_API_TYPE, write_flow, read_flow },
    { GST_MOTION_EGOMOTION_META_API_TYPE, write_egomotion, read_egomotion },
    { GST_MOTION_MASK_META_API_TYPE, write_mask, read_mask },
  };

  for (gsize i = 0; i < G_N_ELEMENTS (kinds); i++) {
    if (kinds[i].api == info->api) {
      info->serialize_func = kinds[i].write;
      info->deserialize_func = kinds[i].read;
    }
  }
}

#endif
