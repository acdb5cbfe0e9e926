/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <gst/motion/motion.h>

#define ELEMENT(name)                                                          \
  {                                                                            \
    gboolean gst_element_register_##name (GstPlugin *) __attribute__ ((weak)); \
    if (gst_element_register_##name)                                           \
      registered &= gst_element_register_##name (plugin);                      \
  }

static gboolean
plugin_init (GstPlugin *plugin)
{
  gboolean registered = TRUE;

  gst_motion_init ();
  ELEMENT (lkflow);
  ELEMENT (farnebackflow);
  ELEMENT (assimflow);
  ELEMENT (kalmansmooth);
  ELEMENT (particletrack);
  ELEMENT (motionoverlay);
  ELEMENT (motionenc);
  ELEMENT (motionimport);
  ELEMENT (motiontestsrc);
  return registered;
}

GST_PLUGIN_DEFINE (GST_VERSION_MAJOR, GST_VERSION_MINOR, motion,
    "Optical flow, tracking and smoothing", plugin_init, VERSION, "LGPL",
    PACKAGE, "Unknown package origin")
