/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Where everything is at a given time. The plugin links this file, and cannot
 * reach the library's private functions, so it does its own rotations. */

#include "scene/layers.h"

#include <math.h>
#include <motion/camera.h>
#include <string.h>

#define CELL_METRES (MOTION_SCENE_MARKER_SIZE / (MOTION_CARD_CELLS - 2))

/* Radians. With more, a corner of a tall picture could look past the horizon.
 */
#define MAX_SHAKE 0.1

/* A hand rolls a camera about half as much as it turns it. */
#define ROLL_SHARE 0.5

static double
wave (const MotionScene *scene, int layer, double rate, double time)
{
  return sin (rate * (time + scene->phases[layer]));
}

void
motion_scene_set_shake (MotionScene *scene, double pixels)
{
  double focal = motion_scene_camera (scene).fx;

  scene->shake =
      fmin (pixels / focal, MAX_SHAKE * fmin (1, focal / scene->height));
}

/* Sway, steps and tremor, with a variance of 1. */
static double
tremble (const MotionScene *scene, int axis, double time)
{
  static const double hertz[] = { 1.1, 2.6, 6.3 },
                      amplitudes[] = { 1.1, 0.8, 0.387 };
  double sum = 0;

  for (size_t i = 0; i < G_N_ELEMENTS (hertz); i++)
    sum += amplitudes[i] *
        wave (scene, axis, 2 * G_PI * hertz[i] * (1 + 0.13 * axis), time);
  return sum;
}

/* From the frame of a steady camera to that of the shaken one. */
static MotionTransform
shake_rotation (const MotionScene *scene, double time)
{
  double x = scene->shake * tremble (scene, 0, time) / 2,
         y = scene->shake * tremble (scene, 1, time) / 2,
         z = scene->shake * tremble (scene, 2, time) / 2 * ROLL_SHARE;

  return (MotionTransform){ .quaternion = {
                                x, y, z, sqrt (1 - x * x - y * y - z * z) } };
}

/* The same between their pictures: H = K R inverse (K). */
static void
shake_homography (const MotionScene *scene, double time, double h[9])
{
  MotionTransform rotation = shake_rotation (scene, time);
  MotionCamera camera = motion_scene_camera (scene);
  const double rays[3][3] = { { 1, 0, 0 }, { 0, 1, 0 },
    { -camera.cx, -camera.cy, camera.fx } };

  for (int i = 0; i < 3; i++) {
    double ray[3];

    motion_transform_apply (&rotation, rays[i], ray);
    h[i] = ray[0] + camera.cx * ray[2] / camera.fx;
    h[3 + i] = ray[1] + camera.cy * ray[2] / camera.fx;
    h[6 + i] = ray[2] / camera.fx;
  }
}

/* The ground gets the whole homography. An object gets its shift and roll,
 * which keeps it a similarity of its outline. */
static void
shake_layer (
    const MotionScene *scene, bool is_ground, double time, MotionLayer *layer)
{
  double h[9], steady[9];

  memcpy (steady, layer->to_picture, sizeof steady);
  shake_homography (scene, time, h);
  if (!is_ground) {
    MotionVec2 to = motion_warp_point (h, (MotionVec2){ steady[2], steady[5] });
    double roll = atan2 (h[3] - h[1], h[0] + h[4]), c = cos (roll),
           s = sin (roll);

    memcpy (h, (double[]){ c, -s, to.x, s, c, to.y, 0, 0, 1 }, sizeof h);
    steady[2] = steady[5] = 0;
  }
  motion_warp_chain (layer->to_picture, steady, h);
}

static MotionTransform
shake_pose (const MotionScene *scene, double time, MotionTransform steady)
{
  MotionTransform rotation = shake_rotation (scene, time), pose;
  const double *a = rotation.quaternion, *b = steady.quaternion;

  motion_transform_apply (&rotation, steady.position, pose.position);
  for (int i = 0; i < 3; i++) {
    int j = (i + 1) % 3, k = (i + 2) % 3;
    pose.quaternion[i] = a[3] * b[i] + a[i] * b[3] + a[j] * b[k] - a[k] * b[j];
  }
  pose.quaternion[3] = a[3] * b[3] - a[0] * b[0] - a[1] * b[1] - a[2] * b[2];
  return pose;
}

