/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Rules for all of libmotion:
 *
 * - Pixels: x right, y down. For points, (0, 0) is the centre of the top-left
 *   pixel; for boxes, it is that pixel's top-left corner.
 * - An object serves one thread at a time unless its comment says otherwise.
 *   Different objects are independent.
 * - Arguments are borrowed for the call. A _new result belongs to the caller,
 *   and its _free function accepts NULL.
 * - Bad data and failed frame-sized allocations set a GError. A caller's bug,
 *   such as a NULL object, is a g_critical.
 * - Start a Params struct from its _default function. Reserved fields are zero.
 *   It goes with each frame, or to _new where several calls depend on it.
 * - `threads` is the most threads a call may use, the caller's included; 0 is
 *   all cores. Results do not depend on it. */

#pragma once

#include <glib.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

G_BEGIN_DECLS

#define MOTION_API __attribute__ ((visibility ("default")))

/* Of these headers. A name that is newer than 1.0 says "Since".
 * Since: 1.1 */
#define MOTION_VERSION_MAJOR 1
#define MOTION_VERSION_MINOR 1
#define MOTION_VERSION_MICRO 0
#define MOTION_CHECK_VERSION(major, minor, micro)                 \
  (MOTION_VERSION_MAJOR * 1000000 + MOTION_VERSION_MINOR * 1000 + \
          MOTION_VERSION_MICRO >=                                 \
      (major) *1000000 + (minor) *1000 + (micro))

/* The longest side of a frame, in pixels. */
#define MOTION_MAX_FRAME_SIDE 8192

#define MOTION_ERROR (motion_error_quark ())

typedef enum {
  MOTION_ERROR_INVALID, /* A setting or an argument makes no sense. */
  MOTION_ERROR_LIMIT, /* Something is past a documented limit. */
  MOTION_ERROR_NO_MEMORY,
  MOTION_ERROR_READ, /* A file cannot be opened or read. */
  MOTION_ERROR_FORMAT, /* A file's content is wrong or ambiguous. */
} MotionError;

MOTION_API GQuark motion_error_quark (void);

/* "avx2", "neon" or "scalar": the kernels in use. MOTION_CPU=scalar in the
 * environment forces plain C. Thread safe. */
MOTION_API const char *motion_cpu_name (void);

G_END_DECLS
