/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Rows with named columns, be they CSV or the objects of JSON. */

#pragma once

#include "io/read/layout.h"

typedef struct {
  MotionReader *reader;
  MotionLayout layout;
  MotionRow row;
  int narrowest; /* The fewest cells that a row has had, empty ones included. */
  MotionFrameFacts facts; /* Of the last row. */
  int first_frame; /* The file's number for it. */

  /* What only all the rows show. */
  int marks; /* The decimal marks of the numbers that leave no doubt. */
  bool has_frame_zero;
  MotionBoxEvidence box_evidence;
} MotionTable;

/* Free it with g_free. */
MotionTable *motion_table_new (MotionReader *reader);

/* Every row is surveyed, and then every row is read. */
void motion_table_survey_row (MotionTable *table);
void motion_table_read_row (MotionTable *table);

/* Does both for CSV or MOTChallenge text. */
void motion_read_table (MotionReader *reader, const char *text);
