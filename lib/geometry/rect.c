/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "geometry/rect.h"

float
motion_rect_iou (MotionRect a, MotionRect b)
{
  MotionRect common = motion_rect_common (a, b);
  float area = common.width * common.height;

  return area > 0 ? area / (a.width * a.height + b.width * b.height - area) : 0;
}
