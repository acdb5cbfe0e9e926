/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The codes of one dictionary, and the search for the one nearest to a word. A
 * word is laid out as MotionMarkerDetection's `code`. */

#pragma once

#include <motion/marker.h>

G_BEGIN_DECLS

typedef struct {
  MotionDictionary dictionary;
  gint bits; /* Cells along a side. */
  gint count;
  gint max_wrong_bits; /* Under half the distance between any two codes. */
  guint64 *codes; /* By id, upright. */
} GstMotionCodebook;

typedef struct {
  gint id;
  gint turns; /* Quarter turns clockwise, from upright to the word. */
} GstMotionCodeMatch;

/* Takes `codes`, which are OpenCV's table, either way up. */
GstMotionCodebook *gst_motion_codebook_new (
    MotionDictionary dictionary, gint bits, guint64 *codes, gint count);
void gst_motion_codebook_free (GstMotionCodebook *self);

/* FALSE unless a code is near enough to start following a marker on. */
gboolean gst_motion_codebook_match (
    const GstMotionCodebook *self, guint64 word, GstMotionCodeMatch *match);

/* The sizes of one ArUco family share their first codes. This is the smallest
 * that has the id; `count` gets its size. */
MotionDictionary gst_motion_codebook_narrow (
    const GstMotionCodebook *self, gint id, gint *count);

/* A quarter turn clockwise. */
guint64 gst_motion_word_turn (guint64 word, gint bits);

G_END_DECLS
