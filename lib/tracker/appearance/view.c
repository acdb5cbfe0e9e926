/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tracker/appearance/view.h"

#include <string.h>

#define LUMA_SIDE MOTION_PIXELS_FOR_CELLS (MOTION_GRID)

/* A longer target is squeezed to this shape, to leave room around it. */
#define LONGEST_SHAPE 2.5f

/* Each sample is the mean of two interpolations along each axis. */
#define TAPS 4

/* Grey levels in one step of U or V. */
#define CHROMA_STEP 6

/* Evenly spaced samples along one axis of a source, in its pixels. */
typedef struct {
  float first;
  float step;
  float spread; /* Of the two interpolations, to either side. */
} Axis;

/* A frame's rows as floats, converted once each; or a plane's. */
typedef struct {
  const MotionImage *image;
  const MotionPlane *plane;
  int width;
  int height;
  int held[TAPS];
} Source;

/* Grey lies in the middle of a step, so that noise does not split it. */
static inline int
chroma_level (int chroma)
{
  int level = (chroma + 16 * CHROMA_STEP + CHROMA_STEP / 2) / CHROMA_STEP;

  return CLAMP (level, 0, 31);
}

bool
motion_target_view_init (
    MotionTargetView *view, MotionRect target, GError **error)
{
  float stretch = sqrtf (motion_clamp (
      target.width / target.height, 1 / LONGEST_SHAPE, LONGEST_SHAPE));

  view->extent = (MotionVec2){ MOTION_TARGET_CELLS * stretch,
    MOTION_TARGET_CELLS / stretch };
  for (int chroma = 0; chroma < 256; chroma++)
    view->chroma_levels[chroma] = chroma_level (chroma - 128);
  view->kernels = motion_appearance_kernels (motion_cpu ());
  view->image_kernels = motion_image_kernels (motion_cpu ());
  return motion_plane_resize (&view->luma, LUMA_SIDE, LUMA_SIDE, error) &&
      motion_plane_resize (&view->rows, MOTION_MAX_FRAME_SIDE, TAPS + 1, error);
}

void
motion_target_view_clear (MotionTargetView *view)
{
  motion_plane_clear (&view->luma);
  motion_plane_clear (&view->rows);
}

static Axis
axis_around (float centre, float step, int count)
{
  return (Axis){ centre - 0.5f - step * (count - 1) / 2, step,
    step > 1.25f ? (step - 1) / 3 : 0 };
}

static bool
is_among (int row, const int wanted[TAPS])
{
  for (int i = 0; i < TAPS; i++)
    if (wanted[i] == row)
      return true;
  return false;
}

/* The `count` pixels from `left` of one of the `wanted` rows. */
static const float *
fetch_row (MotionTargetView *view, Source *source, int row,
    const int wanted[TAPS], int left, int count)
{
  int slot = 0;

  if (source->plane)
    return motion_plane_row (source->plane, row) + left;

  for (int i = 0; i < TAPS; i++) {
    if (source->held[i] == row)
      return motion_plane_row (&view->rows, i);
    if (!is_among (source->held[i], wanted))
      slot = i;
  }
  source->held[slot] = row;
  motion_image_read_luma (source->image, view->image_kernels, left, row, count,
      motion_plane_row (&view->rows, slot));
  return motion_plane_row (&view->rows, slot);
}

static void
resample (MotionTargetView *view, Source *source, Axis across, Axis down,
    MotionPlane *out)
{
  float places[LUMA_SIDE + MOTION_LANES] = { 0 };
  float *mixed = motion_plane_row (&view->rows, TAPS);
  int left =
      (int) motion_clamp (across.first - across.spread, 0, source->width - 1);
  int right = (int) motion_clamp (
      across.first + across.step * out->width + 1, left, source->width - 1);
  int taps = down.spread > 0 ? TAPS : TAPS / 2;

  for (int x = 0; x < out->width; x++)
    places[x] = across.first - left + x * across.step;

  for (int y = 0; y < out->height; y++) {
    const float *rows[TAPS];
    float weights[TAPS];
    int wanted[TAPS];

    for (int i = 0; i < TAPS; i += 2) {
      float place =
          motion_clamp (down.first + y * down.step + (i - 1) * down.spread, 0,
              source->height - 1);
      wanted[i] = (int) place;
      wanted[i + 1] = MIN (wanted[i] + 1, source->height - 1);
      weights[i + 1] = (place - wanted[i]) * 2 / taps;
      weights[i] = 2.0f / taps - weights[i + 1];
    }
    for (int i = 0; i < taps; i++)
      rows[i] =
          fetch_row (view, source, wanted[i], wanted, left, right - left + 1);
    view->image_kernels->mix (mixed, rows, weights, taps, right - left + 1);
    view->kernels->resample (motion_plane_row (out, y), mixed, places,
        across.spread, right - left, out->width);
  }
}

void
motion_target_view_read_luma (MotionTargetView *view, const MotionImage *image)
{
  Source source = { image, NULL, image->width, image->height,
    { -1, -1, -1, -1 } };

  resample (view, &source,
      axis_around (view->centre.x, view->cell.x / MOTION_CELL, LUMA_SIDE),
      axis_around (view->centre.y, view->cell.y / MOTION_CELL, LUMA_SIDE),
      &view->luma);
}

static Axis
crop_axis (float centre_cells, float length_cells, int count)
{
  return axis_around (MOTION_CELL * centre_cells + LUMA_SIDE / 2.0f,
      MOTION_CELL * length_cells / (count - MOTION_PIXELS_FOR_CELLS (0)),
      count);
}

