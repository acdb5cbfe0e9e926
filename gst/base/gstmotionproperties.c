/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstmotionproperties.h"

/* A property's id holds its field's offset, and whether that is a one-byte
 * bool. */
#define PROPERTY_ID(offset, is_bool) ((offset) << 1 | (is_bool))
#define FIELD(object, id) G_STRUCT_MEMBER_P (object, (id) >> 1)
#define IS_BOOL(id) ((id) % 2 == 1)

static void
set_property (GObject *object, guint id, const GValue *value, GParamSpec *pspec)
{
  gpointer field = FIELD (object, id);

  GST_OBJECT_LOCK (object);
  switch (G_TYPE_FUNDAMENTAL (pspec->value_type)) {
    case G_TYPE_BOOLEAN:
      if (IS_BOOL (id))
        *(bool *) field = g_value_get_boolean (value);
      else
        *(gboolean *) field = g_value_get_boolean (value);
      break;
    case G_TYPE_INT:
      *(gint *) field = g_value_get_int (value);
      break;
    case G_TYPE_UINT:
      *(guint *) field = g_value_get_uint (value);
      break;
    case G_TYPE_ENUM:
      *(gint *) field = g_value_get_enum (value);
      break;
    case G_TYPE_FLOAT:
      *(gfloat *) field = g_value_get_float (value);
      break;
    case G_TYPE_DOUBLE:
      *(gdouble *) field = g_value_get_double (value);
      break;
    case G_TYPE_STRING:
      g_free (((GstMotionText *) field)->value);
      *(GstMotionText *) field =
          (GstMotionText){ g_value_dup_string (value), TRUE };
      break;
    default:
      G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, pspec);
  }
  GST_OBJECT_UNLOCK (object);
}

static void
get_property (GObject *object, guint id, GValue *value, GParamSpec *pspec)
{
  gconstpointer field = FIELD (object, id);

  GST_OBJECT_LOCK (object);
  switch (G_TYPE_FUNDAMENTAL (pspec->value_type)) {
    case G_TYPE_BOOLEAN:
      g_value_set_boolean (value,
          IS_BOOL (id) ? *(const bool *) field : *(const gboolean *) field);
      break;
    case G_TYPE_INT:
      g_value_set_int (value, *(const gint *) field);
      break;
    case G_TYPE_UINT:
      g_value_set_uint (value, *(const guint *) field);
      break;
    case G_TYPE_ENUM:
      g_value_set_enum (value, *(const gint *) field);
      break;
    case G_TYPE_FLOAT:
      g_value_set_float (value, *(const gfloat *) field);
      break;
    case G_TYPE_DOUBLE:
      g_value_set_double (value, *(const gdouble *) field);
      break;
    case G_TYPE_STRING:
      g_value_set_string (value, ((const GstMotionText *) field)->value);
      break;
    default:
      G_OBJECT_WARN_INVALID_PROPERTY_ID (object, id, pspec);
  }
  GST_OBJECT_UNLOCK (object);
}

static gboolean
field_holds (GType field_type, GType value_type)
{
  switch (G_TYPE_FUNDAMENTAL (value_type)) {
    case G_TYPE_BOOLEAN:
      return field_type == G_TYPE_CHAR || field_type == G_TYPE_INT;
    case G_TYPE_ENUM:
      return field_type == G_TYPE_INT || field_type == G_TYPE_UINT;
    default:
      return field_type == value_type;
  }
}

void
gst_motion_bind_property (
    GObjectClass *klass, gsize offset, GType field_type, GParamSpec *pspec)
{
  gboolean is_bool = field_type == G_TYPE_CHAR;

  g_return_if_fail (field_holds (field_type, pspec->value_type));

  klass->set_property = set_property;
  klass->get_property = get_property;
  g_object_class_install_property (klass, PROPERTY_ID (offset, is_bool), pspec);
}

gchar *
gst_motion_text_take_change (GstMotionText *text, gpointer object)
{
  gchar *value = NULL;

  GST_OBJECT_LOCK (object);
  if (text->changed)
    value = g_strdup (text->value ? text->value : "");
  text->changed = FALSE;
  GST_OBJECT_UNLOCK (object);
  return value;
}

void
gst_motion_text_touch (GstMotionText *text, gpointer object)
{
  GST_OBJECT_LOCK (object);
  text->changed = TRUE;
  GST_OBJECT_UNLOCK (object);
}

GType
gst_motion_register_enum (const gchar *name, const GEnumValue *values)
{
  GType type = g_enum_register_static (name, values);

  gst_type_mark_as_plugin_api (type, 0);
  return type;
}
