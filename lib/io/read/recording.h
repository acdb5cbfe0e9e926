/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include "core/array.h"

#include <motion/recording.h>

typedef enum {
  MOTION_KIND_POINT,
  MOTION_KIND_BOX,
  MOTION_KIND_POSE,
  MOTION_KIND_CAMERA_MOTION, /* A MotionTimedCameraMotion. */
  MOTION_KIND_CAMERA,
  MOTION_KIND_FRAME, /* A MotionFrameFacts. */
  MOTION_N_KINDS,
} MotionKind;

typedef struct {
  uint64_t frame;
  double pts; /* These three are NaN where the file does not give them. */
  double time;
  double points_span;
  int width;
  int height;
  unsigned kinds; /* A bit for each MotionKind that was looked for. */
} MotionFrameFacts;

typedef struct {
  MotionCameraMotion motion;
  double span; /* Or NaN. */
} MotionTimedCameraMotion;

typedef struct {
  double seconds;
  uint64_t frame;
} MotionTimeKey;

/* Where an item belongs, and where it came from. */
typedef struct {
  uint64_t frame;
  uint32_t line;
  uint32_t index; /* In the order of the file. */
} MotionItemKey;

/* The items of one kind, each with its key. */
typedef struct {
  MotionArray items;
  MotionArray keys;
} MotionShelf;

struct MotionRecording {
  MotionShelf shelves[MOTION_N_KINDS];
  unsigned kinds; /* Those that were looked for on every frame. */
  MotionArray by_pts; /* Of MotionTimeKey, in order. */
  MotionArray by_time;
  GPtrArray *warnings;
};

MotionRecording *motion_recording_new (void);
bool motion_recording_add (MotionRecording *recording, MotionKind kind,
    uint64_t frame, size_t line, const void *item, GError **error);

/* Puts everything in order of frame. It comes after the last item is added. */
bool motion_recording_sort (MotionRecording *recording, GError **error);

/* How many items from `first` on share its frame. */
size_t motion_shelf_run (const MotionShelf *shelf, size_t first);
