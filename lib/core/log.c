/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "core/log.h"

_Thread_local MotionListener motion_listener;

void
motion_log_listen (MotionLogFunc func, void *user_data)
{
  motion_listener = (MotionListener){ func, user_data };
}

void
motion_log_print (
    const char *file, const char *function, int line, const char *format, ...)
{
  va_list arguments;

  va_start (arguments, format);
  g_autofree char *message = g_strdup_vprintf (format, arguments);
  va_end (arguments);
  motion_listener.func (
      file, function, line, message, motion_listener.user_data);
}
