#include "codec/x86/lossless.h"

#include "codec/lossless_decode_template.h"

PIT_INLINE_AVX2 guint64 count_leading_zeros(guint64 bits)
{
    return _lzcnt_u64(bits);
}

PIT_INLINE_AVX2 Words running_sums(Words x, Words *carry)
{
    x += (Words)_mm256_slli_si256((__m256i)x, 2);
    x += (Words)_mm256_slli_si256((__m256i)x, 4);
    x += (Words)_mm256_slli_si256((__m256i)x, 8);

    const __m256i totals = _mm256_shuffle_epi8((__m256i)x, _mm256_set1_epi16(0x0f0e));
    x += (Words)_mm256_permute2x128_si256(totals, totals, 0x08);
    x += *carry;
    *carry += (Words)totals + (Words)_mm256_permute2x128_si256(totals, totals, 0x01);
    return x;
}

PIT_INLINE_AVX2 void join_16(const Channel *left, const Channel *side, gsize t, guint8 *pcm)
{
    const __m256i l = _mm256_permute4x64_epi64(load256(left->values + t), 0xd8);
    const __m256i r =
        _mm256_add_epi16(l, _mm256_permute4x64_epi64(load256(side->values + t), 0xd8));

    store256(pcm + 4 * t, _mm256_unpacklo_epi16(l, r));
    store256(pcm + 4 * t + 32, _mm256_unpackhi_epi16(l, r));
}

PIT_TARGET_AVX2 void pit_lossless_decode_avx2(PitLosslessBlock *blocks, int count)
{
    decode_in_lanes(blocks, count, SCALAR_LANES, get_codes_scalar);
}

/* Eight readers, one in each 64-bit lane. Addresses count bits from address zero. */
typedef struct {
    __m512i position, end, rice;
} ReaderVector;

PIT_INLINE_AVX512 ReaderVector load_readers(const CodeReader *readers)
{
    guint64 position[8], end[8], rice[8];

    for (int lane = 0; lane < 8; lane++) {
        const guint64 start = (guint64)(guintptr)readers[lane].bytes * 8;

        position[lane] = start + readers[lane].position;
        end[lane] = start + readers[lane].end;
        rice[lane] = readers[lane].rice;
    }
    return (ReaderVector){ _mm512_loadu_si512(position), _mm512_loadu_si512(end),
                           _mm512_loadu_si512(rice) };
}

/* Redoes three codes in each of the `lanes`, from `before`. */
PIT_TARGET_AVX512 static __attribute__((noinline)) void redo_lanes(CodeReader *readers,
                                                                   unsigned lanes,
                                                                   const guint64 *before,
                                                                   guint64 *after, guint64 *triples)
{
    for (; lanes; lanes &= lanes - 1) {
        const int lane = __builtin_ctz(lanes);
        const guint64 start = (guint64)(guintptr)readers[lane].bytes * 8;
        guint16 values[4] = { 0 };

        after[lane] = start + get_codes_slowly(&readers[lane], before[lane] - start, values, 3);
        memcpy(&triples[lane], values, sizeof values);
    }
}

