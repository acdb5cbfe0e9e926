/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The `points` and `boxes` strings. */

#include "base/gstmotionlist.h"

#include <math.h>

#define LIMIT 16

int LLVMFuzzerTestOneInput (const uint8_t *data, size_t size);

int
LLVMFuzzerTestOneInput (const uint8_t *data, size_t size)
{
  g_autofree gchar *text =
      g_strndup (size > 0 ? (const gchar *) data : "", size);

  for (guint arity = 2; arity <= 4; arity += 2) {
    g_autoptr (GError) error = NULL;
    g_autoptr (GArray) items =
        (arity == 2 ? gst_motion_parse_points : gst_motion_parse_rects) (
            text, "list", LIMIT, &error);

    g_assert (items ? !error && items->len <= LIMIT
                    : g_utf8_validate (error->message, -1, NULL));
    for (guint i = 0; items && i < arity * items->len; i++)
      g_assert (isfinite (((gfloat *) items->data)[i]));
  }
  return 0;
}
