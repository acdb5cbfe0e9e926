/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The painter against a drawing made pixel by pixel in double precision. */

#include "support/suite.h"

#include <motion/painter.h>
#include <motion/random.h>
#include <string.h>

#define MAX_WIDTH 83
#define MAX_HEIGHT 71

/* Each channel as its plane, offset and step in bytes; step 0 if absent. */
typedef struct {
  const char *name;
  MotionColorModel model;
  int depth, shift, x_shift, y_shift;
  int channels[4][3];
} Format;

static const Format formats[] = {
  { "GRAY8", MOTION_COLOR_GRAY, 8, 0, 0, 0, { { 0, 0, 1 } } },
  { "GRAY16", MOTION_COLOR_GRAY, 16, 0, 0, 0, { { 0, 0, 2 } } },
  { "I420", MOTION_COLOR_YUV, 8, 0, 1, 1,
      { { 0, 0, 1 }, { 1, 0, 1 }, { 2, 0, 1 } } },
  { "Y440", MOTION_COLOR_YUV, 8, 0, 0, 1,
      { { 0, 0, 1 }, { 1, 0, 1 }, { 2, 0, 1 } } },
  { "NV21", MOTION_COLOR_YUV, 8, 0, 1, 1,
      { { 0, 0, 1 }, { 1, 1, 2 }, { 1, 0, 2 } } },
  { "UYVY", MOTION_COLOR_YUV, 8, 0, 1, 0,
      { { 0, 1, 2 }, { 0, 0, 4 }, { 0, 2, 4 } } },
  { "AYUV", MOTION_COLOR_YUV, 8, 0, 0, 0,
      { { 0, 1, 4 }, { 0, 2, 4 }, { 0, 3, 4 }, { 0, 0, 4 } } },
  { "I420_10", MOTION_COLOR_YUV, 10, 0, 1, 1,
      { { 0, 0, 2 }, { 1, 0, 2 }, { 2, 0, 2 } } },
  { "P010", MOTION_COLOR_YUV, 10, 6, 1, 1,
      { { 0, 0, 2 }, { 1, 0, 4 }, { 1, 2, 4 } } },
  { "BGR", MOTION_COLOR_RGB, 8, 0, 0, 0,
      { { 0, 2, 3 }, { 0, 1, 3 }, { 0, 0, 3 } } },
  { "xRGB", MOTION_COLOR_RGB, 8, 0, 0, 0,
      { { 0, 1, 4 }, { 0, 2, 4 }, { 0, 3, 4 } } },
  { "RGBA64", MOTION_COLOR_RGB, 16, 0, 0, 0,
      { { 0, 0, 8 }, { 0, 2, 8 }, { 0, 4, 8 }, { 0, 6, 8 } } },
};

/* Noise, in rows with a gap, and upside down if the width is a multiple of 3.
 */
typedef struct {
  const Format *format;
  MotionImage image;
  MotionPainterParams params;
  MotionPainter *painter;
  MotionRandom random;
  uint8_t planes[3][MAX_HEIGHT][8 * MAX_WIDTH + 5];
  uint8_t before[3][MAX_HEIGHT][8 * MAX_WIDTH + 5];
  double wanted[MAX_HEIGHT][MAX_WIDTH][4]; /* Premultiplied RGBA. */
} Sheet;

static Sheet sheet;

static const MotionColor orange = { 1, 0.5f, 0.1f, 0.8f },
                         white = { 1, 1, 1, 1 }, clear = { 0 };

static float
uniform (float low, float high)
{
  return low + (high - low) * motion_random_uniform (&sheet.random);
}

static MotionChannel *
get_channel (int c)
{
  return c < 3 ? &sheet.image.channels[c] : &sheet.image.alpha;
}

