/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Results read back from a file: JSON lines, CSV with named columns,
 * MOTChallenge text, or another format of docs/importing.md. A recording never
 * changes, so threads may share it. */

#pragma once

#include <motion/record.h>

G_BEGIN_DECLS

#define MOTION_RECORDING_MAX_BYTES (1 << 30)

/* Labels become GQuarks, which last as long as the process. */
#define MOTION_RECORDING_MAX_LABELS 4096
#define MOTION_RECORDING_MAX_LABEL_BYTES 255

typedef struct MotionRecording MotionRecording;

/* The content tells the format. Errors name the file, or `name`, and the line.
 * Since 1.1, `path` may be a folder with a file of labels for each frame. */
MOTION_API MotionRecording *motion_recording_load (
    const char *path, GError **error);
MOTION_API MotionRecording *motion_recording_parse (
    const void *data, size_t size, const char *name, GError **error);
MOTION_API void motion_recording_free (MotionRecording *recording);

/* What the reader had to assume, for the user to see. NULL ends the list, which
 * belongs to the recording. */
MOTION_API const char *const *motion_recording_get_warnings (
    const MotionRecording *recording);

/* One more than the last frame in the file. */
MOTION_API uint64_t motion_recording_get_length (
    const MotionRecording *recording);

/* The results of any frame, counted from 0; they last as long as the recording.
 * The size is 0 and the pts NaN where the file does not give them. Since 1.1,
 * results in fractions of the picture have a size of 1x1: a box is at x *
 * width, and a point, as ever, at (x + 0.5) * width - 0.5. */
MOTION_API MotionRecord motion_recording_get (
    const MotionRecording *recording, uint64_t frame);

/* Finds the frame whose pts is nearest, if it is within `tolerance` seconds. */
MOTION_API bool motion_recording_find (const MotionRecording *recording,
    double pts, double tolerance, uint64_t *frame);

/* The same for a frame's `time`. Since: 1.1 */
MOTION_API bool motion_recording_find_time (const MotionRecording *recording,
    double time, double tolerance, uint64_t *frame);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (MotionRecording, motion_recording_free)

G_END_DECLS
