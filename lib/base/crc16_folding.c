#include "base/crc16.h"

#include "base/simd.h"

PIT_INLINE_CLMUL PitHalves load_block(const guint8 *bytes)
{
    return (PitHalves){ pit_load_be64(bytes + 8), pit_load_be64(bytes) };
}

PIT_TARGET_CLMUL guint16 pit_crc16_update_folding(guint16 crc, const guint8 *bytes, gsize size)
{
    /* x^128 and x^192 modulo the polynomial, which move a block's halves forward by 16 bytes. */
    const PitHalves by_16 = { 0xaefc, 0x650b };
    guint8 rest[16];

    if (size < 32)
        return pit_crc16_update_c(crc, bytes, size);

    PitHalves block = load_block(bytes) ^ (PitHalves) { 0, (guint64)crc << 48 };
    for (bytes += 16, size -= 16; size >= 16; bytes += 16, size -= 16)
        block = pit_fold(block, by_16) ^ load_block(bytes);
    pit_store_be64(rest, block[1]);
    pit_store_be64(rest + 8, block[0]);
    return pit_crc16_update_c(pit_crc16_update_c(0, rest, sizeof rest), bytes, size);
}
