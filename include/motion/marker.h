/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Follows square markers, and gives each a filtered pose. */

#pragma once

#include <motion/camera.h>
#include <motion/image.h>

G_BEGIN_DECLS

/* The most cells along a side of a marker's code. */
#define MOTION_MARKER_MAX_BITS 8
#define MOTION_MAX_MARKERS 4096

/* The most cells in the width of a marker's border. Since: 1.1 */
#define MOTION_MARKER_MAX_BORDER 3

/* A marker as a detector sees it: a code inside a black border, on a lighter
 * ground. */
typedef struct {
  int32_t id; /* Not negative. */
  int bits; /* Cells along a side of the code: 2 to MOTION_MARKER_MAX_BITS. */
  uint64_t code; /* Bit row * bits + column is set for a white cell. */
  int max_wrong_bits; /* So many may be misread without suggesting another id.
                       */
  MotionVec2 corners[4]; /* Clockwise from the top left, to a pixel or two. */
  MotionDictionary dictionary; /* Since: 1.1 */
  int border; /* Its width in cells; 0 means 1. Since: 1.1 */
  gboolean inverted; /* All that is black here looks white. Since: 1.1 */
  uint32_t reserved[2];
} MotionMarkerDetection;

/* Appends a MotionMarkerDetection to `found` for each marker in `image`, which
 * is 8-bit grey, has its local contrast stretched to the full range, and is
 * scaled so that markers of 12 to 100 pixels are the ones that matter. Several
 * threads may call it at once. */
typedef bool (*MotionMarkerDetectFunc) (
    const MotionImage *image, GArray *found, void *user_data, GError **error);

typedef enum {
  MOTION_POSE_MODEL_QUATERNION, /* Constant angular velocity. */
  MOTION_POSE_MODEL_EULER, /* Constant rates of three angles. */
} MotionPoseModel;

#define MOTION_MARKER_MIN_SIZE 1e-6
#define MOTION_MARKER_MAX_SIZE 1e6
#define MOTION_MARKER_MIN_PROCESS_NOISE 1e-12
#define MOTION_MARKER_MAX_PROCESS_NOISE 1e4
#define MOTION_MARKER_MAX_SECONDS 3600.0

typedef struct {
  double marker_size; /* Side of the black square, in metres. */

  /* The filter picks its process noise between these two, frame by frame: the
   * spectral density of acceleration, in rad^2/s^3. For position, a radian is
   * the marker's distance. Lower is calmer; higher follows sharper moves. */
  double min_process_noise;
  double max_process_noise;

  double coast; /* Seconds for which an unseen marker is predicted. */

  /* Seconds over which each scan of the whole picture is spread, and so the
   * longest wait for a new marker. 0 scans all of every frame. */
  double scan_interval;

  MotionPoseModel model;
  MotionReference reference;
  int marker_id; /* The only id to follow, or -1 for all. */
  int max_markers; /* 1 to MOTION_MAX_MARKERS; further ones are ignored. */
  int threads;
  uint32_t reserved[17];
} MotionMarkerTrackerParams;

typedef struct MotionMarkerTracker MotionMarkerTracker;

MOTION_API MotionMarkerTrackerParams motion_marker_tracker_params_default (
    void);

/* `user_data` must outlive the tracker. */
MOTION_API MotionMarkerTracker *motion_marker_tracker_new (
    MotionMarkerDetectFunc detect, void *user_data, GError **error);
MOTION_API void motion_marker_tracker_free (MotionMarkerTracker *tracker);

/* Forgets the markers, and keeps what has been set. */
MOTION_API void motion_marker_tracker_reset (MotionMarkerTracker *tracker);

/* Since: 1.1 */
typedef struct {
  int32_t id;
  uint32_t reserved;
  double size; /* Side of the black square, in metres. */
} MotionMarkerSize;

/* Replaces the list of markers whose size is not `marker_size`. It is copied,
 * and has each id once. A failure changes nothing. Since: 1.1 */
MOTION_API bool motion_marker_tracker_set_sizes (MotionMarkerTracker *tracker,
    const MotionMarkerSize *sizes, size_t n_sizes, GError **error);

/* Takes the frame that comes `dt` seconds after the last. `camera` must be for
 * a picture of its size, and may change between frames. With a NULL `image`,
 * time passes and nothing is measured. `params` may be NULL for the defaults,
 * and may differ from call to call. */
MOTION_API bool motion_marker_tracker_process (MotionMarkerTracker *tracker,
    const MotionImage *image, const MotionCamera *camera, double dt,
    const MotionMarkerTrackerParams *params, GError **error);

/* In order of id, then of age; valid until the next frame or reset. A marker is
 * listed as lost on one frame, and then no more. */
MOTION_API const MotionPose *motion_marker_tracker_get_poses (
    const MotionMarkerTracker *tracker, size_t *n_poses);

/* Whether the last frame had a marker that `max_markers` left no room for.
 * Since: 1.1 */
MOTION_API bool motion_marker_tracker_is_over_limit (
    const MotionMarkerTracker *tracker);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (MotionMarkerTracker, motion_marker_tracker_free)

G_END_DECLS
