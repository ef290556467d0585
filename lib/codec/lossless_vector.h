/* The vector of samples in which the SIMD audio coders' templates are written. */
#pragma once

#include "base/simd.h"

#define WIDTH (PIT_ARCH_X86 ? 32 : 16)
#define WORDS (WIDTH / 2)

typedef guint16 Words __attribute__((vector_size(WIDTH)));
typedef gint16 SignedWords __attribute__((vector_size(WIDTH)));
/* At any sample's address. With memcpy(), GCC works out each address anew on aarch64. */
typedef guint16 LooseWords __attribute__((vector_size(WIDTH), aligned(2), may_alias));

PIT_INLINE_SIMD Words load_words(const guint16 *from)
{
    return *(const LooseWords *)from;
}

PIT_INLINE_SIMD void store_words(guint16 *to, Words words)
{
    *(LooseWords *)to = words;
}
