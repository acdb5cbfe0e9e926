/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* JSON syntax: one value at a time, as a flat list of tokens that point into
 * the text. json-glib's tree is slower to build and larger, and it keeps
 * neither the line of a value nor a key that is given twice. */

#pragma once

#include "core/array.h"
#include "io/text/text.h"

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

typedef struct {
  const char *name; /* For errors. */
  const char *at; /* What is left of the text. */
  size_t line; /* Of `at`. */
  bool non_finite; /* Whether Python's NaN and Infinity are numbers. */
  size_t max_tokens; /* In one value; 0 for no limit. */
  MotionArray tokens; /* Of the last value. The caller clears it. */
} MotionJsonParser;

/* Skips white space, and returns the character after it. */
char motion_json_peek (MotionJsonParser *parser);

/* Takes the next value into `tokens`. */
bool motion_json_parse (MotionJsonParser *parser, GError **error);

/* A string's text, to be freed with g_free, or NULL if it has a bad escape. It
 * is cut just past `limit` bytes. */
char *motion_json_unescape (const MotionToken *string, size_t limit);