static MotionLayer
place (double x, double y, double angle, double scale)
{
  double c = scale * cos (angle), s = scale * sin (angle);

  return (MotionLayer){ .to_picture = { c, -s, x, s, c, y, 0, 0, 1 } };
}

/* Pixels to a texel: more than 1 only where the frame outgrows the texture. */
static double
magnification (const MotionScene *scene)
{
  return fmax (
      1, (double) MAX (scene->width, scene->height) / scene->texture.side);
}

static MotionLayer
ground_layer (const MotionScene *scene, double time)
{
  double size = MIN (scene->width, scene->height);
  MotionLayer layer =
      place (scene->width / 2.0 + 0.3 * size * wave (scene, 0, 0.5, time),
          scene->height / 2.0 + 0.12 * size * wave (scene, 0, 0.8, time),
          0.1 * wave (scene, 0, 0.6, time),
          magnification (scene) * (1.08 + 0.07 * wave (scene, 0, 0.45, time)));

  layer.half_width = layer.half_height = INFINITY;
  return layer;
}

static MotionLayer
object_layer (const MotionScene *scene, int index, double time)
{
  static const struct {
    double half_width, half_height, corner_radius, rate_x, rate_y, spin;
  } objects[MOTION_SCENE_OBJECTS] = {
    { 0.15, 0.10, 0.03, 0.55, 0.9, 0 },
    { 0.11, 0.11, 0.11, -0.7, 0.6, 0.8 },
    { 0.07, 0.11, 0.05, 0.85, -1.1, 0 },
  };
  int i = index - 1;
  double size = MIN (scene->width, scene->height) / magnification (scene);
  MotionLayer layer = place (scene->width *
          (0.5 + 0.33 * wave (scene, index, objects[i].rate_x, time)),
      scene->height *
          (0.66 + 0.15 * wave (scene, index, objects[i].rate_y, time)),
      objects[i].spin * time,
      magnification (scene) * (1 + 0.1 * wave (scene, index, 0.7, time)));

  layer.half_width = objects[i].half_width * size;
  layer.half_height = objects[i].half_height * size;
  layer.corner_radius = objects[i].corner_radius * size;
  return layer;
}

MotionCamera
motion_scene_camera (const MotionScene *scene)
{
  double focal = scene->width / 2.0 / tan (MOTION_SCENE_FOV * G_PI / 360);

  return (MotionCamera){ .width = scene->width,
    .height = scene->height,
    .n_distortion = 5,
    .fx = focal,
    .fy = focal,
    .cx = (scene->width - 1) / 2.0,
    .cy = (scene->height - 1) / 2.0 };
}

static MotionTransform
marker_transform (const MotionScene *scene, double time)
{
  const int card = MOTION_SCENE_CARD;
  MotionCamera camera = motion_scene_camera (scene);
  double side_pixels = MIN (scene->width, scene->height) *
      (0.19 + 0.02 * wave (scene, card, 0.9, time));
  double z = camera.fx * MOTION_SCENE_MARKER_SIZE / side_pixels;
  double x = 0.25 * scene->width * wave (scene, card, 0.4, time);
  double y = scene->height * (-0.25 + 0.03 * wave (scene, card, 1.2, time));

  /* Near a half turn about x, which faces the camera. */
  double q[4] = { 1, 0.15 * wave (scene, card, 0.7, time),
    0.25 * wave (scene, card, 1.0, time),
    0.2 + 0.1 * wave (scene, card, 1.3, time) };
  double norm = sqrt (q[0] * q[0] + q[1] * q[1] + q[2] * q[2] + q[3] * q[3]);

  MotionTransform pose = { { x * z / camera.fx, y * z / camera.fy, z },
    { q[0] / norm, q[1] / norm, q[2] / norm, q[3] / norm } };

  return scene->shake > 0 ? shake_pose (scene, time, pose) : pose;
}