/* Odd variants are limited-range BT.709, and even ones full-range BT.601. */
static void
begin (const Format *format, int width, int height, int variant)
{
  sheet.format = format;
  sheet.image = (MotionImage){ width, height, format->model, format->depth,
    format->shift, variant % 2 };
  sheet.params = motion_painter_params_default ();
  sheet.params.threads = variant;
  if (variant % 2) {
    sheet.params.kr = 0.2126f;
    sheet.params.kb = 0.0722f;
  }
  for (int c = 0; c < 4 && format->channels[c][2]; c++) {
    const int *place = format->channels[c];
    bool flipped = width % 3 == 0, is_chroma = c == 1 || c == 2;

    *get_channel (c) = (MotionChannel){
      &sheet.planes[place[0]][flipped ? MAX_HEIGHT - 1 : 0][place[1]],
      (flipped ? -1 : 1) * (ptrdiff_t) sizeof sheet.planes[0][0], place[2],
      is_chroma * format->x_shift, is_chroma * format->y_shift
    };
  }
  motion_random_init (&sheet.random, 1);
  for (size_t i = 0; i < sizeof sheet.planes; i++)
    ((uint8_t *) sheet.planes)[i] = (uint8_t) (i * 2654435761u >> 13);
  memcpy (sheet.before, sheet.planes, sizeof sheet.planes);
  memset (sheet.wanted, 0, sizeof sheet.wanted);
  ck_assert (motion_painter_begin (
      sheet.painter, &sheet.image, variant > 0 ? &sheet.params : NULL, NULL));
}

static void
expect (int x, int y, MotionColor color, double coverage)
{
  const double opaque[4] = { color.red, color.green, color.blue, 1 };

  if (x < 0 || y < 0 || x >= sheet.image.width || y >= sheet.image.height)
    return;
  for (int i = 0; i < 4; i++)
    sheet.wanted[y][x][i] +=
        (opaque[i] - sheet.wanted[y][x][i]) * coverage * color.alpha;
}

static void
expect_line (MotionVec2 from, MotionVec2 to, double width, MotionColor color)
{
  double dx = to.x - from.x, dy = to.y - from.y;
  double length = hypot (dx, dy), angle = atan2 (dy, dx);

  for (int y = 0; y < sheet.image.height; y++) {
    for (int x = 0; x < sheet.image.width; x++) {
      double along = (x - from.x) * cos (angle) + (y - from.y) * sin (angle);
      double across = (y - from.y) * cos (angle) - (x - from.x) * sin (angle);
      double distance = hypot (across, fmax (fmax (-along, along - length), 0));

      expect (x, y, color, CLAMP (width / 2 + 0.5 - distance, 0, 1));
    }
  }
}

/* The stored value of a premultiplied colour. */
static double
encode (const double rgba[4], int c)
{
  double kr = sheet.params.kr, kb = sheet.params.kb;
  double luma = kr * rgba[0] + (1 - kr - kb) * rgba[1] + kb * rgba[2];
  double full = (1 << sheet.image.depth) - 1, step = (full + 1) / 256;
  bool limited = sheet.image.limited_range;

  if (c == 3)
    return full * rgba[3];
  if (sheet.image.model == MOTION_COLOR_YUV && c > 0) {
    double chroma = c == 1 ? (rgba[2] - luma) / (1 - kb) / 2
                           : (rgba[0] - luma) / (1 - kr) / 2;
    return chroma * (limited ? 224 * step : full) + 128 * step * rgba[3];
  }

  double value = sheet.image.model == MOTION_COLOR_RGB ? rgba[c] : luma;
  return limited ? (219 * value + 16 * rgba[3]) * step : full * value;
}

/* Returns a sample, and sets its bits to 0. */
static int
take_sample (uint8_t *bytes)
{
  int mask = ((1 << sheet.image.depth) - 1) << sheet.image.shift;
  int word = bytes[0] | bytes[1] << 8;

  bytes[0] &= ~mask;
  bytes[1] &= ~mask >> 8;
  return (word & mask) >> sheet.image.shift;
}

