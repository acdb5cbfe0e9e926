/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "io/read/box_cell.h"

#include <math.h>
#include <string.h>

#define SEPARATORS " \t\n,;|[]()\""

/* Of a box's size: how far rounding may push it over the picture's edge. */
#define ROUNDING 0.05

MotionBoxOrder
motion_box_order_named (const char *name)
{
  if (strstr (name, "box"))
    return MOTION_ORDER_UNKNOWN;
  if (!strstr (name, "wh"))
    return MOTION_ORDER_CORNERS;
  if (g_str_has_prefix (name, "xy"))
    return MOTION_ORDER_SIZE_LAST;
  return *name == 'c' ? MOTION_ORDER_CENTRE_SIZE : MOTION_ORDER_CORNER_SIZE;
}

/* Words such as np.float32 and device='cuda:0' are passed over. */
static bool
parse (MotionSpan text, double values[4])
{
  const char *end = text.start + text.length;
  int count = 0;

  for (const char *at = text.start; at < end; at++) {
    MotionSpan word = { at, 0 };
    MotionNumber number;

    for (; at < end && !strchr (SEPARATORS, *at); at++)
      word.length++;
    if (word.length == 0 || g_ascii_isalpha (*word.start))
      continue;
    if (count == 4 || !motion_number_parse (&number, word) || number.percent)
      return false;
    values[count] = g_ascii_strtod (number.digits, NULL);
    if (fabs (values[count++]) > MOTION_LARGEST_NUMBER)
      return false;
  }
  return count == 4;
}

/* Ultralytics clips its boxes, so no centre is within half a size of 0. */
void
motion_box_cell_survey (const MotionCell *cell, MotionBoxEvidence *evidence)
{
  double values[4];

  if (!parse (cell->text, values))
    return;
  for (int axis = 0; axis < 2; axis++) {
    evidence->not_corners |= values[2 + axis] < values[axis];
    evidence->not_centres |= values[axis] < values[2 + axis] * (0.5 - ROUNDING);
  }
}

static MotionBoxForm
choose_form (MotionReader *reader, MotionBoxOrder order,
    const MotionBoxEvidence *evidence)
{
  static const char *const meanings[] = {
    [MOTION_BOX_CORNER_SIZE] = "left, top, width and height",
    [MOTION_BOX_CORNERS] = "left, top, right and bottom",
    [MOTION_BOX_CENTRE_SIZE] = "the centre, width and height",
  };
  MotionBoxForm form = MOTION_BOX_CORNER_SIZE;

  if (order == MOTION_ORDER_CORNERS ||
      (order == MOTION_ORDER_UNKNOWN && !evidence->not_corners))
    form = MOTION_BOX_CORNERS;
  if (order == MOTION_ORDER_CENTRE_SIZE ||
      (order == MOTION_ORDER_SIZE_LAST && !evidence->not_centres))
    form = MOTION_BOX_CENTRE_SIZE;
  if (order == MOTION_ORDER_UNKNOWN || order == MOTION_ORDER_SIZE_LAST)
    motion_read_warn (reader,
        "a box's four numbers are taken as %s; name them xyxy, ltwh or cxcywh "
        "to say what they are",
        meanings[form]);
  return form;
}

MotionRect
motion_box_cell_read (MotionReader *reader, const MotionCell *cell,
    MotionBoxOrder order, const MotionBoxEvidence *evidence)
{
  MotionSpan text = cell ? cell->text : motion_span_of ("");
  double values[4];

  if (parse (text, values))
    return motion_rect_from (values, choose_form (reader, order, evidence));
  motion_read_fail (reader, "the box is \"%.*s\", not a list of four numbers",
      MOTION_QUOTE (text));
  return (MotionRect){ 0 };
}
