/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstmotioncodebook.h"

/* Of the cells that could be corrected, the share that may be wrong in a new
 * marker. The rest is a guard against texture. It is OpenCV's default. */
#define CORRECTED_SHARE 0.6

static const gint family_counts[] = { 50, 100, 250, 1000 };

/* The least Hamming distance between two markers, turned any way. OpenCV 4's
 * maxCorrectionBits cannot stand in for it: that is 0 for AprilTags, and for
 * MIP it is the whole distance, which would accept another id. */
static const guint8 distances[] = {
  [MOTION_DICTIONARY_4X4_50] = 4,
  3,
  3,
  2,
  [MOTION_DICTIONARY_5X5_50] = 8,
  7,
  6,
  5,
  [MOTION_DICTIONARY_6X6_50] = 13,
  12,
  11,
  9,
  [MOTION_DICTIONARY_7X7_50] = 19,
  18,
  17,
  14,
  [MOTION_DICTIONARY_ARUCO_ORIGINAL] = 1,
  [MOTION_DICTIONARY_APRILTAG_16H5] = 5,
  [MOTION_DICTIONARY_APRILTAG_25H9] = 9,
  [MOTION_DICTIONARY_APRILTAG_36H10] = 10,
  [MOTION_DICTIONARY_APRILTAG_36H11] = 11,
  [MOTION_DICTIONARY_ARUCO_MIP_36H12] = 12,
};

/* Tag 0 as AprilTag publishes it, with the top left cell in the highest bit. As
 * a word, which has that cell in the lowest, it is the tag upside down: what
 * OpenCV 4's tables hold, and OpenCV 5's do not. */
static const guint64 upside_down[G_N_ELEMENTS (distances)] = {
  [MOTION_DICTIONARY_APRILTAG_16H5] = 0x231b,
  [MOTION_DICTIONARY_APRILTAG_25H9] = 0x155cbf1,
  [MOTION_DICTIONARY_APRILTAG_36H10] = 0x1ca92a687,
  [MOTION_DICTIONARY_APRILTAG_36H11] = 0xd5d628584,
};

guint64
gst_motion_word_turn (guint64 word, gint bits)
{
  guint64 turned = 0;

  for (gint row = 0; row < bits; row++) {
    for (gint column = 0; column < bits; column++, word >>= 1)
      turned |= (word & 1) << (column * bits + bits - 1 - row);
  }
  return turned;
}

GstMotionCodebook *
gst_motion_codebook_new (
    MotionDictionary dictionary, gint bits, guint64 *codes, gint count)
{
  GstMotionCodebook book = { dictionary, bits, count,
    (distances[dictionary] - 1) / 2, codes };

  if (codes[0] == upside_down[dictionary]) {
    for (gint id = 0; id < count; id++)
      codes[id] =
          gst_motion_word_turn (gst_motion_word_turn (codes[id], bits), bits);
  }
  return g_memdup2 (&book, sizeof book);
}

void
gst_motion_codebook_free (GstMotionCodebook *self)
{
  g_free (self->codes);
  g_free (self);
}

gboolean
gst_motion_codebook_match (
    const GstMotionCodebook *self, guint64 word, GstMotionCodeMatch *match)
{
  gint allowed = (gint) (CORRECTED_SHARE * self->max_wrong_bits);
  guint64 words[4] = { word };

  for (gint i = 1; i < 4; i++)
    words[i] = gst_motion_word_turn (words[i - 1], self->bits);

  /* No two codes are that near to one word, so the first is the nearest. */
  for (gint id = 0; id < self->count; id++) {
    guint64 code = self->codes[id];
    guint64 a = words[0] ^ code, b = words[1] ^ code;
    guint64 c = words[2] ^ code, d = words[3] ^ code;

    /* Each step clears the lowest wrong bit. */
    for (gint i = 0; i < allowed; i++) {
      a &= a - 1;
      b &= b - 1;
      c &= c - 1;
      d &= d - 1;
    }
    if (!a || !b || !c || !d) {
      *match = (GstMotionCodeMatch){ id, !a ? 0 : !b ? 3 : !c ? 2 : 1 };
      return TRUE;
    }
  }
  return FALSE;
}

MotionDictionary
gst_motion_codebook_narrow (const GstMotionCodebook *self, gint id, gint *count)
{
  guint size = (self->dictionary - MOTION_DICTIONARY_4X4_50) %
      G_N_ELEMENTS (family_counts);
  MotionDictionary dictionary = self->dictionary;

  *count = self->count;
  for (; dictionary <= MOTION_DICTIONARY_7X7_1000 && size > 0 &&
       id < family_counts[size - 1];
       dictionary--)
    *count = family_counts[--size];
  return dictionary;
}
