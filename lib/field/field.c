/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "field/field.h"

#include "core/parallel.h"
#include "image/image.h"
#include "image/resample.h"

#define BAND_ROWS 32

typedef struct {
  MotionPlane *planes;
  float gain;
} Scaling;

MotionFieldLayout
motion_field_layout (int frame_width, int frame_height, int step)
{
  int width = (frame_width + step - 1) / step;

  return (MotionFieldLayout){ .frame_width = frame_width,
    .frame_height = frame_height,
    .width = width,
    .height = (frame_height + step - 1) / step,
    .stride = (int) motion_plane_stride (width),
    .step_x = step,
    .step_y = step };
}

static void
scale_rows (void *data, int begin, int end, int worker)
{
  const Scaling *job = data;
  const MotionImageKernels *kernels = motion_image_kernels (motion_cpu ());

  for (int y = begin; y < end; y++) {
    for (int i = MOTION_FIELD_U; i <= MOTION_FIELD_V; i++) {
      float *row = motion_plane_row (&job->planes[i], y);

      kernels->mix (
          row, (const float *[]){ row }, &job->gain, 1, job->planes->width);
    }
  }
}

MotionField *
motion_field_pool_adopt (MotionFieldPool *pool, const MotionFieldLayout *layout,
    MotionPlane planes[MOTION_FIELD_PLANES], int threads, GError **error)
{
  MotionField *field = motion_field_pool_acquire (pool, layout, error);

  if (!field)
    return NULL;

  motion_planes_swap (field->planes, planes, MOTION_FIELD_PLANES);
  motion_parallel_for (threads, layout->height, BAND_ROWS, scale_rows,
      &(Scaling){ field->planes, layout->step_x });
  return field;
}

MotionField *
motion_field_new_scaled (
    const MotionField *field, int frame_width, int frame_height, GError **error)
{
  g_return_val_if_fail (field != NULL, NULL);

  if (!motion_check_frame_size (frame_width, frame_height, error))
    return NULL;

  MotionFieldLayout layout = field->layout;
  float across = (float) frame_width / layout.frame_width,
        down = (float) frame_height / layout.frame_height;
  const float gains[MOTION_FIELD_PLANES] = { across, down, 1 };

  layout.frame_width = frame_width;
  layout.frame_height = frame_height;
  layout.step_x *= across;
  layout.step_y *= down;

  MotionField *scaled = motion_field_pool_acquire (field->pool, &layout, error);
  for (int i = 0; scaled && i < MOTION_FIELD_PLANES; i++)
    motion_plane_add (&scaled->planes[i], 0, &field->planes[i], gains[i]);
  return scaled;
}

const MotionFieldLayout *
motion_field_get_layout (const MotionField *field)
{
  g_return_val_if_fail (field != NULL, NULL);

  return &field->layout;
}

const float *
motion_field_get_plane (const MotionField *field, MotionFieldPlane plane)
{
  g_return_val_if_fail (field != NULL, NULL);
  g_return_val_if_fail ((unsigned) plane < MOTION_FIELD_PLANES, NULL);

  return field->planes[plane].data;
}

MotionVec2
motion_field_sample (
    const MotionField *field, float x, float y, float *confidence)
{
  g_return_val_if_fail (field != NULL, (MotionVec2){ 0 });

  x = motion_to_cell (x, field->layout.step_x);
  y = motion_to_cell (y, field->layout.step_y);
  if (confidence)
    *confidence =
        motion_plane_sample (&field->planes[MOTION_FIELD_CONFIDENCE], x, y);
  return (
      MotionVec2){ motion_plane_sample (&field->planes[MOTION_FIELD_U], x, y),
    motion_plane_sample (&field->planes[MOTION_FIELD_V], x, y) };
}

void
motion_field_sample_row (const MotionField *field, int y, MotionVec2 *vectors)
{
  g_return_if_fail (field != NULL && vectors != NULL);

  const MotionFieldLayout layout = field->layout;
  float cell_y =
      motion_clamp (motion_to_cell (y, layout.step_y), 0, layout.height - 1);
  int top = (int) cell_y;
  const float *u = motion_plane_row (&field->planes[MOTION_FIELD_U], top);
  const float *v = motion_plane_row (&field->planes[MOTION_FIELD_V], top);

  if (layout.step_x == 1 && layout.step_y == 1) {
    for (int x = 0; x < layout.frame_width; x++)
      vectors[x] = (MotionVec2){ u[x], v[x] };
    return;
  }

  for (int x = 0; x < layout.frame_width; x++) {
    float cell_x =
        motion_clamp (motion_to_cell (x, layout.step_x), 0, layout.width - 1);
    int left = (int) cell_x;
    vectors[x].x =
        motion_bilinear (u + left, layout.stride, cell_x - left, cell_y - top);
    vectors[x].y =
        motion_bilinear (v + left, layout.stride, cell_x - left, cell_y - top);
  }
}

MotionFieldSummary
motion_field_summarize (const MotionField *field)
{
  g_return_val_if_fail (field != NULL, (MotionFieldSummary){ 0 });

  double sum_u = 0, sum_v = 0, sum_magnitude = 0;
  double cells = (double) field->layout.width * field->layout.height;
  float largest = 0;

  for (int y = 0; y < field->layout.height; y++) {
    const float *u = motion_plane_row (&field->planes[MOTION_FIELD_U], y);
    const float *v = motion_plane_row (&field->planes[MOTION_FIELD_V], y);
    for (int x = 0; x < field->layout.width; x++) {
      float magnitude = sqrtf (u[x] * u[x] + v[x] * v[x]);
      sum_u += u[x];
      sum_v += v[x];
      sum_magnitude += magnitude;
      largest = motion_max (largest, magnitude);
    }
  }
  return (MotionFieldSummary){ .mean = { sum_u / cells, sum_v / cells },
    .mean_magnitude = sum_magnitude / cells,
    .max_magnitude = largest };
}
