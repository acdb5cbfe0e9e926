/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The warp, against pictures that are known between their pixels. */

#include "support/suite.h"

#include "image/image.h"
#include "stabilize/warp.h"

#include <string.h>

typedef struct {
  const char *name;
  MotionColorModel model;
  int depth;
  int shift;
  int n_channels;
  struct {
    int plane, offset, step, x_shift, y_shift;
  } channels[4];
} Format;

static const Format formats[] = {
  { "GRAY8", MOTION_COLOR_GRAY, 8, 0, 1, { { 0, 0, 1 } } },
  { "GRAY16", MOTION_COLOR_GRAY, 16, 0, 1, { { 0, 0, 2 } } },
  { "I420", MOTION_COLOR_YUV, 8, 0, 3,
      { { 0, 0, 1 }, { 1, 0, 1, 1, 1 }, { 2, 0, 1, 1, 1 } } },
  { "NV21", MOTION_COLOR_YUV, 8, 0, 3,
      { { 0, 0, 1 }, { 1, 1, 2, 1, 1 }, { 1, 0, 2, 1, 1 } } },
  { "YUY2", MOTION_COLOR_YUV, 8, 0, 3,
      { { 0, 0, 2 }, { 0, 1, 4, 1 }, { 0, 3, 4, 1 } } },
  { "UYVY", MOTION_COLOR_YUV, 8, 0, 3,
      { { 0, 1, 2 }, { 0, 0, 4, 1 }, { 0, 2, 4, 1 } } },
  { "P010", MOTION_COLOR_YUV, 10, 6, 3,
      { { 0, 0, 2 }, { 1, 0, 4, 1, 1 }, { 1, 2, 4, 1, 1 } } },
  { "I420_10", MOTION_COLOR_YUV, 10, 0, 3,
      { { 0, 0, 2 }, { 1, 0, 2, 1, 1 }, { 2, 0, 2, 1, 1 } } },
  { "BGR", MOTION_COLOR_RGB, 8, 0, 3,
      { { 0, 2, 3 }, { 0, 1, 3 }, { 0, 0, 3 } } },
  { "xRGB", MOTION_COLOR_RGB, 8, 0, 3,
      { { 0, 1, 4 }, { 0, 2, 4 }, { 0, 3, 4 } } },
  { "ABGR", MOTION_COLOR_RGB, 8, 0, 4,
      { { 0, 3, 4 }, { 0, 2, 4 }, { 0, 1, 4 }, { 0, 0, 4 } } },
  { "RGB48", MOTION_COLOR_RGB, 16, 0, 3,
      { { 0, 0, 6 }, { 0, 2, 6 }, { 0, 4, 6 } } },
};

/* Its planes have no padding, so that AddressSanitizer sees any overrun. */
typedef struct {
  const Format *format;
  MotionImage image;
  uint8_t *planes[3];
  size_t sizes[3];
} Picture;

static void
picture_clear (Picture *picture)
{
  for (int i = 0; i < 3; i++)
    g_free (picture->planes[i]);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Picture, picture_clear)

static MotionChannel *
get_channel (Picture *picture, int index)
{
  return index < 3 ? &picture->image.channels[index] : &picture->image.alpha;
}

static Picture
make_picture (const Format *format, int width, int height)
{
  Picture picture = { format,
    { width, height, format->model, format->depth, format->shift } };
  int strides[3] = { 0 };

  for (int c = 0; c < format->n_channels; c++) {
    int *stride = &strides[format->channels[c].plane];
    int columns = ((width - 1) >> format->channels[c].x_shift) + 1;

    *stride = MAX (*stride, columns * format->channels[c].step);
  }
  for (int c = 0; c < format->n_channels; c++) {
    int plane = format->channels[c].plane;

    picture.sizes[plane] = (size_t) strides[plane] *
        (((height - 1) >> format->channels[c].y_shift) + 1);
    if (!picture.planes[plane])
      picture.planes[plane] = g_malloc0 (picture.sizes[plane]);
    *get_channel (&picture, c) =
        (MotionChannel){ picture.planes[plane] + format->channels[c].offset,
          strides[plane], format->channels[c].step, format->channels[c].x_shift,
          format->channels[c].y_shift };
  }
  return picture;
}

