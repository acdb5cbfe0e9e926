/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Where cv::FileStorage departs from the standards. */

#pragma once

#include <motion/core.h>

/* What starts a text of packed numbers in its JSON, and in our tree. */
#define MOTION_BASE64_MARK "$base64$"

/* Rewrites its YAML so that libyaml reads the same keys and numbers from the
 * same lines. Strings may lose some punctuation. Free it with g_free. */
char *motion_opencv_tidy_yaml (const char *text);

/* The numbers packed in `base64`, as text with spaces; at most `limit` of them.
 * NULL if it is damaged, or holds records of several types. */
char *motion_opencv_unpack (const char *base64, int limit);
