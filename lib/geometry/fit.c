/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "geometry/fit.h"

#include "core/scalar.h"
#include "linalg/matrix.h"

#include <string.h>

#define TERMS MOTION_FIT_TERMS

/* A prior on how far each term moves the corners, in half diagonals. It only
 * decides what the correspondences leave open. */
#define PRIOR_SHIFT 1.0
#define PRIOR_DEFORMATION 0.1

/* No camera changes the scale of a corner by more between two frames. */
#define MAX_ZOOM 2.0

/* A model's parameters, as directions among the entries of H - I. */
typedef struct {
  int size;
  double directions[TERMS][TERMS];
} Basis;

static const Basis bases[] = {
  [MOTION_WARP_HOMOGRAPHY] = { 8,
      { { [2] = 1 }, { [5] = 1 }, { [0] = 1 }, { [1] = 1 }, { [3] = 1 },
          { [4] = 1 }, { [6] = 1 }, { [7] = 1 } } },
  [MOTION_WARP_AFFINE] = { 6,
      { { [2] = 1 }, { [5] = 1 }, { [0] = 1 }, { [1] = 1 }, { [3] = 1 },
          { [4] = 1 } } },
  [MOTION_WARP_SIMILARITY] = { 4,
      { { [2] = 1 }, { [5] = 1 }, { [0] = 1, [4] = 1 },
          { [1] = -1, [3] = 1 } } },
  [MOTION_WARP_TRANSLATION] = { 2, { { [2] = 1 }, { [5] = 1 } } },
};

void
motion_correspondences_loosen (MotionCorrespondence *out,
    const MotionCorrespondence *in, int count, float tolerance)
{
  for (int i = 0; i < count; i++) {
    out[i] = in[i];
    out[i].information =
        motion_information_within (in[i].information, tolerance);
  }
}

float
motion_fit_agreement (const double h[9], const MotionCorrespondence *pairs,
    int count, float *agreement)
{
  float m[9], sum = 0;

  for (int i = 0; i < 9; i++)
    m[i] = (float) h[i];
  for (int i = 0; i < count; i++) {
    MotionVec2 p = pairs[i].from, q = pairs[i].to;
    MotionSymmetric2 w = pairs[i].information;
    /* The miss times the depth, which saves a division. */
    float depth = m[6] * p.x + m[7] * p.y + m[8];
    float x = m[0] * p.x + m[1] * p.y + m[2] - q.x * depth,
          y = m[3] * p.x + m[4] * p.y + m[5] - q.y * depth;
    float half = MOTION_HALF_AGREEMENT * depth * depth;

    agreement[i] = half / (half + x * (w.xx * x + 2 * w.xy * y) + w.yy * y * y);
    sum += pairs[i].vote * agreement[i];
  }
  return sum;
}

/* With p = (x, y, 1) and A = [I | -to], the direct linear transform is
 * A (H - I) p = to - from. Its normal matrix is the sum of the Kronecker
 * products (A' W A) x (p p'), and each factor has six distinct entries. */
void
motion_fit_init (MotionFit *fit, MotionVec2 corner,
    const MotionCorrespondence *pairs, int count, const float *agreement)
{
  static const int entry[3][3] = { { 0, 1, 2 }, { 1, 3, 4 }, { 2, 4, 5 } };
  double products[6][6] = { 0 }, right[3][3] = { 0 };

  for (int i = 0; i < count; i++) {
    double weight =
        pairs[i].vote * (agreement ? motion_square (agreement[i]) : 1);
    double x = pairs[i].from.x, y = pairs[i].from.y;
    double u = pairs[i].to.x, v = pairs[i].to.y;
    double xx = weight * pairs[i].information.xx,
           xy = weight * pairs[i].information.xy,
           yy = weight * pairs[i].information.yy;
    double xz = -(xx * u + xy * v), yz = -(xy * u + yy * v);
    const double outer[6] = { xx, xy, xz, yy, yz, -(xz * u + yz * v) };
    const double inner[6] = { x * x, x * y, x, y * y, y, 1 };
    const double pull[3] = { xx * (u - x) + xy * (v - y),
      xy * (u - x) + yy * (v - y), xz * (u - x) + yz * (v - y) };

    for (int a = 0; a < 6; a++) {
      for (int b = 0; b < 6; b++)
        products[a][b] += outer[a] * inner[b];
    }
    for (int a = 0; a < 3; a++) {
      right[a][0] += pull[a] * x;
      right[a][1] += pull[a] * y;
      right[a][2] += pull[a];
    }
  }

  double radius = hypotf (corner.x, corner.y);

  fit->corner = corner;
  for (int a = 0; a < TERMS; a++) {
    double prior = a % 3 == 2 ? PRIOR_SHIFT * radius
                              : PRIOR_DEFORMATION / (a < 6 ? 1 : radius);

    for (int b = 0; b < TERMS; b++)
      fit->matrix[a * TERMS + b] =
          products[entry[a / 3][b / 3]][entry[a % 3][b % 3]];
    fit->matrix[a * TERMS + a] += 1 / (prior * prior);
    fit->vector[a] = right[a / 3][a % 3];
  }
}