/* From 0.1 to 0.9, with a wavelength of 14 samples. */
static double
pattern (const MotionChannel *channel, int index, MotionVec2 at)
{
  return 0.5 + 0.2 * sin (0.45 * at.x / (1 << channel->x_shift) + index) +
      0.2 * sin (0.45 * at.y / (1 << channel->y_shift) + 2 * index);
}

static MotionVec2
locate (const MotionChannel *channel, int x, int y, const bool cosited[2])
{
  return (MotionVec2){ x + (cosited[0] || !channel->x_shift ? 0.5f : 1),
    y + (cosited[1] || !channel->y_shift ? 0.5f : 1) };
}

static void
paint (Picture *picture, const bool cosited[2])
{
  const MotionImage *image = &picture->image;

  for (int c = 0; c < picture->format->n_channels; c++) {
    const MotionChannel *channel = get_channel (picture, c);

    for (int y = 0; y < image->height; y += 1 << channel->y_shift)
      for (int x = 0; x < image->width; x += 1 << channel->x_shift) {
        uint8_t *sample = (uint8_t *) channel->data +
            (y >> channel->y_shift) * channel->stride +
            (ptrdiff_t) (x >> channel->x_shift) * channel->step;
        long value = lround (((1 << image->depth) - 1) *
                         pattern (channel, c, locate (channel, x, y, cosited)))
            << image->shift;

        sample[0] = (uint8_t) value;
        if (image->depth > 8)
          sample[1] = (uint8_t) (value >> 8);
      }
  }
}

/* Turns the picture about its centre, and bends it a little. */
static MotionMesh
make_mesh (int width, int height, float scale, float angle)
{
  MotionMesh mesh = { width, height };

  for (int i = 0; i < MOTION_MESH_VERTICES; i++) {
    MotionVec2 at = motion_mesh_vertex (&mesh, i);
    float x = at.x - (float) width / 2, y = at.y - (float) height / 2;

    mesh.shifts[i] = (MotionVec2){
      scale * (x * cosf (angle) - y * sinf (angle)) - x + 0.3f * sinf (y / 20),
      scale * (x * sinf (angle) + y * cosf (angle)) - y + 0.3f * cosf (x / 30)
    };
  }
  return mesh;
}

static Picture
warp (
    Picture *source, const MotionMesh *mesh, const bool cosited[2], int threads)
{
  Picture target = make_picture (source->format, mesh->width, mesh->height);
  MotionScratch scratch = { 0 };

  ck_assert (motion_warp_image (
      &target.image, &source->image, mesh, cosited, &scratch, threads, NULL));
  motion_scratch_clear (&scratch);
  return target;
}

/* As a share of the range, away from the source's edges. */
static double
worst_error (Picture *warped, const MotionMesh *mesh, const bool cosited[2])
{
  const MotionImage *image = &warped->image;
  double worst = 0;

  for (int c = 0; c < warped->format->n_channels; c++) {
    const MotionChannel *channel = get_channel (warped, c);

    for (int y = 0; y < image->height; y += 1 << channel->y_shift)
      for (int x = 0; x < image->width; x += 1 << channel->x_shift) {
        MotionVec2 at =
            motion_mesh_apply (mesh, locate (channel, x, y, cosited));
        double found = motion_image_sample (image, channel, x, y) /
            ((1 << image->depth) - 1.0);

        if (at.x > 4 && at.y > 4 && at.x < image->width - 4 &&
            at.y < image->height - 4)
          worst = MAX (worst, fabs (found - pattern (channel, c, at)));
      }
  }
  return worst;
}

static void
assert_same (const Picture *a, const Picture *b)
{
  for (int i = 0; i < 3 && a->planes[i]; i++)
    ck_assert_msg (memcmp (a->planes[i], b->planes[i], a->sizes[i]) == 0,
        "%s at %dx%d", a->format->name, a->image.width, a->image.height);
}

