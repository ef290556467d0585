/* Run-time choice of SIMD kernels. Each kernel table has an init function that takes a level, so
 * one machine can test every level it supports against plain C. */
#pragma once

#include <glib.h>

#if defined(__x86_64__)
#define PIT_ARCH_X86 1
#else
#define PIT_ARCH_X86 0
#endif
#if defined(__aarch64__) && G_BYTE_ORDER == G_LITTLE_ENDIAN
#define PIT_ARCH_ARM 1
#else
#define PIT_ARCH_ARM 0
#endif
#define PIT_HAS_SIMD (PIT_ARCH_X86 || PIT_ARCH_ARM)

typedef enum {
    PIT_CPU_C,
#if PIT_ARCH_ARM
    PIT_CPU_NEON,
    PIT_CPU_PMULL, /* which the Raspberry Pi 4 lacks */
    PIT_CPU_CLMUL = PIT_CPU_PMULL,
#else
    PIT_CPU_AVX2,    /* with BMI2, LZCNT, MOVBE and PCLMULQDQ: Haswell, Zen */
    PIT_CPU_VPCLMUL, /* carry-less multiplication of 256 bits: Zen 3, Alder Lake */
    PIT_CPU_AVX512,  /* with VBMI2 and GFNI: Ice Lake, Zen 4 */
    PIT_CPU_CLMUL = PIT_CPU_AVX2,
#endif
} PitCpuLevel;

#define PIT_AVX2_FEATURES  "avx2,bmi,bmi2,lzcnt,movbe,popcnt,pclmul"
#define PIT_TARGET_AVX2    __attribute__((target(PIT_AVX2_FEATURES)))
#define PIT_TARGET_VPCLMUL __attribute__((target(PIT_AVX2_FEATURES ",vpclmulqdq")))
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
