/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "core/params.h"

bool
motion_check_range (
    const char *name, double value, double low, double high, GError **error)
{
  if (value >= low && value <= high)
    return true;

  g_set_error (error, MOTION_ERROR, MOTION_ERROR_LIMIT,
      "%s is %g, outside its limits of %g to %g", name, value, low, high);
  return false;
}
