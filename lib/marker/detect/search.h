/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Chooses parts of the picture, and hands them to the detector. */

#pragma once

#include "core/memory.h"
#include "marker/detect/detector_input.h"

#include <motion/marker.h>

/* Set the first two; the rest starts zeroed. */
typedef struct {
  MotionMarkerDetectFunc detect;
  void *user_data;
  MotionScratch scratch;
} MotionMarkerSearch;

/* Appends windows that between them show every marker whole at a useful size.
 */
void motion_windows_cover (GArray *windows, int width, int height);

/* Appends a window for a marker expected at `corners`, unless it is out of
 * view. */
void motion_windows_add_around (
    GArray *windows, int width, int height, const MotionVec2 corners[4]);

/* In pixels that the detector has to look at. */
double motion_windows_area (const GArray *windows);

/* Spreads a scan over several frames. It starts zeroed. */
typedef struct {
  guint next;
  double credit; /* The share of a whole scan that is due. */
  bool muted; /* Every other scan is. */
} MotionSweep;

/* Reduces the windows of a whole scan to the next `share` of them, by area. */
void motion_sweep_advance (MotionSweep *sweep, GArray *windows, double share);

/* Appends each MotionMarkerDetection to `found`, in pixels of the picture. A
 * marker may be there more than once. */
bool motion_marker_search_run (MotionMarkerSearch *search,
    const MotionImage *image, const MotionSearchWindow *windows, int n_windows,
    int threads, GArray *found, GError **error);
void motion_marker_search_clear (MotionMarkerSearch *search);