void
motion_target_view_crop (
    MotionTargetView *view, MotionRect area, MotionPlane *out)
{
  Source source = { NULL, &view->luma, LUMA_SIDE, LUMA_SIDE };
  MotionVec2 centre =
      motion_target_view_locate (view, motion_rect_centre (area));

  resample (view, &source,
      crop_axis (centre.x, area.width / view->cell.x, out->width),
      crop_axis (centre.y, area.height / view->cell.y, out->height), out);
}

/* Y, U and V on the 8-bit scale, with U and V about 0. The range is left as it
 * is, since colours are only ever compared within one stream. */
static inline void
read_yuv (const MotionImage *image, int x, int y, int yuv[3])
{
  int excess = image->depth - 8;

  yuv[0] = motion_image_sample (image, &image->channels[0], x, y) >> excess;
  yuv[1] = yuv[2] = 0;
  if (image->model == MOTION_COLOR_GRAY)
    return;

  int second = motion_image_sample (image, &image->channels[1], x, y) >> excess;
  int third = motion_image_sample (image, &image->channels[2], x, y) >> excess;
  if (image->model == MOTION_COLOR_YUV) {
    yuv[1] = second - 128;
    yuv[2] = third - 128;
  } else {
    /* ITU-R BT.601, in 256ths. */
    yuv[1] = (112 * third - 38 * yuv[0] - 74 * second) / 256;
    yuv[2] = (112 * yuv[0] - 94 * second - 18 * third) / 256;
    yuv[0] = (77 * yuv[0] + 150 * second + 29 * third) / 256;
  }
}

static inline int
color_code (const int yuv[3])
{
  return yuv[0] >> 4 << 10 | chroma_level (yuv[1]) << 5 | chroma_level (yuv[2]);
}

int
motion_color_at (const MotionImage *image, int x, int y)
{
  int yuv[3];

  read_yuv (image, x, y, yuv);
  return color_code (yuv);
}

/* The pixel under each colour sample along one axis; -1 outside the frame. */
static void
find_color_pixels (int *pixels, float centre, float cell, int limit)
{
  for (int i = 0; i < MOTION_COLOR_SIDE; i++) {
    float place = centre + (i + 0.5f - MOTION_GRID) * cell / 2;
    pixels[i] = place >= 0 && place < limit ? (int) place : -1;
  }
}

/* The samples `first` to `end` of row `y` of the view. The image is a copy,
 * which the compiler knows that the stores cannot change. */
static void
read_color_row (MotionTargetView *view, int y, MotionImage image, int row,
    const int *columns, int first, int end)
{
  for (int x = first; x < end; x++) {
    int yuv[3];

    read_yuv (&image, columns[x], row, yuv);
    view->colors[y][x] = color_code (yuv);
    view->chroma[y][x][0] = (int8_t) yuv[1];
    view->chroma[y][x][1] = (int8_t) yuv[2];
  }
}

/* The same for 8-bit YUV, which nearly all video is, with nothing left to
 * decide for each sample. */
static void
read_yuv8_row (MotionTargetView *view, int y, const MotionImage *image, int row,
    int offsets[3][MOTION_COLOR_SIDE], int first, int end)
{
  const uint8_t *lines[3];

  for (int c = 0; c < 3; c++)
    lines[c] = image->channels[c].data +
        (row >> image->channels[c].y_shift) * image->channels[c].stride;
  for (int x = first; x < end; x++) {
    int luma = lines[0][offsets[0][x]];
    int u = lines[1][offsets[1][x]], v = lines[2][offsets[2][x]];

    view->colors[y][x] =
        luma >> 4 << 10 | view->chroma_levels[u] << 5 | view->chroma_levels[v];
    view->chroma[y][x][0] = (int8_t) (u - 128);
    view->chroma[y][x][1] = (int8_t) (v - 128);
  }
}

void
motion_target_view_read_colors (
    MotionTargetView *view, const MotionImage *image, MotionRect target)
{
  bool yuv8 = image->model == MOTION_COLOR_YUV && image->depth == 8;
  int columns[MOTION_COLOR_SIDE], rows[MOTION_COLOR_SIDE];
  int offsets[3][MOTION_COLOR_SIDE], first = 0, end = MOTION_COLOR_SIDE;

  view->centre = motion_rect_centre (target);
  view->cell = motion_target_view_cell_for (view, target);
  find_color_pixels (columns, view->centre.x, view->cell.x, image->width);
  find_color_pixels (rows, view->centre.y, view->cell.y, image->height);
  while (first < end && columns[first] < 0)
    first++;
  while (first < end && columns[end - 1] < 0)
    end--;
  for (int c = 0; yuv8 && c < 3; c++)
    for (int x = first; x < end; x++)
      offsets[c][x] =
          (columns[x] >> image->channels[c].x_shift) * image->channels[c].step;

  memset (view->chroma, 0, sizeof view->chroma);
  for (int y = 0; y < MOTION_COLOR_SIDE; y++) {
    for (int x = 0; x < MOTION_COLOR_SIDE; x++)
      view->colors[y][x] = MOTION_NO_COLOR;
    if (rows[y] >= 0 && yuv8)
      read_yuv8_row (view, y, image, rows[y], offsets, first, end);
    else if (rows[y] >= 0)
      read_color_row (view, y, *image, rows[y], columns, first, end);
  }
}
