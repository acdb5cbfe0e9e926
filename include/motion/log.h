/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What the library decided, and why: a track ended, a marker was refused, a
 * scene was cut. The words are for people, and may change in any release. */

#pragma once

#include <motion/core.h>

G_BEGIN_DECLS

/* The strings last for the call. Pool threads that work for the listening
 * thread call it too, several at once. It must not call libmotion.
 * Since: 1.1 */
typedef void (*MotionLogFunc) (const char *file, const char *function, int line,
    const char *message, void *user_data);

/* Sends `func` the decisions of every call that this thread makes from now on.
 * With NULL, which is how a thread starts, no message is even formatted.
 * Since: 1.1 */
MOTION_API void motion_log_listen (MotionLogFunc func, void *user_data);

G_END_DECLS
