/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstmotionsizes.h"

static gboolean
parse_item (const gchar *item, MotionMarkerSize *size)
{
  g_auto (GStrv) halves = g_strsplit (item, ":", 2);
  gchar *end;
  gint64 id;

  if (!halves[1] ||
      !g_ascii_string_to_signed (
          g_strstrip (halves[0]), 10, G_MININT32, G_MAXINT32, &id, NULL))
    return FALSE;
  *size = (MotionMarkerSize){ .id = (gint32) id,
    .size = g_ascii_strtod (halves[1], &end) };
  return end > halves[1] && *end == '\0';
}

gboolean
gst_motion_sizes_apply (
    MotionMarkerTracker *tracker, const gchar *text, GError **error)
{
  g_autoptr (GArray) sizes =
      g_array_new (FALSE, FALSE, sizeof (MotionMarkerSize));
  g_auto (GStrv) items = g_strsplit_set (text, ",;", 0);

  for (gchar **item = items; *item; item++) {
    MotionMarkerSize size;

    if (!*g_strstrip (*item))
      continue;
    if (!parse_item (*item, &size)) {
      g_autofree gchar *shown =
          g_utf8_make_valid (*item, MIN ((gssize) strlen (*item), 40));

      g_set_error (error, MOTION_ERROR, MOTION_ERROR_INVALID,
          "marker-sizes: \"%s\" is not an id and metres, as in "
          "\"" GST_MOTION_SIZES_EXAMPLE "\"",
          shown);
      return FALSE;
    }
    g_array_append_val (sizes, size);
  }
  if (motion_marker_tracker_set_sizes (
          tracker, (const MotionMarkerSize *) sizes->data, sizes->len, error))
    return TRUE;
  g_prefix_error (error, "marker-sizes: ");
  return FALSE;
}