/* Returns the next three values of each lane in its low 48 bits. */
PIT_INLINE_AVX512 __m512i get_triples(ReaderVector *vector, CodeReader *readers)
{
    const __m512i swap =
        _mm512_broadcast_i32x4(_mm_setr_epi8(7, 6, 5, 4, 3, 2, 1, 0, 15, 14, 13, 12, 11, 10, 9, 8));
    const __m512i one = _mm512_set1_epi64(1), before = vector->position;
    const __m512i word = _mm512_i64gather_epi64(_mm512_srli_epi64(before, 3), NULL, 1);
    __m512i bits =
        _mm512_sllv_epi64(_mm512_shuffle_epi8(word, swap), before & _mm512_set1_epi64(7));
    __m512i after = before, triples = _mm512_setzero_si512(), all = triples;

#pragma GCC unroll 3
    for (unsigned i = 0; i < 3; i++) {
        const __m512i zeros = _mm512_lzcnt_epi64(bits);
        const __m512i length = zeros + (vector->rice + one);
        const __m512i value = _mm512_sllv_epi64(zeros - one, vector->rice) +
                              _mm512_shldv_epi64(_mm512_setzero_si512(), bits, length);

        bits = _mm512_sllv_epi64(bits, length);
        after += length;
        all |= value;
        triples |= _mm512_slli_epi64(value, 16 * i);
    }
    const __m512i limit = _mm512_min_epu64(vector->end, before + PIT_BITS_AT_ONCE);
    const unsigned redo = _mm512_cmpgt_epu64_mask(after, limit) |
                          _mm512_cmpgt_epu64_mask(all, _mm512_set1_epi64(G_MAXUINT16));
    if (G_UNLIKELY(redo)) {
        guint64 spilled[3][8];

        _mm512_storeu_si512(spilled[0], before);
        _mm512_storeu_si512(spilled[1], after);
        _mm512_storeu_si512(spilled[2], triples);
        redo_lanes(readers, redo, spilled[0], spilled[1], spilled[2]);
        after = _mm512_loadu_si512(spilled[1]);
        triples = _mm512_loadu_si512(spilled[2]);
    }
    vector->position = after;
    return triples;
}

/* Stores four triples from each of eight lanes at sample `t` of that lane's channel. */
PIT_INLINE_AVX512 void store_triples(const __m512i triples[4], Channel *channels, gsize t)
{
    const __m512i close_gaps = _mm512_broadcast_i64x4(
        _mm256_setr_epi16(0, 1, 2, 4, 5, 6, 32, 33, 34, 36, 37, 38, 0, 0, 0, 0));
    const __m512i upper_half = _mm512_maskz_set1_epi16(0xffff0000, 8);
    const __m512i pairs[2][2] = {
        { _mm512_unpacklo_epi64(triples[0], triples[1]),
          _mm512_unpacklo_epi64(triples[2], triples[3]) },
        { _mm512_unpackhi_epi64(triples[0], triples[1]),
          _mm512_unpackhi_epi64(triples[2], triples[3]) },
    };

#pragma GCC unroll 4
    for (int i = 0; i < 4; i++) {
        const int odd = i & 1, half = i >> 1, lane = 4 * half + odd;
        const __m512i order = close_gaps + upper_half + _mm512_set1_epi16((short)(16 * half));
        const __m512i both = _mm512_permutex2var_epi16(pairs[odd][0], order, pairs[odd][1]);

        store256(channels[lane].values + t, _mm512_castsi512_si256(both));
        store256(channels[lane + 2].values + t, _mm512_extracti64x4_epi64(both, 1));
    }
}

PIT_INLINE_AVX512 void get_codes_avx512(CodeReader *readers, Channel *channels)
{
    enum {
        VECTORS = VECTOR_LANES / 8
    };
    ReaderVector vectors[VECTORS];

    for (gsize v = 0; v < VECTORS; v++)
        vectors[v] = load_readers(readers + 8 * v);
    for (gsize t = 0; t < SAMPLES; t += 12) {
        __m512i triples[VECTORS][4];

#pragma GCC unroll 4
        for (int step = 0; step < 4; step++) {
#pragma GCC unroll 4
            for (gsize v = 0; v < VECTORS; v++)
                triples[v][step] = get_triples(&vectors[v], readers + 8 * v);
        }
#pragma GCC unroll 4
        for (gsize v = 0; v < VECTORS; v++)
            store_triples(triples[v], channels + 8 * v, t);
    }
    for (int lane = 0; lane < VECTOR_LANES; lane++)
        readers[lane].position = (guint64)vectors[lane / 8].position[lane % 8] -
                                 (guint64)(guintptr)readers[lane].bytes * 8;
}

PIT_TARGET_AVX512 void pit_lossless_decode_avx512(PitLosslessBlock *blocks, int count)
{
    const int whole = count - count % VECTOR_LANES;

    decode_in_lanes(blocks, whole, VECTOR_LANES, get_codes_avx512);
    pit_lossless_decode_avx2(blocks + whole, count - whole);
}
