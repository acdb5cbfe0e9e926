/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Tells a thing from a ghost or a patch of light. */

#pragma once

#include "foreground/blobs.h"
#include "foreground/panorama.h"

/* Near 1 if the blob's outline is an edge in the frame alone, as a thing's is.
 * Near -1 if it is one in the model alone, as where a thing has left. Only what
 * borders on background counts, which is where `cover` is not above 0. With too
 * little of that, the result is 1. */
float motion_outline_contrast (const MotionBlobs *blobs, const MotionBlob *blob,
    const MotionPanorama *panorama, const MotionPlane *cover);

/* The correlation of the frame's steps along the blob's rows with the model's.
 */
float motion_texture_likeness (const MotionBlobs *blobs, const MotionBlob *blob,
    const MotionPanorama *panorama);
