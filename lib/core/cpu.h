/* SPDX-License-Identifier: LGPL-2.1-or-later */

#pragma once

#include <motion/core.h>

/* Which table of kernels to use. SIMD is AVX2 with FMA on x86-64, and NEON on
 * AArch64. */
typedef enum {
  MOTION_CPU_SCALAR,
  MOTION_CPU_SIMD,
} MotionCpu;

/* The best that this CPU runs and MOTION_CPU allows. */
MotionCpu motion_cpu (void);

/* Picks between a module's two tables. Other architectures have only one. */
#ifdef MOTION_HAVE_SIMD
#define MOTION_CPU_SELECT(cpu, scalar, simd) \
  ((cpu) == MOTION_CPU_SIMD ? (simd) : (scalar))
#else
#define MOTION_CPU_SELECT(cpu, scalar, simd) (scalar)
#endif
