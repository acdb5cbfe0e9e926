/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tracker/appearance/correlation.h"

/* The standard deviation of the ideal peak, in cells. */
#define PEAK_WIDTH 1.0f

/* The view's window is flat to this share of the way out. */
#define VIEW_FLAT 0.6f

/* The filter fades out between these multiples of the target's box. */
#define SUPPORT_FLAT 0.5f
#define SUPPORT_REACH 1.3f

/* Frequencies with less than this share of the mean power are not whitened. */
#define POWER_FLOOR 0.3f
#define POWER_RATE 0.05f

/* The share of the filter that is forgotten with each update. */
#define DECAY 0.02f

/* A part of the target with its surroundings' colours still counts this much.
 */
#define LEAST_RELIABILITY 0.02f

/* Steps of descent on the first frame, where the filter starts from zero. */
#define FIRST_STEPS 10

/* The slowest template clings to the first frame, the only one whose box is
 * known to be right. */
static const struct {
  float rate; /* The share of it that an update replaces. */
  bool even_start; /* Whether the first updates are averaged evenly. */
  float share; /* Of the error. */
} templates[MOTION_TEMPLATES] = {
  { 1, true, 0.1f },
  { 0.05f, true, 0.5f },
  { 0.01f, false, 0.4f },
};

static MotionFourierAxis
support_axis (float extent)
{
  float reach = SUPPORT_REACH * extent / 2;

  return (MotionFourierAxis){ MIN (2 * (int) reach, MOTION_GRID), 1,
    SUPPORT_FLAT * extent / 2, reach };
}

void
motion_correlation_init (MotionCorrelation *self,
    const MotionAppearanceKernels *kernels, MotionVec2 extent)
{
  const float half = MOTION_GRID / 2.0f;
  MotionFourierAxis view = { MOTION_GRID, 1, VIEW_FLAT * half, half };
  MotionFourierAxis response = { MOTION_RESPONSE_SIDE, 0.5f, half, 2 * half };
  MotionFourierAxis across = support_axis (extent.x),
                    down = support_axis (extent.y);

  self->kernels = kernels;
  motion_fourier_init (&self->from_view, MOTION_FOURIER_FORWARD, view, view);
  motion_fourier_init (&self->to_support, MOTION_FOURIER_INVERSE, across, down);
  motion_fourier_init (
      &self->from_support, MOTION_FOURIER_FORWARD, across, down);
  motion_fourier_init (
      &self->to_response, MOTION_FOURIER_INVERSE_MONO, response, response);

  for (int k = 0; k < MOTION_FREQUENCIES; k++) {
    int x = k % MOTION_BAND_ACROSS - (MOTION_BAND - 1),
        y = k / MOTION_BAND_ACROSS;
    self->desired[k] = 2 * (float) G_PI * motion_square (PEAK_WIDTH) *
        expf (-2 * motion_square ((float) G_PI * PEAK_WIDTH / MOTION_GRID) *
            (x * x + y * y));
  }
}

static void
correlate (const MotionCorrelation *self, MotionMonoSpectrum out,
    const MotionSpectrum filter, const MotionSpectrum sample)
{
  self->kernels->correlate (
      out, filter, sample, MOTION_FREQUENCIES, MOTION_CHANNELS);
}

static void
accumulate (const MotionCorrelation *self, MotionSpectrum sum, float keep,
    const MotionSpectrum sample, const MotionMonoSpectrum factors)
{
  self->kernels->accumulate (
      sum, keep, sample, factors, MOTION_FREQUENCIES, MOTION_CHANNELS);
}

static void
transform (MotionCorrelation *self, const MotionFourier *fourier, float *out,
    const float *in)
{
  motion_fourier_run (fourier, self->kernels, out, in, self->space);
}

void
motion_correlation_apply (MotionCorrelation *self)
{
  MotionMonoSpectrum response;

  transform (self, &self->from_view, self->sample, self->cells);
  correlate (self, response, self->filter, self->sample);
  transform (self, &self->to_response, &self->response[0][0], response);
}

/* Catmull-Rom: a linear interpolation would put every peak on a sample. */
static float
cubic (const float values[4], float t)
{
  float a = values[0], b = values[1], c = values[2], d = values[3];
  float third = 3 * (b - c) + d - a, second = 2 * a - 5 * b + 4 * c - d;

  return b + 0.5f * t * (c - a + t * (second + t * third));
}

float
motion_correlation_read (const MotionCorrelation *self, MotionVec2 point)
{
  const float middle = (MOTION_RESPONSE_SIDE - 1) / 2.0f;
  float x = 2 * point.x + middle, y = 2 * point.y + middle, rows[4];

  if (!(motion_min (x, y) >= 1 && motion_max (x, y) < MOTION_RESPONSE_SIDE - 2))
    return 0;

  int left = (int) x, top = (int) y;
  for (int i = 0; i < 4; i++)
    rows[i] = cubic (&self->response[top - 1 + i][left - 1], x - left);
  return cubic (rows, y - top);
}

