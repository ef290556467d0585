/* Shorthands for the x86 kernels. */
#pragma once

#include <immintrin.h>

#include "base/bytes.h"
#include "base/cpu.h"

#define PIT_INLINE_AVX2   PIT_TARGET_AVX2 PIT_ALWAYS_INLINE
#define PIT_INLINE_AVX512 PIT_TARGET_AVX512 PIT_ALWAYS_INLINE

PIT_INLINE_AVX2 __m128i load128(const void *from)
{
    return _mm_loadu_si128(from);
}

PIT_INLINE_AVX2 void store128(void *to, __m128i value)
{
    _mm_storeu_si128(to, value);
}

PIT_INLINE_AVX2 __m256i load256(const void *from)
{
    return _mm256_loadu_si256(from);
}

PIT_INLINE_AVX2 void store256(void *to, __m256i value)
{
    _mm256_storeu_si256(to, value);
}
