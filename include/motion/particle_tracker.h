/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Follows objects by their appearance, each with a particle filter of its own.
 * It reads only the pixels near them, so its time does not depend on the size
 * of the frame. */

#pragma once

#include <motion/camera_motion.h>
#include <motion/image.h>
#include <motion/results.h>

G_BEGIN_DECLS

#define MOTION_PARTICLE_TRACKER_MAX_TARGETS 256
#define MOTION_PARTICLE_TRACKER_MAX_PARTICLES 50000
#define MOTION_PARTICLE_TRACKER_MAX_LAMBDA 10000

typedef enum {
  /* Correlation filters on gradients and colour, with a model of the target's
   * colours against its surroundings'. */
  MOTION_LIKELIHOOD_FUSED,
  /* The Bhattacharyya distance from the first frame's colour histogram. */
  MOTION_LIKELIHOOD_HISTOGRAM,
} MotionLikelihood;

typedef struct {
  /* For each target. One particle is not drawn at random: it is put on the
   * likeliest peak, and so keeps no second hypothesis. */
  int particles;
  /* A particle at distance D from the target's appearance weighs
   * exp (-lambda D^2). Higher trusts the picture more, and the motion less. */
  float lambda;
  float coast; /* Seconds that an unseen target is predicted, then lost. */
  MotionLikelihood likelihood; /* A target keeps the one it was added with. */
  uint32_t seed; /* With a target's id, it decides its random numbers. */
  uint32_t reserved[11];
} MotionParticleTrackerParams;

typedef struct MotionParticleTracker MotionParticleTracker;

MOTION_API MotionParticleTrackerParams motion_particle_tracker_params_default (
    void);

/* `params` may be NULL for the defaults. */
MOTION_API MotionParticleTracker *motion_particle_tracker_new (
    const MotionParticleTrackerParams *params, GError **error);
MOTION_API void motion_particle_tracker_free (MotionParticleTracker *tracker);

/* Forgets every target, and keeps the params.
 * Since: 1.1 */
MOTION_API void motion_particle_tracker_reset (MotionParticleTracker *tracker);

/* Applies from the next frame on; the targets stay. */
MOTION_API bool motion_particle_tracker_set_params (
    MotionParticleTracker *tracker, const MotionParticleTrackerParams *params,
    GError **error);

/* Starts to follow what `box` shows in `image`, which is the first frame or the
 * one last given to _update. Only the id, label and rect are read. Fails if the
 * id is negative or in use, or the rect is empty or wholly outside. */
MOTION_API bool motion_particle_tracker_add (MotionParticleTracker *tracker,
    const MotionImage *image, const MotionBox *box, GError **error);

/* As _add, for a detection that _confirm matched to no target. Until it has
 * been detected ten times, _drop_false_alarms may remove it.
 * Since: 1.1 */
MOTION_API bool motion_particle_tracker_add_tentative (
    MotionParticleTracker *tracker, const MotionImage *image,
    const MotionBox *detection, GError **error);

/* Whether there was such a target. */
MOTION_API bool motion_particle_tracker_remove (
    MotionParticleTracker *tracker, int32_t id);

/* Offers a detector's box in `image`, the frame last given to _update. Returns
 * the id of the target that it shows, or -1 if it shows a new object. A target
 * that was not TRACKED, or that three detections in a row show to have slipped,
 * starts again from the detection. An `image` that fails motion_image_check
 * changes nothing and gives -1; _add then names the fault. */
MOTION_API int32_t motion_particle_tracker_confirm (
    MotionParticleTracker *tracker, const MotionImage *image,
    const MotionBox *detection);

/* Call it once on each frame with detections, after offering them all. Removes
 * the tentative targets that the detector has missed on more than five such
 * frames for each detection, and returns how many.
 * Since: 1.1 */
MOTION_API size_t motion_particle_tracker_drop_false_alarms (
    MotionParticleTracker *tracker);

/* Tells how the camera moved between the frame last given to _update and the
 * next, so that the targets are expected where it takes them. After a cut they
 * may be anywhere. Fails, and changes nothing, unless `motion` passes
 * motion_camera_motion_check.
 * Since: 1.1 */
MOTION_API bool motion_particle_tracker_follow_camera (
    MotionParticleTracker *tracker, const MotionCameraMotion *motion,
    GError **error);

/* Follows every target into the next frame, `dt` seconds (above 0) later. With
 * a NULL `image`, as for a damaged frame, they are only predicted. */
MOTION_API bool motion_particle_tracker_update (MotionParticleTracker *tracker,
    const MotionImage *image, double dt, int threads, GError **error);

/* Every target, lost ones too, in the order of adding; and their particles.
 * Both belong to the tracker, and hold until it next changes. */
MOTION_API const MotionBox *motion_particle_tracker_get_boxes (
    const MotionParticleTracker *tracker, size_t *count);
MOTION_API const MotionParticle *motion_particle_tracker_get_particles (
    const MotionParticleTracker *tracker, size_t *count);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (
    MotionParticleTracker, motion_particle_tracker_free)

G_END_DECLS