static MotionVec2
nth_corner (const MotionFit *fit, int n)
{
  return (MotionVec2){ n & 1 ? fit->corner.x : -fit->corner.x,
    n & 2 ? fit->corner.y : -fit->corner.y };
}

double
motion_fit_distance (const MotionFit *fit, const double a[9], const double b[9])
{
  double sum = 0;

  for (int n = 0; n < 4; n++) {
    MotionVec2 p = motion_warp_point (a, nth_corner (fit, n)),
               q = motion_warp_point (b, nth_corner (fit, n));

    sum += motion_square (p.x - q.x) + motion_square (p.y - q.y);
  }
  return sqrt (sum / 4);
}

/* The local change of area is det (H) / depth^3. */
static bool
is_plausible (const MotionFit *fit, const double h[9])
{
  for (int n = 0; n < 4; n++) {
    MotionVec2 p = nth_corner (fit, n);
    double depth = h[6] * p.x + h[7] * p.y + 1;
    double area = motion_warp_determinant (h) / (depth * depth * depth);

    if (!(depth > 0 && area < MAX_ZOOM * MAX_ZOOM &&
            area > 1 / (MAX_ZOOM * MAX_ZOOM)))
      return false;
  }
  return true;
}

/* The root mean of trace (J inverse (L L') J') over the corners. */
static double
corner_deviation (const MotionFit *fit, const Basis *basis, const double *l)
{
  double sum = 0;

  for (int n = 0; n < 4; n++) {
    MotionVec2 p = nth_corner (fit, n);
    const double jacobian[2][TERMS] = {
      { p.x, p.y, 1, 0, 0, 0, -p.x * p.x, -p.x * p.y },
      { 0, 0, 0, p.x, p.y, 1, -p.y * p.x, -p.y * p.y },
    };

    for (int axis = 0; axis < 2; axis++) {
      double row[TERMS];

      motion_matrix_multiply (row, (const double *) basis->directions,
          jacobian[axis], basis->size, TERMS, 1);
      motion_cholesky_whiten (l, basis->size, row);
      sum += motion_dot (row, row, basis->size);
    }
  }
  return sqrt (sum / 4);
}

bool
motion_fit_solve (
    const MotionFit *fit, MotionWarpModel model, double h[9], double *deviation)
{
  const Basis *basis = &bases[model];
  const double *directions = (const double *) basis->directions;
  double l[TERMS * TERMS] = { 0 }, product[TERMS * TERMS], solution[TERMS];
  double warp[9] = { 0 };

  motion_matrix_add_sandwich (
      l, directions, fit->matrix, basis->size, TERMS, product);
  if (!motion_cholesky (l, basis->size))
    return false;

  motion_matrix_multiply (
      solution, directions, fit->vector, basis->size, TERMS, 1);
  motion_cholesky_solve (l, basis->size, solution);
  motion_matrix_multiply (warp, solution, directions, 1, basis->size, TERMS);
  for (int i = 0; i < 9; i += 4)
    warp[i] += 1;
  if (!is_plausible (fit, warp))
    return false;

  memcpy (h, warp, sizeof warp);
  if (deviation)
    *deviation = corner_deviation (fit, basis, l);
  return true;
}
