/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The members of JSON objects. Names match in any letter case, and are given
 * with a small first letter. An `object` or a `list` may be NULL. */

#pragma once

#include "io/document/json.h"
#include "io/read/read.h"

typedef const MotionToken *MotionValue;

/* Whether it is a finite number, with or without quotes. */
bool motion_json_is_number (MotionValue value);

/* The value, or NULL with a fault if it has another type. */
MotionValue motion_json_typed (MotionReader *reader, MotionValue value,
    const char *what, MotionJsonType type);

/* A member of any type, with no fault. NULL if it is absent or null. */
MotionValue motion_json_find (MotionValue object, const char *name);

/* The same for a member that must have this type if it is there. */
MotionValue motion_json_member (MotionReader *reader, MotionValue object,
    const char *name, MotionJsonType type);
MotionValue motion_json_required (MotionReader *reader, MotionValue object,
    const char *name, MotionJsonType type);

double motion_json_real (
    MotionReader *reader, MotionValue object, const char *name);
double motion_json_real_or (MotionReader *reader, MotionValue object,
    const char *name, double fallback);
int64_t motion_json_whole_or (MotionReader *reader, MotionValue object,
    const char *name, int64_t least, int64_t most, int64_t fallback);
bool motion_json_is_true (MotionValue object, const char *name);

/* Reads an array of `count` numbers. False if `array` is NULL. */
bool motion_json_unpack (MotionReader *reader, MotionValue array,
    const char *name, double *out, size_t count);

/* 0 if `string` is NULL. */
GQuark motion_json_label (MotionReader *reader, MotionValue string);

/* The object after `item` in an array, or the first if `item` is NULL. NULL at
 * the end, and after a fault. */
MotionValue motion_json_next (
    MotionReader *reader, MotionValue list, MotionValue item);

#define MOTION_JSON_FOR_EACH(reader, item, list) \
  for (MotionValue item = NULL;                  \
       ((item) = motion_json_next (reader, list, item));)

/* A key's value is the token after it. `object` is not NULL. */
#define MOTION_JSON_FOR_EACH_KEY(key, object)                             \
  for (MotionValue key = (object) + 1; (key) < (object) + (object)->size; \
       (key) += 1 + (key)[1].size)
