/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <motion/core.h>

GQuark
motion_error_quark (void)
{
  return g_quark_from_static_string ("motion-error-quark");
}
