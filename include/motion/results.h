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

/* The frames are OpenCV's. Camera: x right, y down, z forward. Marker: origin
 * at its centre, x right, y up, z out of its face. Velocities and covariance
 * are in the frame that `reference` names. */
typedef struct {
  int32_t id; /* The marker's code; two markers may share one. */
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

  uint32_t reserved[15];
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
