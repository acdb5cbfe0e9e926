/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstmotioncarry.h"

#include "interop/gstmotionreceipt.h"
#include "interop/gstmotionregions.h"

typedef struct {
  gint width;
  gint height;
  const MotionStabilizer *stabilizer;
} Carrier;

static gboolean
move_rect (const Carrier *carrier, MotionRect *rect)
{
  MotionBox box = { .rect = *rect };
  gboolean shown = motion_stabilizer_move_box (carrier->stabilizer, &box);

  *rect = box.rect;
  return shown;
}

static gboolean
move_points (const Carrier *carrier, GstMotionPointsMeta *meta)
{
  guint kept = 0;

  for (guint i = 0; i < meta->n_points; i++)
    if (motion_stabilizer_move_point (carrier->stabilizer, &meta->points[i]))
      meta->points[kept++] = meta->points[i];
  meta->n_points = kept;
  return meta->width == carrier->width && meta->height == carrier->height;
}

/* Boxes may lie outside the picture, and one without an id is known by its
 * index, so all are kept. */
static gboolean
move_boxes (const Carrier *carrier, GstMotionBoxesMeta *meta)
{
  for (guint i = 0; i < meta->n_boxes; i++)
    motion_stabilizer_move_box (carrier->stabilizer, &meta->boxes[i]);
  for (guint i = 0; i < meta->n_particles; i++)
    move_rect (carrier, &meta->particles[i].rect);
  return meta->width == carrier->width && meta->height == carrier->height;
}

static gboolean
move_region (const Carrier *carrier, GstVideoRegionOfInterestMeta *region)
{
  MotionRect rect = gst_motion_region_get_rect (region);

  return move_rect (carrier, &rect) &&
      gst_motion_region_set_rect (
          region, rect, carrier->width, carrier->height);
}

/* GstAnalytics' meta has no tags. */
static gboolean
holds_positions (GType api)
{
  return gst_meta_api_type_has_tag (
             api, g_quark_from_static_string (GST_META_TAG_VIDEO_SIZE_STR)) ||
      gst_meta_api_type_has_tag (api,
          g_quark_from_static_string (GST_META_TAG_VIDEO_ORIENTATION_STR)) ||
      g_str_equal (g_type_name (api), "GstAnalyticsRelationMetaAPI");
}

/* Subtitles and the like are drawn on the screen, not on the scene. */
static gboolean
belongs_to_frame (GType api)
{
  return api == GST_VIDEO_META_API_TYPE ||
      api == GST_VIDEO_CROP_META_API_TYPE ||
      api == GST_VIDEO_OVERLAY_COMPOSITION_META_API_TYPE;
}

static gboolean
carry_meta (GstBuffer *buffer, GstMeta **meta, gpointer carrier)
{
  GType api = (*meta)->info->api;
  gboolean kept;

  if (api == GST_MOTION_POINTS_META_API_TYPE)
    kept = move_points (carrier, (gpointer) *meta);
  else if (api == GST_MOTION_BOXES_META_API_TYPE)
    kept = move_boxes (carrier, (gpointer) *meta);
  else if (api == GST_VIDEO_REGION_OF_INTEREST_META_API_TYPE)
    kept = move_region (carrier, (gpointer) *meta);
  else
    kept = belongs_to_frame (api) || !holds_positions (api);

  if (!kept)
    *meta = NULL;
  return TRUE;
}

void
gst_motion_carry_results (GstBuffer *buffer, gint width, gint height,
    const MotionStabilizer *stabilizer)
{
  gst_buffer_foreach_meta (
      buffer, carry_meta, &(Carrier){ width, height, stabilizer });

  const GstMotionBoxesMeta *boxes = gst_buffer_get_motion_boxes_meta (buffer);
  if (boxes)
    gst_motion_receipt_write (buffer, boxes);
}
