/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "core/cpu.h"

#ifdef __x86_64__
#define SIMD_NAME "avx2"
#define SIMD_RUNS \
  (__builtin_cpu_supports ("avx2") && __builtin_cpu_supports ("fma"))
#else
#define SIMD_NAME "neon"
#define SIMD_RUNS true
#endif

#include <pthread.h>

static MotionCpu chosen;

static void
choose (void)
{
  const char *wanted = g_getenv ("MOTION_CPU");
  bool force_scalar = g_strcmp0 (wanted, "scalar") == 0;

  if (wanted && *wanted && !force_scalar && !g_str_equal (wanted, SIMD_NAME))
    g_message ("Ignoring MOTION_CPU=%s: it takes scalar or " SIMD_NAME, wanted);

  if (!force_scalar && SIMD_RUNS)
    chosen =
        MOTION_CPU_SELECT (MOTION_CPU_SIMD, MOTION_CPU_SCALAR, MOTION_CPU_SIMD);
}

MotionCpu
motion_cpu (void)
{
  static pthread_once_t once = PTHREAD_ONCE_INIT;

  pthread_once (&once, choose);
  return chosen;
}

const char *
motion_cpu_name (void)
{
  return motion_cpu () == MOTION_CPU_SIMD ? SIMD_NAME : "scalar";
}