static void
check_sample (int c, int x, int y, double levels)
{
  const MotionChannel *channel = get_channel (c);
  ptrdiff_t offset = channel->data - (uint8_t *) sheet.planes +
      (y >> channel->y_shift) * channel->stride +
      (x >> channel->x_shift) * channel->step;
  int found = take_sample ((uint8_t *) sheet.planes + offset),
      old = take_sample ((uint8_t *) sheet.before + offset);
  double mean[4] = { 0 };

  for (int i = 0; i < 16; i++)
    mean[i % 4] += 0.25 *
        sheet.wanted[MIN (y + i / 8 * channel->y_shift, sheet.image.height - 1)]
                    [MIN (x + i / 4 % 2 * channel->x_shift,
                        sheet.image.width - 1)][i % 4];

  double wanted = encode (mean, c) + (1 - mean[3]) * old;
  if (fabs (found - wanted) >
      (mean[3] > 0 ? levels * (1 << (sheet.image.depth - 8)) : 0))
    ck_abort_msg ("%s %dx%d: channel %d at %d,%d is %d, not %.1f",
        sheet.format->name, sheet.image.width, sheet.image.height, c, x, y,
        found, wanted);
}

/* Samples with paint may be `levels` of 255 out. All else must be unchanged. */
static void
check (double levels)
{
  for (int c = 0; c < 4 && get_channel (c)->data; c++) {
    for (int y = 0; y < sheet.image.height; y += 1 << get_channel (c)->y_shift)
      for (int x = 0; x < sheet.image.width; x += 1 << get_channel (c)->x_shift)
        check_sample (c, x, y, levels);
  }
  ck_assert_msg (memcmp (sheet.planes, sheet.before, sizeof sheet.planes) == 0,
      "%s: a bit outside the samples changed", sheet.format->name);
}

static void
finish_and_check (double levels)
{
  motion_painter_finish (sheet.painter);
  check (levels);
}

static void
draw_random_line (int kind)
{
  float width = sheet.image.width, height = sheet.image.height;
  MotionVec2 from, to;

  from.x = uniform (-9, width + 9);
  from.y = uniform (-9, height + 9);
  to.x = kind % 4 ? uniform (-30, width + 30) : from.x;
  to.y = kind % 3 ? uniform (-30, height + 30) : from.y + kind % 5 * 0.01f;

  MotionColor color = { kind % 2, 0.2f * (kind % 6), 0.6f,
    1 - kind % 3 * 0.4f };
  float thickness = uniform (0.3f, 7);

  motion_painter_draw_line (sheet.painter, from, to, thickness, color);
  expect_line (from, to, thickness, color);
}

static const int sizes[][2] = { { MAX_WIDTH, MAX_HEIGHT }, { 48, 34 }, { 1, 1 },
  { 15, 3 }, { 64, 33 } };

START_TEST (shapes_are_right_in_every_format)
{
  static uint8_t coverage[40][21];
  MotionImage mask = motion_image_gray8 ((uint8_t *) coverage, 19, 40, 21);

  for (int i = 0; i < 40 * 21; i++)
    coverage[i / 21][i % 21] = i * 37 % 256;
  for (int variant = 0; variant < (int) G_N_ELEMENTS (sizes); variant++) {
    int left = 17 * variant - 4, top = 2 * variant - 5;

    begin (&formats[_i], sizes[variant][0], sizes[variant][1], variant);
    motion_painter_draw_rect (
        sheet.painter, (MotionRect){ 40.4f, 20.6f, 1e30f, 17 }, orange);
    for (int i = 0; i < 17 * MAX_WIDTH; i++)
      expect (40 + i / 17, 21 + i % 17, orange, 1);
    for (int kind = 0; kind < 13; kind++)
      draw_random_line (kind);
    ck_assert (motion_painter_draw_mask (
        sheet.painter, &mask, left, top, orange, NULL));
    for (int y = 0; y < mask.height; y++) {
      for (int x = 0; x < mask.width; x++)
        expect (left + x, top + y, orange, coverage[y][x] / 255.0);
    }
    /* The layer has 8 bits, and each shape on a pixel rounds them once. */
    finish_and_check (2.5);
  }
}
END_TEST

