/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstmotionlist.h"

#include <math.h>
#include <string.h>

#define SPACES " \t\r\n"
#define LARGEST_NUMBER 1000000
#define QUOTED_BYTES 60

/* `item` ends at a semicolon or with the text. */
static gboolean
parse_item (const gchar *item, guint arity, gdouble *numbers)
{
  for (guint i = 0; i < arity; i++) {
    gchar *end;

    if (i > 0 && *item++ != ',')
      return FALSE;
    item += strspn (item, SPACES);
    numbers[i] = g_ascii_strtod (item, &end);
    /* The span rules out "nan", "inf" and hexadecimal, such as "0x10". */
    if (end == item || end != item + strspn (item, "0123456789+-.eE"))
      return FALSE;
    item = end + strspn (end, SPACES);
  }
  return *item == ';' || *item == '\0';
}

static GArray *
parse_list (const gchar *text, const gchar *property, guint arity,
    const gchar *shape, guint limit, GError **error)
{
  g_autoptr (GArray) items =
      g_array_new (FALSE, FALSE, arity * sizeof (gfloat));

  while (*(text += strspn (text, SPACES ";"))) {
    gsize length = strcspn (text, ";");
    gdouble numbers[4];
    gfloat stored[4];

    if (!parse_item (text, arity, numbers)) {
      g_autofree gchar *item =
          g_utf8_make_valid (text, MIN (length, QUOTED_BYTES));
      g_set_error (error, MOTION_ERROR, MOTION_ERROR_INVALID,
          "Item %u of %s, \"%s\", is not %s in pixels; put \";\" between items",
          items->len + 1, property, item, shape);
      return NULL;
    }
    if (items->len == limit) {
      g_set_error (error, MOTION_ERROR, MOTION_ERROR_LIMIT,
          "%s has more items than the limit of %u", property, limit);
      return NULL;
    }
    for (guint i = 0; i < arity; i++) {
      if (fabs (numbers[i]) > LARGEST_NUMBER) {
        g_set_error (error, MOTION_ERROR, MOTION_ERROR_LIMIT,
            "Item %u of %s has a number past the limit of +-%d", items->len + 1,
            property, LARGEST_NUMBER);
        return NULL;
      }
      stored[i] = (gfloat) numbers[i];
    }
    g_array_append_vals (items, stored, 1);
    text += length;
  }
  return g_steal_pointer (&items);
}

GArray *
gst_motion_parse_points (
    const gchar *text, const gchar *property, guint limit, GError **error)
{
  return parse_list (text, property, 2, "x,y", limit, error);
}

GArray *
gst_motion_parse_rects (
    const gchar *text, const gchar *property, guint limit, GError **error)
{
  return parse_list (text, property, 4, "x,y,width,height", limit, error);
}