static float
rate_now (const MotionCorrelation *self, float rate, bool even_start)
{
  bool even = even_start || self->updates == 0;

  return even ? motion_max (rate, 1.0f / (self->updates + 1)) : rate;
}

static void
update_templates (MotionCorrelation *self, MotionVec2 point, float weight)
{
  MotionMonoSpectrum shift, factors;

  motion_fourier_shift (shift, point);
  for (int m = 0; m < MOTION_TEMPLATES; m++) {
    float rate =
        weight * rate_now (self, templates[m].rate, templates[m].even_start);

    for (int i = 0; i < 2 * MOTION_FREQUENCIES; i++)
      factors[i] = rate * shift[i];
    accumulate (self, self->templates[m], 1 - rate, self->sample, factors);
  }

  correlate (self, factors, self->sample, self->sample);
  for (int k = 0; k < MOTION_FREQUENCIES; k++)
    self->power[k] = motion_lerp (
        self->power[k], factors[2 * k], rate_now (self, POWER_RATE, true));
}

/* Weighing each frequency's error by the inverse of its power makes the problem
 * so well conditioned that one step of descent a frame keeps up. */
static void
find_whitening (const MotionCorrelation *self, float *whitening)
{
  float mean = 1;

  for (int k = 0; k < MOTION_FREQUENCIES; k++)
    mean += self->power[k] / MOTION_FREQUENCIES;
  for (int k = 0; k < MOTION_FREQUENCIES; k++)
    whitening[k] = 1 / (self->power[k] + POWER_FLOOR * mean);
}

/* One step of steepest descent within the support, with an exact line search,
 * on
 *
 *   E (f) = sum_m share_m sum_k whitening_k |y_k - <f_k, x_mk>|^2
 *
 * for the filter f, the templates x and the desired response y, at each
 * frequency k. It takes the share `pace` of that step. */
static void
descend (MotionCorrelation *self, const float *whitening,
    const float *reliability, float pace)
{
  MotionMonoSpectrum errors[MOTION_TEMPLATES], work;
  float slope = 0, curvature = 0;

  for (int m = 0; m < MOTION_TEMPLATES; m++) {
    float *error = errors[m];

    correlate (self, error, self->filter, self->templates[m]);
    for (int k = 0; k < MOTION_FREQUENCIES; k++) {
      float weight = templates[m].share * whitening[k];

      /* Conjugated, as the gradient needs it. */
      error[2 * k] = weight * (self->desired[k] - error[2 * k]);
      error[2 * k + 1] *= weight;
    }
    accumulate (self, self->direction, m > 0, self->templates[m], error);
  }
  transform (self, &self->to_support, self->cells, self->direction);
  for (int i = 0; i < self->to_support.columns * self->to_support.rows; i++)
    for (int c = 0; c < MOTION_CHANNELS; c++)
      self->cells[i * MOTION_CHANNELS + c] *= reliability[i];
  transform (self, &self->from_support, self->direction, self->cells);

  for (int m = 0; m < MOTION_TEMPLATES; m++) {
    correlate (self, work, self->direction, self->templates[m]);
    for (int k = 0; k < MOTION_FREQUENCIES; k++) {
      float real = work[2 * k], imaginary = work[2 * k + 1];
      float count = motion_fourier_multiplicity (k);

      slope +=
          count * (real * errors[m][2 * k] - imaginary * errors[m][2 * k + 1]);
      curvature += count * templates[m].share * whitening[k] *
          (real * real + imaginary * imaginary);
    }
  }

  for (int k = 0; k < MOTION_FREQUENCIES; k++) {
    work[2 * k] = pace * slope / (curvature + 1e-9f);
    work[2 * k + 1] = 0;
  }
  accumulate (self, self->filter, 1 - pace * DECAY, self->direction, work);
}

/* For each cell of the support, from the belief in it and its neighbours. */
static void
find_reliability (const MotionCorrelation *self, const MotionPalette *palette,
    MotionVec2 point, float *reliability)
{
  int columns = self->to_support.columns, rows = self->to_support.rows;

  for (int y = 0; y < rows; y++) {
    for (int x = 0; x < columns; x++) {
      MotionVec2 cell = { point.x + x - (columns - 1) / 2.0f,
        point.y + y - (rows - 1) / 2.0f };

      *reliability++ = LEAST_RELIABILITY +
          motion_square (motion_palette_belief_around (palette, cell));
    }
  }
}

void
motion_correlation_learn (MotionCorrelation *self, const MotionPalette *palette,
    MotionVec2 point, float weight)
{
  float whitening[MOTION_FREQUENCIES], reliability[MOTION_GRID * MOTION_GRID];

  find_reliability (self, palette, point, reliability);
  update_templates (self, point, weight);
  find_whitening (self, whitening);
  for (int step = 0; step < (self->updates ? 1 : FIRST_STEPS); step++)
    descend (self, whitening, reliability, weight);
  self->updates = MIN (self->updates + 1, 1000000);
}
