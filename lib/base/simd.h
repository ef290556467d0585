/* For code that the AVX2 and the NEON kernels share. */
#pragma once

#include "base/bytes.h"
#include "base/cpu.h"

#if PIT_ARCH_X86
#include "base/x86.h"
#define PIT_TARGET_SIMD  PIT_TARGET_AVX2
#define PIT_TARGET_CLMUL PIT_TARGET_AVX2
#else
#include <arm_neon.h>
#define PIT_TARGET_SIMD
#ifdef __clang__
#define PIT_TARGET_CLMUL __attribute__((target("crypto")))
#else
#define PIT_TARGET_CLMUL __attribute__((target("+crypto")))
#endif
#endif

#define PIT_INLINE_SIMD  PIT_TARGET_SIMD PIT_ALWAYS_INLINE
#define PIT_INLINE_CLMUL PIT_TARGET_CLMUL PIT_ALWAYS_INLINE

typedef guint64 PitHalves __attribute__((vector_size(16)));

/* The sum of the carry-less products of like halves. It folds a block of a message onto later
 * bytes, which keeps the message's CRC. */
PIT_INLINE_CLMUL PitHalves pit_fold(PitHalves block, PitHalves by)
{
#if PIT_ARCH_X86
    return (PitHalves)(_mm_clmulepi64_si128((__m128i)block, (__m128i)by, 0x00) ^
                       _mm_clmulepi64_si128((__m128i)block, (__m128i)by, 0x11));
#else
    return (PitHalves)(vreinterpretq_u64_p128(vmull_p64(block[0], by[0])) ^
                       vreinterpretq_u64_p128(vmull_high_p64((poly64x2_t)block, (poly64x2_t)by)));
#endif
}
