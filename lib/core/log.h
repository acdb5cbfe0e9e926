/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <motion/log.h>

typedef struct {
  MotionLogFunc func;
  void *user_data;
} MotionListener;

extern _Thread_local MotionListener motion_listener;

/* Reports a decision with its reason and figures, as in "point 7 ended: the
 * back check missed by 2.1 px". With no listener, nothing is evaluated. */
#define MOTION_LOG(...)                                             \
  do {                                                              \
    if (G_UNLIKELY (motion_listener.func))                          \
      motion_log_print (__FILE__, __func__, __LINE__, __VA_ARGS__); \
  } while (0)

void motion_log_print (const char *file, const char *function, int line,
    const char *format, ...) G_GNUC_PRINTF (4, 5);
