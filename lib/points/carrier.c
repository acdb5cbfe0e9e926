/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <motion/point_carrier.h>

#include "points/point.h"

struct MotionPointCarrier {
  GArray *points;
  int64_t next_id;
};

MotionPointCarrier *
motion_point_carrier_new (void)
{
  MotionPointCarrier *carrier = g_new0 (MotionPointCarrier, 1);

  carrier->points = g_array_new (FALSE, FALSE, sizeof (MotionPoint));
  return carrier;
}

void
motion_point_carrier_free (MotionPointCarrier *carrier)
{
  if (carrier)
    g_array_unref (carrier->points);
  g_free (carrier);
}

void
motion_point_carrier_clear (MotionPointCarrier *carrier)
{
  g_return_if_fail (carrier != NULL);

  g_array_set_size (carrier->points, 0);
}

void
motion_point_carrier_reset (MotionPointCarrier *carrier)
{
  g_return_if_fail (carrier != NULL);

  motion_point_carrier_clear (carrier);
  carrier->next_id = 0;
}

bool
motion_point_carrier_add (MotionPointCarrier *carrier, MotionVec2 position,
    int width, int height, GError **error)
{
  g_return_val_if_fail (carrier != NULL, false);

  if (!motion_check_new_point (position, width, height, &(MotionZones){ 0 },
          carrier->points->len, error))
    return false;

  MotionPoint point = {
    .id = carrier->next_id++, .x = position.x, .y = position.y
  };
  g_array_append_val (carrier->points, point);
  return true;
}

void
motion_point_carrier_advance (
    MotionPointCarrier *carrier, const MotionField *field)
{
  g_return_if_fail (carrier != NULL && field != NULL);

  const MotionFieldLayout *layout = motion_field_get_layout (field);
  MotionPoint *points = (MotionPoint *) carrier->points->data;
  guint kept = 0;

  for (guint i = 0; i < carrier->points->len; i++) {
    float confidence;
    MotionVec2 step =
        motion_field_sample (field, points[i].x, points[i].y, &confidence);
    MotionVec2 to = { points[i].x + step.x, points[i].y + step.y };

    if (!(confidence > 0))
      motion_point_log_end (&points[i], "the flow there has no confidence");
    else if (!motion_point_keep_inside (
                 &to, layout->frame_width, layout->frame_height))
      motion_point_log_end (&points[i], "it left the picture");
    else
      points[kept++] = motion_point_moved (&points[i], to);
  }
  g_array_set_size (carrier->points, kept);
}

const MotionPoint *
motion_point_carrier_get_points (
    const MotionPointCarrier *carrier, size_t *n_points)
{
  g_return_val_if_fail (carrier != NULL && n_points != NULL, NULL);

  *n_points = carrier->points->len;
  return (const MotionPoint *) carrier->points->data;
}
