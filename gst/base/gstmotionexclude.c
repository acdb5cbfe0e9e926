/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstmotionexclude.h"

#include "gstmotionlist.h"

#include <motion/point_tracker.h>

GParamSpec *
gst_motion_param_spec_exclude (void)
{
  return g_param_spec_string ("exclude", "Exclude",
      "Parts of the picture to leave out, such as a burnt-in clock, as "
      "\"x,y,width,height;x,y,width,height\" in pixels",
      NULL, GST_MOTION_PARAM_PLAYING);
}

static GArray *
parse_zones (const gchar *text, const MotionImage *image, GError **error)
{
  g_autoptr (GArray) zones =
      gst_motion_parse_rects (text, "exclude", MOTION_MAX_ZONES, error);

  for (guint i = 0; zones && i < zones->len; i++) {
    MotionRect zone = g_array_index (zones, MotionRect, i);

    if (zone.width <= 0 || zone.height <= 0) {
      g_set_error (error, MOTION_ERROR, MOTION_ERROR_INVALID,
          "Item %u of exclude has no area: its width and height must be above "
          "0",
          i + 1);
      return NULL;
    }
    if (zone.x >= image->width || zone.y >= image->height ||
        zone.x + zone.width <= 0 || zone.y + zone.height <= 0) {
      g_set_error (error, MOTION_ERROR, MOTION_ERROR_INVALID,
          "Item %u of exclude is outside the picture, which is %dx%d", i + 1,
          image->width, image->height);
      return NULL;
    }
  }
  return g_steal_pointer (&zones);
}

gboolean
gst_motion_exclude_update (GstMotionExclude *exclude, GstMotionFilter *filter,
    const MotionImage *image, GError **error)
{
  g_autofree gchar *text = gst_motion_text_take_change (&exclude->text, filter);
  GError *fault = NULL;

  if (!text)
    return TRUE;

  g_autoptr (GArray) zones = parse_zones (text, image, &fault);
  if (!zones)
    return gst_motion_filter_reject_setting (filter, fault, error);

  g_free (exclude->zones);
  filter->expects_upright |= zones->len > 0;
  exclude->n_zones = zones->len;
  exclude->zones = g_array_steal (zones, NULL);
  return TRUE;
}

void
gst_motion_exclude_clear (GstMotionExclude *exclude)
{
  g_free (exclude->text.value);
  g_free (exclude->zones);
}
