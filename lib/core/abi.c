/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Programs allocate the public structs and index arrays of them, so their sizes
 * can never change: a new field comes out of `reserved`. */

#include <motion/assimilation.h>
#include <motion/board.h>
#include <motion/calibrator.h>
#include <motion/dense_flow.h>
#include <motion/egomotion.h>
#include <motion/farneback.h>
#include <motion/field.h>
#include <motion/field_filter.h>
#include <motion/foreground.h>
#include <motion/image.h>
#include <motion/kalman.h>
#include <motion/marker.h>
#include <motion/painter.h>
#include <motion/particle_filter.h>
#include <motion/particle_tracker.h>
#include <motion/point_tracker.h>
#include <motion/random.h>
#include <motion/record.h>
#include <motion/results.h>
#include <motion/stabilizer.h>
#include <motion/steady.h>

#if GLIB_SIZEOF_VOID_P == 8
G_STATIC_ASSERT (sizeof (MotionAssimilationParams) == 96);
G_STATIC_ASSERT (sizeof (MotionBoard) == 96);
G_STATIC_ASSERT (sizeof (MotionBoardCorner) == 32);
G_STATIC_ASSERT (sizeof (MotionBox) == 112);
G_STATIC_ASSERT (sizeof (MotionCalibration) == 440);
G_STATIC_ASSERT (sizeof (MotionCamera) == 192);
G_STATIC_ASSERT (sizeof (MotionCameraMotion) == 128);
G_STATIC_ASSERT (sizeof (MotionCameraMotionSummary) == 64);
G_STATIC_ASSERT (sizeof (MotionChannel) == 32);
G_STATIC_ASSERT (sizeof (MotionColor) == 16);
G_STATIC_ASSERT (sizeof (MotionDenseFlowParams) == 64);
G_STATIC_ASSERT (sizeof (MotionEgomotionParams) == 56);
G_STATIC_ASSERT (sizeof (MotionExtendedProcess) == 64);
G_STATIC_ASSERT (sizeof (MotionExtendedSensor) == 88);
G_STATIC_ASSERT (sizeof (MotionFarnebackParams) == 64);
G_STATIC_ASSERT (sizeof (MotionFieldFilterParams) == 64);
G_STATIC_ASSERT (sizeof (MotionFieldLayout) == 48);
G_STATIC_ASSERT (sizeof (MotionFieldSummary) == 32);
G_STATIC_ASSERT (sizeof (MotionForegroundParams) == 64);
G_STATIC_ASSERT (sizeof (MotionImage) == 184);
G_STATIC_ASSERT (sizeof (MotionInnovation) == 48);
G_STATIC_ASSERT (sizeof (MotionLinearProcess) == 64);
G_STATIC_ASSERT (sizeof (MotionLinearSensor) == 64);
G_STATIC_ASSERT (sizeof (MotionMarkerDetection) == 72);
G_STATIC_ASSERT (sizeof (MotionMarkerSize) == 16);
G_STATIC_ASSERT (sizeof (MotionMarkerTrackerParams) == 128);
G_STATIC_ASSERT (sizeof (MotionPainterParams) == 32);
G_STATIC_ASSERT (sizeof (MotionParticle) == 32);
G_STATIC_ASSERT (sizeof (MotionParticleFilterParams) == 64);
G_STATIC_ASSERT (sizeof (MotionParticleTrackerParams) == 64);
G_STATIC_ASSERT (sizeof (MotionPoint) == 80);
G_STATIC_ASSERT (sizeof (MotionPointTrackerParams) == 64);
G_STATIC_ASSERT (sizeof (MotionPose) == 560);
G_STATIC_ASSERT (sizeof (MotionRandom) == 64);
G_STATIC_ASSERT (sizeof (MotionRecord) == 160);
G_STATIC_ASSERT (sizeof (MotionRect) == 16);
G_STATIC_ASSERT (sizeof (MotionStabilizerParams) == 72);
G_STATIC_ASSERT (sizeof (MotionSteadyParams) == 128);
G_STATIC_ASSERT (sizeof (MotionTransform) == 56);
G_STATIC_ASSERT (sizeof (MotionVec2) == 8);
#endif
