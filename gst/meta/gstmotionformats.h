/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

/* The formats that are read in place. GStreamer's tables do not say truly where
 * some other formats' samples lie. */
#define GST_MOTION_FORMATS                                                 \
  "I420, YV12, NV12, NV21, Y42B, Y444, YUY2, UYVY, P010_10LE, I420_10LE, " \
  "RGBx, BGRx, xRGB, xBGR, RGBA, BGRA, ARGB, ABGR, RGB, BGR, GRAY8, GRAY16_LE"
