/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstmotionboard.h"

#include <math.h>

#define MAX_FIELDS 5

/* Every field but first-id must be given. */
static const struct {
  const gchar *name;
  const gchar *fields[MAX_FIELDS + 1];
} kinds[] = {
  [MOTION_BOARD_CHESSBOARD] = { "chessboard", { "columns", "rows", "square" } },
  [MOTION_BOARD_CHARUCO] = { "charuco",
      { "columns", "rows", "square", "marker", "first-id" } },
  [MOTION_BOARD_GRID] = { "grid",
      { "columns", "rows", "marker", "gap", "first-id" } },
  [MOTION_BOARD_APRILGRID] = { "aprilgrid",
      { "columns", "rows", "marker", "gap", "first-id" } },
};

#define REFUSE(error, ...) \
  (g_set_error (error, MOTION_ERROR, MOTION_ERROR_INVALID, __VA_ARGS__), FALSE)

static gboolean
check_fields (const GstStructure *given, MotionBoardKind kind, GError **error)
{
  const gchar *const *fields = kinds[kind].fields;
  g_autofree gchar *all = g_strjoinv (", ", (gchar **) fields);

  for (gint i = 0; i < gst_structure_n_fields (given); i++) {
    const gchar *name = gst_structure_nth_field_name (given, i);

    if (!g_strv_contains (fields, name))
      return REFUSE (error, "board: %s has no field \"%.40s\"; it has %s",
          kinds[kind].name, name, all);
  }
  for (; *fields; fields++) {
    if (!g_str_equal (*fields, "first-id") &&
        !gst_structure_has_field (given, *fields))
      return REFUSE (error, "board: %s needs the field %s; it has %s",
          kinds[kind].name, *fields, all);
  }
  return TRUE;
}

/* One that is absent is 0. */
static gboolean
read_number (const GstStructure *given, const gchar *name, gdouble *number,
    GError **error)
{
  const GValue *value = gst_structure_get_value (given, name);
  GValue converted = G_VALUE_INIT;

  g_value_init (&converted, G_TYPE_DOUBLE);
  if (value && !g_value_transform (value, &converted))
    return REFUSE (error,
        "board: %s must be a plain number; lengths are in metres, as in 0.03",
        name);
  *number = g_value_get_double (&converted);
  return TRUE;
}

static gboolean
read_count (
    const GstStructure *given, const gchar *name, gint *count, GError **error)
{
  gdouble number;

  if (!read_number (given, name, &number, error))
    return FALSE;
  if (!(fabs (number) <= G_MAXINT) || number != floor (number))
    return REFUSE (
        error, "board: %s must be a whole number, not %g", name, number);
  *count = (gint) number;
  return TRUE;
}

gboolean
gst_motion_board_parse (MotionBoard *board, const gchar *text, GError **error)
{
  g_autofree gchar *trimmed = g_strstrip (g_strdup (text ? text : ""));
  MotionBoard read = { MOTION_BOARD_NONE };
  gchar *end = NULL;

  if (!*trimmed) {
    *board = read;
    return TRUE;
  }

  /* GStreamer asserts on a bad name, and follows nested values to the end of
   * the stack. */
  g_autoptr (GstStructure) given = g_ascii_isalpha (*trimmed) &&
          g_str_is_ascii (trimmed) && !strpbrk (trimmed, "[{<\"\\")
      ? gst_structure_from_string (trimmed, &end)
      : NULL;
  if (!given || *end)
    return REFUSE (error,
        "board cannot be read: write it as in \"" GST_MOTION_BOARD_EXAMPLE
        "\", in metres, with decimal points");

  for (guint i = MOTION_BOARD_CHESSBOARD; i < G_N_ELEMENTS (kinds); i++) {
    if (!g_ascii_strcasecmp (gst_structure_get_name (given), kinds[i].name))
      read.kind = (MotionBoardKind) i;
  }
  if (read.kind == MOTION_BOARD_NONE)
    return REFUSE (error,
        "board: \"%.40s\" is not chessboard, charuco, grid or aprilgrid",
        gst_structure_get_name (given));

  if (!check_fields (given, read.kind, error) ||
      !read_count (given, "columns", &read.columns, error) ||
      !read_count (given, "rows", &read.rows, error) ||
      !read_count (given, "first-id", &read.first_id, error) ||
      !read_number (given, "square", &read.square, error) ||
      !read_number (given, "marker", &read.marker, error) ||
      !read_number (given, "gap", &read.gap, error) ||
      !motion_board_check (&read, error))
    return FALSE;
  *board = read;
  return TRUE;
}
