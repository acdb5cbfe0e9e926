/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "gstmotionelements.h"

#include <gst/motion/motion.h>

static gboolean
plugin_init (GstPlugin *plugin)
{
  gboolean registered = TRUE;

  gst_motion_init ();
  registered &= GST_ELEMENT_REGISTER (lkflow, plugin);
  registered &= GST_ELEMENT_REGISTER (farnebackflow, plugin);
  registered &= GST_ELEMENT_REGISTER (assimflow, plugin);
  registered &= GST_ELEMENT_REGISTER (cameramotion, plugin);
  registered &= GST_ELEMENT_REGISTER (motiondetect, plugin);
  registered &= GST_ELEMENT_REGISTER (kalmansmooth, plugin);
  registered &= GST_ELEMENT_REGISTER (particletrack, plugin);
  registered &= GST_ELEMENT_REGISTER (motionstabilize, plugin);
  registered &= GST_ELEMENT_REGISTER (motionoverlay, plugin);
  registered &= GST_ELEMENT_REGISTER (motionenc, plugin);
  registered &= GST_ELEMENT_REGISTER (motionimport, plugin);
  registered &= GST_ELEMENT_REGISTER (motiontestsrc, plugin);
  return registered;
}

GST_PLUGIN_DEFINE (GST_VERSION_MAJOR, GST_VERSION_MINOR, motion,
    "Optical flow, tracking and smoothing", plugin_init, VERSION, "LGPL",
    PACKAGE, "Unknown package origin")
