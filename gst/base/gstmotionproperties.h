/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Properties that are bound to fields of the instance, so that an element needs
 * no set_property or get_property of its own. The object lock guards the
 * fields, which start at the properties' defaults. */

#pragma once

#include <gst/gst.h>
#include <stdbool.h>

#define GST_MOTION_PARAM_READY                                      \
  (G_PARAM_READWRITE | G_PARAM_CONSTRUCT | G_PARAM_STATIC_STRINGS | \
      GST_PARAM_MUTABLE_READY)
#define GST_MOTION_PARAM_PLAYING                                    \
  (G_PARAM_READWRITE | G_PARAM_CONSTRUCT | G_PARAM_STATIC_STRINGS | \
      GST_PARAM_MUTABLE_PLAYING)
#define GST_MOTION_PARAM_CONTROLLABLE \
  (GST_MOTION_PARAM_PLAYING | GST_PARAM_CONTROLLABLE)

/* The field of a string property. The element frees `value` in finalize. */
typedef struct {
  gchar *value;
  gboolean changed;
} GstMotionText;

/* The GType of a field's C type. An enum is an int or an unsigned int, as the
 * compiler likes, and a one-byte bool stands as a GLib char. A type that no
 * property can have does not compile. */
/* clang-format off */
#define GST_MOTION_FIELD_TYPE(field) \
  _Generic ((field), \
      bool: G_TYPE_CHAR, \
      gint: G_TYPE_INT, \
      guint: G_TYPE_UINT, \
      gfloat: G_TYPE_FLOAT, \
      gdouble: G_TYPE_DOUBLE, \
      GstMotionText: G_TYPE_STRING)
/* clang-format on */

/* `field` has the property's own C type, except that a boolean may also be a
 * bool and a string is a GstMotionText. Any other is a critical warning, and
 * the property is left out. */
#define GST_MOTION_BIND(klass, Instance, field, pspec) \
  gst_motion_bind_property (G_OBJECT_CLASS (klass),    \
      G_STRUCT_OFFSET (Instance, field),               \
      GST_MOTION_FIELD_TYPE (((Instance *) NULL)->field), pspec)

void gst_motion_bind_property (
    GObjectClass *klass, gsize offset, GType field_type, GParamSpec *pspec);

/* A copy of the string, "" for NULL, if it was set or touched since the last
 * call; otherwise NULL. Both functions take the object lock. */
gchar *gst_motion_text_take_change (GstMotionText *text, gpointer object);
void gst_motion_text_touch (GstMotionText *text, gpointer object);

/* Once for each name; `values` is in static storage. */
GType gst_motion_register_enum (const gchar *name, const GEnumValue *values);

/* Defines `function` to return an enum type with the given GEnumValues. */
#define GST_MOTION_DEFINE_ENUM(function, name, ...)                        \
  static GType function (void)                                             \
  {                                                                        \
    static const GEnumValue values[] = { __VA_ARGS__, { 0, NULL, NULL } }; \
    static gsize type;                                                     \
    if (g_once_init_enter (&type))                                         \
      g_once_init_leave (&type, gst_motion_register_enum (name, values));  \
    return type;                                                           \
  }