/* The card's y runs down, against the marker's. */
static MotionLayer
card_layer (const MotionScene *scene, double time)
{
  MotionCamera camera = motion_scene_camera (scene);
  MotionTransform pose = marker_transform (scene, time);
  double x = pose.quaternion[0], y = pose.quaternion[1], z = pose.quaternion[2],
         w = pose.quaternion[3];
  const double right[3] = { 1 - 2 * (y * y + z * z), 2 * (x * y + z * w),
    2 * (x * z - y * w) };
  const double up[3] = { 2 * (x * y - z * w), 1 - 2 * (x * x + z * z),
    2 * (y * z + x * w) };
  const double *columns[3] = { right, up, pose.position };
  const double scales[3] = { CELL_METRES, -CELL_METRES, 1 };
  MotionLayer layer = { .half_width = MOTION_CARD_CELLS / 2.0,
    .half_height = MOTION_CARD_CELLS / 2.0 };

  for (int i = 0; i < 3; i++) {
    layer.to_picture[i] =
        scales[i] * (camera.fx * columns[i][0] + camera.cx * columns[i][2]);
    layer.to_picture[3 + i] =
        scales[i] * (camera.fy * columns[i][1] + camera.cy * columns[i][2]);
    layer.to_picture[6 + i] = scales[i] * columns[i][2];
  }
  return layer;
}

MotionLayer
motion_scene_layer (const MotionScene *scene, int index, double time)
{
  MotionLayer layer = index == 0   ? ground_layer (scene, time)
      : index == MOTION_SCENE_CARD ? card_layer (scene, time)
                                   : object_layer (scene, index, time);

  if (scene->shake > 0 && index != MOTION_SCENE_CARD)
    shake_layer (scene, index == 0, time, &layer);
  motion_warp_adjugate (layer.from_picture, layer.to_picture);
  return layer;
}

double
motion_layer_distance (const MotionLayer *layer, MotionVec2 position)
{
  double x = fabsf (position.x) - layer->half_width + layer->corner_radius;
  double y = fabsf (position.y) - layer->half_height + layer->corner_radius;

  return (x > 0 && y > 0 ? sqrt (x * x + y * y) : MAX (x, y)) -
      layer->corner_radius;
}

MotionRect
motion_layer_bounds (const MotionLayer *layer)
{
  float radius =
      layer->corner_radius * hypot (layer->to_picture[0], layer->to_picture[3]);
  MotionVec2 low = { INFINITY, INFINITY }, high = { -INFINITY, -INFINITY };

  for (int i = 0; i < 4; i++) {
    MotionVec2 centre = motion_warp_point (layer->to_picture,
        (MotionVec2){
            (i % 2 ? 1 : -1) * (layer->half_width - layer->corner_radius),
            (i / 2 ? 1 : -1) * (layer->half_height - layer->corner_radius) });
    low = (MotionVec2){ fminf (low.x, centre.x - radius),
      fminf (low.y, centre.y - radius) };
    high = (MotionVec2){ fmaxf (high.x, centre.x + radius),
      fmaxf (high.y, centre.y + radius) };
  }
  return (
      MotionRect){ low.x + 0.5f, low.y + 0.5f, high.x - low.x, high.y - low.y };
}

MotionCameraMotion
motion_scene_camera_motion (const MotionScene *scene, double from, double to)
{
  MotionLayer before = motion_scene_layer (scene, 0, from),
              after = motion_scene_layer (scene, 0, to);
  MotionCameraMotion motion = { .confidence = 1,
    .model =
        scene->shake > 0 ? MOTION_WARP_HOMOGRAPHY : MOTION_WARP_SIMILARITY };

  motion_warp_chain (motion.homography, before.from_picture, after.to_picture);
  for (int i = 0; i < 9; i++)
    motion.homography[i] /= motion.homography[8];
  return motion;
}

