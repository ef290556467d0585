/* Run-time choice of SIMD kernels. Each kernel table has an init function that takes a level, so
 * one machine can test every level it supports against plain C. */
#pragma once

#include <glib.h>

#if defined(__x86_64__)
#define PIT_ARCH_X86 1
#else
#define PIT_ARCH_X86 0
#endif

typedef enum {
    PIT_CPU_C,
    PIT_CPU_AVX2,   /* with BMI2, LZCNT, MOVBE and PCLMULQDQ: Haswell, Zen */
    PIT_CPU_AVX512, /* with VBMI2, GFNI and VPCLMULQDQ: Ice Lake, Zen 4 */
} PitCpuLevel;

#define PIT_AVX2_FEATURES "avx2,bmi,bmi2,lzcnt,movbe,popcnt,pclmul"
#define PIT_TARGET_AVX2   __attribute__((target(PIT_AVX2_FEATURES)))
#define PIT_TARGET_AVX512                                                                          \
    __attribute__((target(PIT_AVX2_FEATURES ",avx512f,avx512bw,avx512cd,avx512dq,avx512vl,"        \
                                            "avx512vbmi,avx512vbmi2,gfni,vpclmulqdq")))

PitCpuLevel pit_cpu_level(void);
const char *pit_cpu_level_name(PitCpuLevel level);

/* Defines `getter`, which returns a `Type` filled once by `init` for this machine. */
#define PIT_DEFINE_DISPATCH(Type, getter, init)                                                    \
    const Type *getter(void)                                                                       \
    {                                                                                              \
        static Type table;                                                                         \
        static gsize ready;                                                                        \
        if (g_once_init_enter(&ready)) {                                                           \
            init(&table, pit_cpu_level());                                                         \
            g_once_init_leave(&ready, 1);                                                          \
        }                                                                                          \
        return &table;                                                                             \
    }
