/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What the trackers report. These are plain values of a fixed size: copy them
 * freely, and zero one before filling it in. */

#pragma once

#include <motion/core.h>

G_BEGIN_DECLS

typedef enum {
  MOTION_STATE_TRACKED, /* Measured on this frame. */
  MOTION_STATE_PREDICTED, /* Not measured, still trusted. */
  MOTION_STATE_LOST,
} MotionState;

/* "tracked", "predicted" or "lost". Thread safe. */
MOTION_API const char *motion_state_name (MotionState state);

/* A position or a displacement, in pixels. */
typedef struct {
  float x;
  float y;
} MotionVec2;

/* Pixels from the picture's top-left edge; it may reach outside. */
typedef struct {
  float x;
  float y;
  float width;
  float height;
} MotionRect;

/* Intersection over union, from 0 to 1. Thread safe. Since: 1.1 */
MOTION_API float motion_rect_iou (MotionRect a, MotionRect b);

typedef struct {
  int64_t id; /* Lasts as long as the track, and is never used again. */
  float x; /* Pixels; (0, 0) is the centre of the top-left pixel. */
  float y;
  float dx; /* Pixels moved since the previous frame; 0 at age 0. */
  float dy;
  uint32_t age; /* Frames since the track began. */
  MotionState state;
  gboolean filtered; /* Whether the next three fields hold anything. */
  MotionVec2 velocity; /* Pixels per second. */
  MotionVec2 sigma; /* Standard deviation of x and y. */
  MotionVec2 measured; /* The filter's input, in the tracked state. */
  float confidence; /* Up to 1; 0 if the source gives none. Since: 1.1 */
  uint32_t reserved[4];
} MotionPoint;

typedef struct {
  int32_t id; /* Distinct within a frame; -1 for a detection without one. */
  GQuark label; /* 0 for none. */
  MotionState state;
  float confidence; /* 0 to 1. */
  MotionRect rect;
  gboolean filtered; /* Whether the next three fields hold anything. */
  MotionRect velocity; /* Of each field of `rect`, in pixels per second. */
  MotionRect sigma; /* Standard deviation of each field of `rect`. */
  MotionRect measured; /* The filter's input, in the tracked state. */
  uint32_t reserved[7];
} MotionBox;

/* One hypothesis of a particle tracker. */
typedef struct {
  int32_t box_id; /* The target it belongs to. */
  float weight; /* A target's weights sum to 1. */
  MotionRect rect;
  uint32_t reserved[2];
} MotionParticle;

/* Maps a point p to rotate (quaternion, p) + position. */
typedef struct {
  double position[3]; /* Metres. */
  double quaternion[4]; /* x, y, z, w. */
} MotionTransform;

typedef enum {
  MOTION_REFERENCE_CAMERA, /* The marker's pose in the camera's frame. */
  MOTION_REFERENCE_MARKER, /* The camera's pose in the marker's frame. */
} MotionReference;

/* Since: 1.1 */
typedef enum {
  MOTION_POSE_KIND_MARKER,
  MOTION_POSE_KIND_BOARD,
} MotionPoseKind;

/* "marker" or "board". Thread safe. Since: 1.1 */
MOTION_API const char *motion_pose_kind_name (MotionPoseKind kind);

/* The families of markers. Each is OpenCV's number plus 1. Since: 1.1 */
typedef enum {
  MOTION_DICTIONARY_UNKNOWN,
  MOTION_DICTIONARY_4X4_50,
  MOTION_DICTIONARY_4X4_100,
  MOTION_DICTIONARY_4X4_250,
  MOTION_DICTIONARY_4X4_1000,
  MOTION_DICTIONARY_5X5_50,
  MOTION_DICTIONARY_5X5_100,
  MOTION_DICTIONARY_5X5_250,
  MOTION_DICTIONARY_5X5_1000,
  MOTION_DICTIONARY_6X6_50,
  MOTION_DICTIONARY_6X6_100,
  MOTION_DICTIONARY_6X6_250,
  MOTION_DICTIONARY_6X6_1000,
  MOTION_DICTIONARY_7X7_50,
  MOTION_DICTIONARY_7X7_100,
  MOTION_DICTIONARY_7X7_250,
  MOTION_DICTIONARY_7X7_1000,
  MOTION_DICTIONARY_ARUCO_ORIGINAL,
  MOTION_DICTIONARY_APRILTAG_16H5,
  MOTION_DICTIONARY_APRILTAG_25H9,
  MOTION_DICTIONARY_APRILTAG_36H10,
  MOTION_DICTIONARY_APRILTAG_36H11,
  MOTION_DICTIONARY_ARUCO_MIP_36H12,
} MotionDictionary;

/* As ekfpose's `dictionary` has it, such as "4x4-50"; NULL if it is unknown.
 * Thread safe. Since: 1.1 */
MOTION_API const char *motion_dictionary_name (MotionDictionary dictionary);

/* The frames are OpenCV's. Camera: x right, y down, z forward. Marker: origin
 * at its centre, x right, y up, z out of its face. Velocities and covariance
 * are in the frame that `reference` names. */
typedef struct {
  int32_t
      id; /* The marker's code; two markers may share one. A board's is 0. */
  MotionState state;
  MotionReference reference;
  float marker_size; /* Side of the black square, in metres. */
  MotionTransform filtered;
  double velocity[3]; /* Metres per second. */
  double angular_velocity[3]; /* Radians per second. */
  double covariance[36]; /* 6x6 by rows: position (m), then rotation (rad). */

  /* These three hold in the tracked state only. */
  MotionTransform measured; /* From this frame alone. */
  MotionVec2 corners[4]; /* Clockwise from the marker's top left. */
  float reprojection_error; /* Of `measured`: RMS, in pixels. */

  MotionPoseKind kind; /* Since: 1.1 */
  MotionDictionary dictionary; /* Since: 1.1 */

  /* Metres; 0 for a marker. A board's `corners` are those of this rectangle,
   * and its `marker_size` is a marker's, or a plain chessboard's square.
   * Since: 1.1 */
  float board_width;
  float board_height;
  uint32_t reserved[11];
} MotionPose;

typedef enum {
  MOTION_LENS_PINHOLE,
  MOTION_LENS_FISHEYE,
} MotionLensModel;

#define MOTION_MAX_DISTORTION 14

typedef struct {
  MotionLensModel model;
  int width; /* The picture that the numbers are for; 0 if unknown. */
  int height;
  int n_distortion;
  double fx; /* Pixels. */
  double fy;
  double cx;
  double cy;
  double distortion[MOTION_MAX_DISTORTION]; /* OpenCV's order; the rest 0. */
  uint64_t reserved[4];
} MotionCamera;

G_END_DECLS