/* The wheel as a table of 55 colours, which is how its authors give it. */
static void
middlebury_hue (double u, double v, double rgb[3])
{
  static const int lengths[6] = { 15, 6, 4, 11, 13, 6 };
  static const int changing[6] = { 1, 0, 2, 1, 0, 2 };
  double place = 55 * fmod (atan2 (v, u) / (2 * G_PI) + 1, 1);

  rgb[0] = 1;
  rgb[1] = rgb[2] = 0;
  for (int i = 0; i < 6; place -= lengths[i++])
    rgb[changing[i]] += (i % 2 ? -1 : 1) * CLAMP (place / lengths[i], 0, 1);
}

static void
expect_vector (int x, int y, MotionVec2 vector, double scale, bool alone)
{
  double u = vector.x, v = vector.y;
  double strength = fmin (hypot (u, v) / scale, 1), rgb[3];

  middlebury_hue (u, v, rgb);
  expect (x, y, white, alone);
  expect (x, y, (MotionColor){ rgb[0], rgb[1], rgb[2], alone ? 1 : 0.7f },
      strength);
}

static void
draw_cells (float step, MotionVec2 (*motion) (float x, float y), float scale,
    bool alone)
{
  MotionFieldLayout layout = { sheet.image.width, sheet.image.height,
    (int) ceilf (sheet.image.width / step),
    (int) ceilf (sheet.image.height / step), .step_x = step, .step_y = step };
  int count = layout.width * layout.height;
  g_autofree float *u = g_new0 (float, count), *v = g_new0 (float, count);

  layout.stride = layout.width;
  for (int i = 0; i < count; i++) {
    int column = i % layout.width, row = i / layout.width;
    MotionVec2 vector =
        motion ((column + 0.5f) * step - 0.5f, (row + 0.5f) * step - 0.5f);

    u[i] = vector.x;
    v[i] = vector.y;
  }

  MotionField *field = motion_field_new_from_planes (&layout, u, v, u, NULL);
  ck_assert (motion_painter_draw_field (sheet.painter, field, scale,
      alone ? white : clear, alone ? 1 : 0.7f, NULL));
  motion_field_unref (field);
}

static MotionVec2
whirl (float x, float y)
{
  return x == 5 ? (MotionVec2){ 3e38f, -3e38f }
                : (MotionVec2){ 20 - y, x - 30 };
}

START_TEST (a_fine_field_is_coloured_pixel_by_pixel)
{
  for (int variant = 0; variant < (int) G_N_ELEMENTS (sizes); variant++) {
    begin (&formats[_i], sizes[variant][0], sizes[variant][1], variant);
    draw_cells (1, whirl, 25, variant / 2 == 1);
    for (int y = 0; y < sheet.image.height; y++) {
      for (int x = 0; x < sheet.image.width; x++)
        expect_vector (x, y, whirl (x, y), 25, variant / 2 == 1);
    }
    finish_and_check (0.6);
  }
}
END_TEST

/* Its colour is linear in x and y, which a spline reproduces, and constant
 * where the outermost cells are repeated. */
static MotionVec2
slope (float x, float y)
{
  return (MotionVec2){ 0, -CLAMP (x, 16, 64) - 2 * CLAMP (y, 16, 48) };
}

START_TEST (cells_of_any_size_land_in_their_place)
{
  for (int i = 0; i < 6; i++) {
    float step = (const float[]){ 0.37f, 0.95f, 1.5f, 2, 3.3f, 4 }[i];

    begin (&formats[_i], MAX_WIDTH, MAX_HEIGHT, i);
    draw_cells (step, slope, 160, false);
    for (int y = 0; y < MAX_HEIGHT; y++) {
      for (int x = 0; x < MAX_WIDTH; x++)
        expect_vector (x, y, slope (x, y), 160, false);
    }
    /* Its bends are rounded off; a pixel's shift would be 1.1 or 2.2 more. */
    finish_and_check (0.6 + 0.7 * fmax (step, 2));
  }
}
END_TEST

