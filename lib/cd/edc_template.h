/* The EDC by carry-less multiplication, for any architecture that has it. */
#pragma once

#include "base/simd.h"
#include "cd/edc.h"

/* Multipliers that move a 16-byte block forward by so many bytes. */
static PitHalves by_16, by_64, by_128, by_256;

static guint64 reflected_power_of_x(int exponent)
{
    guint32 power = 1U << 31;

    while (exponent-- > 0)
        power = power >> 1 ^ (power & 1 ? PIT_EDC_POLYNOMIAL : 0);
    return (guint64)power << 1;
}

static PitHalves find_multipliers(int bytes)
{
    return (PitHalves){ reflected_power_of_x(8 * bytes + 32),
                        reflected_power_of_x(8 * bytes - 32) };
}

static gpointer fill_multipliers(G_GNUC_UNUSED gpointer unused)
{
    by_16 = find_multipliers(16);
    by_64 = find_multipliers(64);
    by_128 = find_multipliers(128);
    by_256 = find_multipliers(256);
    return NULL;
}

PIT_INLINE_CLMUL PitHalves load_block(const guint8 *bytes)
{
    PitHalves block;

    memcpy(&block, bytes, sizeof block);
    return block;
}

/* `blocks` stand for the 64 bytes before `bytes`. */
PIT_INLINE_CLMUL guint32 finish(const PitHalves blocks[4], const guint8 *bytes, gsize size)
{
    PitHalves block = blocks[0];
    guint8 rest[16];

    for (int i = 1; i < 4; i++)
        block = pit_fold(block, by_16) ^ blocks[i];
    for (; size >= 16; bytes += 16, size -= 16)
        block = pit_fold(block, by_16) ^ load_block(bytes);
    memcpy(rest, &block, sizeof rest);
    return pit_edc_update_c(pit_edc_update_c(0, rest, sizeof rest), bytes, size);
}

PIT_TARGET_CLMUL static guint32 update_folding(guint32 edc, const guint8 *bytes, gsize size)
{
    PitHalves blocks[4];

    if (size < 64)
        return pit_edc_update_c(edc, bytes, size);
    for (gsize i = 0; i < 4; i++)
        blocks[i] = load_block(bytes + 16 * i);
    blocks[0] ^= (PitHalves){ edc, 0 };
    for (bytes += 64, size -= 64; size >= 64; bytes += 64, size -= 64) {
        for (gsize i = 0; i < 4; i++)
            blocks[i] = pit_fold(blocks[i], by_64) ^ load_block(bytes + 16 * i);
    }
    return finish(blocks, bytes, size);
}
