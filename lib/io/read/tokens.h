/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* JSON syntax: one value at a time, as a flat list of tokens. */

#pragma once

#include "io/read/read.h"

typedef enum {
  MOTION_JSON_NULL,
  MOTION_JSON_BOOLEAN,
  MOTION_JSON_NUMBER,
  MOTION_JSON_STRING,
  MOTION_JSON_ARRAY,
  MOTION_JSON_OBJECT,
} MotionJsonType;

/* An array is followed by its items, and an object by its keys and values in
 * turn. */
typedef struct {
  MotionSpan text; /* Of a string: between the quotes, still escaped. */
  uint32_t size; /* In tokens, itself and all that it holds. */
  uint32_t line;
  MotionJsonType type;
} MotionToken;

/* Skips white space, and counts its lines. */
const char *motion_json_skip (MotionReader *reader, const char *text);

/* Fills `tokens` from the value at `text`, and returns what follows it. */
const char *motion_json_parse (
    MotionReader *reader, const char *text, MotionArray *tokens);

/* A string's text, to be freed with g_free. It is cut just past the longest
 * label. */
char *motion_json_unescape (MotionReader *reader, const MotionToken *string);