/* A bilinear filter would be out by 0.01, and a wrong siting by as much. */
START_TEST (every_sample_comes_from_where_the_mesh_says)
{
  const float poses[][2] = { { 0.87f, 0.01f }, { 0.6f, -0.25f }, { 1.03f, 0 } };
  const Format *format = &formats[_i];

  for (int trial = 0; trial < 12; trial++) {
    const bool cosited[2] = { trial & 1, trial & 2 };
    const float *pose = poses[trial / 4];
    MotionMesh mesh = make_mesh (203 + trial, 77 + trial, pose[0], pose[1]);
    g_auto (Picture) source = make_picture (format, mesh.width, mesh.height);

    /* Beyond the picture, the warp is only safe. */
    for (int i = 0; i < MOTION_MESH_VERTICES; i++) {
      MotionVec2 at = motion_mesh_vertex (&mesh, i), *shift = &mesh.shifts[i];

      shift->x = CLAMP (shift->x, -at.x, mesh.width - at.x);
      shift->y = CLAMP (shift->y, -at.y, mesh.height - at.y);
    }
    paint (&source, cosited);

    g_auto (Picture) alone = warp (&source, &mesh, cosited, 1);
    g_auto (Picture) shared = warp (&source, &mesh, cosited, 0);
    double error = worst_error (&alone, &mesh, cosited);

    ck_assert_msg (
        error < (pose[0] > 1 ? 0.03 : 0.0025) + 1.2 / (1 << format->depth),
        "%s, trial %d: %g", format->name, trial, error);
    assert_same (&alone, &shared);
  }
}
END_TEST;

START_TEST (an_empty_mesh_copies_a_picture_of_any_size)
{
  const bool cosited[2] = { true, false };

  for (int width = 1; width < 300; width += 1 + width / 4) {
    MotionMesh mesh = { width, 1 + width % 37 };
    g_auto (Picture) source = make_picture (&formats[_i], width, mesh.height);

    paint (&source, cosited);
    g_auto (Picture) copy = warp (&source, &mesh, cosited, 1);
    assert_same (&copy, &source);
  }
}
END_TEST;

START_TEST (a_wild_mesh_reads_only_the_picture)
{
  const float wild[] = { NAN, INFINITY, -1e9f, 500, -70, 3, 0 };
  const bool cosited[2] = { false, false };
  MotionMesh mesh = { 150, 40 };
  g_auto (Picture) source = make_picture (&formats[_i], 150, 40);

  for (int i = 0; i < MOTION_MESH_VERTICES; i++)
    mesh.shifts[i] = (MotionVec2){ wild[i / 3 % 7], wild[i / 5 % 7] };

  /* The source is all 0. */
  g_auto (Picture) target = warp (&source, &mesh, cosited, 1);
  assert_same (&target, &source);
}
END_TEST;

START_TEST (a_mesh_is_inverted)
{
  MotionMesh mesh = make_mesh (640, 360, 0.7f, 0.2f);

  for (int i = 0; i < 100; i++) {
    MotionVec2 at = { 7.0f * i - 30, (float) (i * 37 % 400) - 20 };
    MotionVec2 back = motion_mesh_invert (&mesh, motion_mesh_apply (&mesh, at));

    ck_assert_float_lt (hypotf (back.x - at.x, back.y - at.y), 0.01f);
  }
}
END_TEST;

/* A box may reach that far. The mesh is a keystone of 1%. */
START_TEST (a_far_position_is_inverted_by_the_zoom)
{
  MotionMesh mesh = make_mesh (640, 360, 0.5f, 0);

  for (int i = 0; i < MOTION_MESH_VERTICES; i++) {
    MotionVec2 at = motion_mesh_vertex (&mesh, i);

    mesh.shifts[i].x += 3e-5f * (at.x - 320) * (at.y - 180);
  }

  MotionVec2 back = motion_mesh_invert (&mesh, (MotionVec2){ -1e7f, 1e7f });
  ck_assert_float_eq_tol (back.x, -2e7f, 2e5f);
  ck_assert_float_eq_tol (back.y, 2e7f, 2e5f);
}
END_TEST;

void
add_tests (TCase *tests)
{
  const int n_formats = G_N_ELEMENTS (formats);

  tcase_add_loop_test (
      tests, every_sample_comes_from_where_the_mesh_says, 0, n_formats);
  tcase_add_loop_test (
      tests, an_empty_mesh_copies_a_picture_of_any_size, 0, n_formats);
  tcase_add_loop_test (tests, a_wild_mesh_reads_only_the_picture, 0, n_formats);
  tcase_add_test (tests, a_mesh_is_inverted);
  tcase_add_test (tests, a_far_position_is_inverted_by_the_zoom);
}