static MotionVec2
spike (float x, float y)
{
  return (MotionVec2){ x == 35.5f && y == 35.5f, 0 };
}

/* Linear interpolation would bend by an eighth of the height at the cell. */
START_TEST (a_coarse_field_has_no_creases)
{
  int across[MAX_HEIGHT], down[MAX_HEIGHT];

  begin (&formats[0], MAX_WIDTH, MAX_HEIGHT, 0);
  draw_cells (8, spike, 1, true);
  motion_painter_finish (sheet.painter);
  for (int i = 0; i < MAX_HEIGHT; i++) {
    across[i] = 255 - sheet.planes[0][35][i];
    down[i] = 255 - sheet.planes[0][i][35];
  }
  ck_assert_int_gt (across[35], 100);
  for (int i = 1; i < MAX_HEIGHT - 1; i++) {
    ck_assert_int_eq (across[i], across[71 - i]);
    ck_assert_int_eq (across[i], down[i]);
    ck_assert_int_lt (
        ABS (across[i - 1] - 2 * across[i] + across[i + 1]), across[35] / 14);
  }
}
END_TEST

START_TEST (far_ends_are_cut_off_and_others_left_out)
{
  const float far = (const float[]){ 1e4f, 1e9f, 3e38f }[_i];
  const float bad = (const float[]){ NAN, INFINITY, -INFINITY }[_i];
  const MotionVec2 inside = { 30, 20 };
  MotionImage mask = motion_image_gray8 (sheet.before[0][0], 9, 9, 9);

  begin (&formats[2], MAX_WIDTH, MAX_HEIGHT, 0);
  motion_painter_draw_line (sheet.painter, (MotionVec2){ -far, 50.3f },
      (MotionVec2){ far, 50.3f }, 3, white);
  expect_line ((MotionVec2){ -99, 50.3f }, (MotionVec2){ 99, 50.3f }, 3, white);
  motion_painter_draw_line (
      sheet.painter, (MotionVec2){ 30 + far, 20 - far / 2 }, inside, 3, white);
  expect_line ((MotionVec2){ 130, -30 }, inside, 3, white);

  motion_painter_draw_line (sheet.painter, (MotionVec2){ far, -far },
      (MotionVec2){ far, far }, 3, white);
  motion_painter_draw_line (
      sheet.painter, inside, (MotionVec2){ bad, 5 }, 3, white);
  motion_painter_draw_line (sheet.painter, inside, inside, bad, white);
  motion_painter_draw_line (sheet.painter, inside, inside, -0.5f, white);
  motion_painter_draw_rect (sheet.painter, (MotionRect){ 5, 5, bad, 9 }, white);
  motion_painter_draw_rect (sheet.painter, (MotionRect){ 9, 9, -5, 9 }, white);
  ck_assert (motion_painter_draw_mask (
      sheet.painter, &mask, _i ? G_MAXINT : 3, G_MININT, white, NULL));
  finish_and_check (1.5);
}
END_TEST

START_TEST (order_holds_across_batches_and_fields)
{
  uint8_t solid[MAX_WIDTH];
  MotionImage mask = motion_image_gray8 (
      memset (solid, 255, sizeof solid), MAX_WIDTH, MAX_HEIGHT, 0);
  const MotionColor blue = { 0, 0, 1, 1 };

  begin (&formats[9], MAX_WIDTH, MAX_HEIGHT, 0);
  for (int i = 0; i < 200; i++)
    ck_assert (motion_painter_draw_mask (
        sheet.painter, &mask, 0, 0, i < 199 ? white : blue, NULL));
  draw_cells (1, whirl, 25, false);
  for (int i = 0; i < MAX_WIDTH * MAX_HEIGHT; i++) {
    int x = i % MAX_WIDTH, y = i / MAX_WIDTH;

    expect (x, y, blue, 1);
    expect_vector (x, y, whirl (x, y), 25, false);
  }
  for (int i = 0; i < 40000; i++) {
    int x = i / 1000, y = i / 25 % 40;
    MotionColor color = { i % 5 / 5.0f, i % 3 / 3.0f, 0, 1 };

    motion_painter_draw_line (
        sheet.painter, (MotionVec2){ x, y }, (MotionVec2){ x, y }, 1, color);
    expect (x, y, color, 1);
  }
  finish_and_check (0.6);
}
END_TEST

