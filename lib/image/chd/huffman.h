/* The Huffman codes of the hunk map and of the "huff" codec. */
#pragma once

#include "base/bits.h"

enum {
    PIT_CHD_MAP_SYMBOLS = 16,
    PIT_CHD_MAX_SYMBOLS = 256,
    PIT_CHD_MAX_CODE_LENGTH = 16,
};

/* `bytes` carry PIT_BITS_PADDING. A read past the end, or a bad code, sets `failed` for good. */
typedef struct {
    const guint8 *bytes;
    gsize size, position;
    gboolean failed;
} PitChdBits;

typedef struct {
    guint8 lengths[PIT_CHD_MAX_SYMBOLS];
    guint16 codes[PIT_CHD_MAX_SYMBOLS];
    /* For each length: its first code, how many it has, and their place in `by_code`. */
    struct {
        unsigned first, count, place;
    } levels[PIT_CHD_MAX_CODE_LENGTH + 1];
    guint8 by_code[PIT_CHD_MAX_SYMBOLS];
} PitChdCode;

/* Takes up to 32 bits. */
guint32 pit_chd_take_bits(PitChdBits *bits, unsigned count);
guint8 pit_chd_take_symbol(PitChdBits *bits, const PitChdCode *code);

void pit_chd_read_map_code(PitChdBits *bits, PitChdCode *code);
/* Makes a code for symbols that occur so often, and writes its description. */
void pit_chd_write_map_code(PitBitWriter *bits, const guint32 counts[PIT_CHD_MAP_SYMBOLS],
                            PitChdCode *code);

/* Decodes a hunk of the "huff" codec. */
gboolean pit_chd_huffman_expand(const guint8 *in, gsize in_size, guint8 *out, gsize size);