MotionRect
motion_scene_object (const MotionScene *scene, int object, double time)
{
  MotionLayer layer = motion_scene_layer (scene, 1 + object, time);

  return motion_layer_bounds (&layer);
}

MotionPose
motion_scene_marker (const MotionScene *scene, double time)
{
  const double half = MOTION_CARD_CELLS / 2.0 - 1, step = 1e-6;
  MotionLayer card = card_layer (scene, time);
  MotionTransform now = marker_transform (scene, time),
                  next = marker_transform (scene, time + step);
  const double *a = next.quaternion, *b = now.quaternion;
  MotionPose pose = { .id = MOTION_SCENE_MARKER_ID,
    .marker_size = MOTION_SCENE_MARKER_SIZE,
    .filtered = now,
    .measured = now,
    .dictionary = MOTION_DICTIONARY_4X4_50 };

  for (int i = 0; i < 3; i++) {
    int j = (i + 1) % 3, k = (i + 2) % 3;
    pose.velocity[i] = (next.position[i] - now.position[i]) / step;
    pose.angular_velocity[i] =
        2 * (a[i] * b[3] - a[3] * b[i] - a[j] * b[k] + a[k] * b[j]) / step;
  }
  for (int i = 0; i < 4; i++)
    pose.corners[i] = motion_warp_point (card.to_picture,
        (MotionVec2){ i == 1 || i == 2 ? half : -half, i >= 2 ? half : -half });
  return pose;
}

static void
get_layers (const MotionScene *scene, double time, MotionLayer *layers)
{
  for (int i = 0; i < MOTION_SCENE_LAYERS; i++)
    layers[i] = motion_scene_layer (scene, i, time);
}

static int
front_layer (const MotionLayer *layers, MotionVec2 point)
{
  int index = MOTION_SCENE_CARD;

  while (index > 0 &&
      motion_layer_distance (&layers[index],
          motion_warp_point (layers[index].from_picture, point)) > 0)
    index--;
  return index;
}

static MotionVec2
carry (const MotionLayer *from, const MotionLayer *to, MotionVec2 point)
{
  point = motion_warp_point (from->from_picture, point);
  return motion_warp_point (to->to_picture, point);
}

MotionVec2
motion_scene_follow (const MotionScene *scene, double from, double to,
    MotionVec2 point, bool *visible)
{
  MotionLayer before[MOTION_SCENE_LAYERS], after[MOTION_SCENE_LAYERS];

  get_layers (scene, from, before);
  get_layers (scene, to, after);
  int index = front_layer (before, point);
  point = carry (&before[index], &after[index], point);
  if (visible)
    *visible = front_layer (after, point) <= index && point.x >= 0 &&
        point.y >= 0 && point.x <= scene->width - 1 &&
        point.y <= scene->height - 1;
  return point;
}

void
motion_scene_flow (
    const MotionScene *scene, double from, double to, MotionVec2 *flow)
{
  MotionLayer before[MOTION_SCENE_LAYERS], after[MOTION_SCENE_LAYERS];

  get_layers (scene, from, before);
  get_layers (scene, to, after);
  for (int y = 0; y < scene->height; y++) {
    for (int x = 0; x < scene->width; x++) {
      MotionVec2 point = { x, y };
      int index = front_layer (before, point);
      point = carry (&before[index], &after[index], point);
      *flow++ = (MotionVec2){ point.x - x, point.y - y };
    }
  }
}

void
motion_scene_mask (const MotionScene *scene, double time, uint8_t *mask)
{
  MotionLayer layers[MOTION_SCENE_LAYERS];

  get_layers (scene, time, layers);
  for (int y = 0; y < scene->height; y++) {
    for (int x = 0; x < scene->width; x++)
      *mask++ = front_layer (layers, (MotionVec2){ x, y }) > 0 ? 255 : 0;
  }
}