START_TEST (threads_do_not_change_a_bit)
{
  static uint8_t alone[sizeof sheet.planes];

  for (int variant = 1; variant <= 3; variant += 2) {
    memcpy (alone, sheet.planes, sizeof alone);
    begin (&formats[4], MAX_WIDTH, MAX_HEIGHT, variant);
    draw_cells (4, whirl, 25, false);
    for (int kind = 0; kind < 30; kind++)
      draw_random_line (kind);
    motion_painter_finish (sheet.painter);
  }
  ck_assert (memcmp (alone, sheet.planes, sizeof alone) == 0);
}
END_TEST

START_TEST (a_reset_leaves_nothing_behind)
{
  begin (&formats[2], MAX_WIDTH, MAX_HEIGHT, 0);
  motion_painter_draw_rect (sheet.painter, (MotionRect){ 0, 0, 99, 99 }, white);
  motion_painter_reset (sheet.painter);
  begin (&formats[9], 20, 10, 0);
  draw_random_line (1);
  finish_and_check (1.5);
}
END_TEST

START_TEST (faults_are_named)
{
  g_autoptr (MotionPainter) painter = motion_painter_new ();
  MotionField *field =
      motion_field_new_from_vectors (&(MotionVec2){ 1, 1 }, 1, 1, NULL);
  GError *error = NULL;

  begin (&formats[2], 2, 1, 0);
  ck_assert (
      !motion_painter_draw_field (sheet.painter, field, 1, clear, 1, &error));
  assert_error_mentions (&error, "1x1 frame");
  begin (&formats[2], 1, 1, 0);
  ck_assert (
      !motion_painter_draw_field (sheet.painter, field, NAN, clear, 1, &error));
  assert_error_mentions (&error, "scale");
  ck_assert (!motion_painter_draw_mask (
      sheet.painter, &sheet.image, 0, 0, white, &error));
  assert_error_mentions (&error, "grey");
  finish_and_check (0);
  motion_field_unref (field);

  sheet.image.channels[1].x_shift = 2;
  ck_assert (
      !motion_painter_begin (painter, &sheet.image, &sheet.params, &error));
  assert_error_mentions (&error, "subsampled");
  sheet.params.kr = NAN;
  ck_assert (
      !motion_painter_begin (painter, &sheet.image, &sheet.params, &error));
  assert_error_mentions (&error, "kr");
  sheet.image.depth = 0;
  ck_assert (
      !motion_painter_begin (painter, &sheet.image, &sheet.params, &error));
  assert_error_mentions (&error, "depth");
}
END_TEST

static void
set_up (void)
{
  sheet.painter = motion_painter_new ();
}

static void
tear_down (void)
{
  motion_painter_free (sheet.painter);
}

void
add_tests (TCase *tests)
{
  const int n_formats = G_N_ELEMENTS (formats);

  tcase_add_checked_fixture (tests, set_up, tear_down);
  tcase_add_loop_test (tests, shapes_are_right_in_every_format, 0, n_formats);
  tcase_add_loop_test (
      tests, a_fine_field_is_coloured_pixel_by_pixel, 0, n_formats);
  tcase_add_loop_test (
      tests, cells_of_any_size_land_in_their_place, 0, n_formats);
  tcase_add_test (tests, a_coarse_field_has_no_creases);
  tcase_add_loop_test (tests, far_ends_are_cut_off_and_others_left_out, 0, 3);
  tcase_add_test (tests, order_holds_across_batches_and_fields);
  tcase_add_test (tests, threads_do_not_change_a_bit);
  tcase_add_test (tests, a_reset_leaves_nothing_behind);
  tcase_add_test (tests, faults_are_named);
}
