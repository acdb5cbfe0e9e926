/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* libmotion with no GStreamer: follows corners through frames in memory.
 *
 *   cc track_points.c $(pkg-config --cflags --libs motion-1.0) -lm */

#include <motion/point_tracker.h>

#include <math.h>
#include <stdio.h>

#define WIDTH 320
#define HEIGHT 240

/* Stands in for a camera: a pattern that moves by (1.5, -0.75) pixels a frame.
 */
static void
capture (uint8_t *pixels, int frame)
{
  for (int y = 0; y < HEIGHT; y++) {
    for (int x = 0; x < WIDTH; x++) {
      double u = x - 1.5 * frame, v = y + 0.75 * frame;

      *pixels++ = (uint8_t) (128 + 60 * sin (u / 5) * sin (v / 4) +
          50 * sin (u / 17 + v / 23));
    }
  }
}

static void
print_mean_motion (int frame, const MotionPoint *points, size_t n_points)
{
  double dx = 0, dy = 0;
  int followed = 0;

  for (size_t i = 0; i < n_points; i++) {
    followed += points[i].age > 0;
    dx += points[i].dx;
    dy += points[i].dy;
  }
  if (followed > 0)
    printf ("frame %d: %d points moved by %.2f, %.2f\n", frame, followed,
        dx / followed, dy / followed);
}

int
main (void)
{
  static uint8_t pixels[WIDTH * HEIGHT];
  MotionPointTracker *tracker = motion_point_tracker_new ();
  MotionPointTrackerParams params = motion_point_tracker_params_default ();
  g_autoptr (GError) error = NULL;

  params.max_points = 100;
  for (int frame = 0; frame < 5; frame++) {
    MotionImage image = motion_image_gray8 (pixels, WIDTH, HEIGHT, WIDTH);
    size_t n_points;

    capture (pixels, frame);
    if (!motion_point_tracker_process (tracker, &image, &params, &error)) {
      fprintf (stderr, "%s\n", error->message);
      break;
    }

    const MotionPoint *points =
        motion_point_tracker_get_points (tracker, &n_points);
    print_mean_motion (frame, points, n_points);
  }
  motion_point_tracker_free (tracker);
  return error != NULL;
}
