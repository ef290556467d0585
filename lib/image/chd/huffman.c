#include "image/chd/huffman.h"

enum {
    MAP_MAX_LENGTH = 8,
    MAP_LENGTH_BITS = 4,
    MAP_ESCAPE = 1,
    MAP_SHORTEST_RUN = 3,
    /* The lengths of a code for bytes are themselves coded. */
    LENGTH_SYMBOLS = 24,
    SMALL_BITS = 3,
    SMALL_LIMIT = 7,
};

guint32 pit_chd_take_bits(PitChdBits *bits, unsigned count)
{
    bits->failed |= count > 32 || bits->position + count > bits->size * 8;
    if (bits->failed || count == 0)
        return 0;
    bits->position += count;
    return (guint32)(pit_bits_peek(bits->bytes, bits->position - count) >> (64 - count));
}

guint8 pit_chd_take_symbol(PitChdBits *bits, const PitChdCode *code)
{
    const guint64 ahead = pit_bits_peek(bits->bytes, bits->position);

    for (unsigned length = 1; length <= PIT_CHD_MAX_CODE_LENGTH; length++) {
        const unsigned rank = (unsigned)(ahead >> (64 - length)) - code->levels[length].first;

        if (rank < code->levels[length].count) {
            pit_chd_take_bits(bits, length);
            return code->by_code[code->levels[length].place + rank];
        }
    }
    bits->failed = TRUE;
    return 0;
}

/* Unlike in Deflate, the longest codes have the lowest numbers. FALSE if there is no such code. */
static gboolean assign_codes(PitChdCode *code)
{
    unsigned next = 0, place = 0;

    for (unsigned length = PIT_CHD_MAX_CODE_LENGTH; length > 0; length--, next /= 2) {
        code->levels[length].first = next;
        code->levels[length].place = place;
        for (unsigned symbol = 0; symbol < PIT_CHD_MAX_SYMBOLS; symbol++) {
            if (code->lengths[symbol] == length) {
                code->codes[symbol] = (guint16)next++;
                code->by_code[place++] = (guint8)symbol;
            }
        }
        code->levels[length].count = next - code->levels[length].first;
        if (length > 1 ? next % 2 != 0 : next > 2)
            return FALSE;
    }
    return TRUE;
}

void pit_chd_read_map_code(PitChdBits *bits, PitChdCode *code)
{
    *code = (PitChdCode){ 0 };
    for (unsigned symbol = 0, run; symbol < PIT_CHD_MAP_SYMBOLS; symbol += run) {
        unsigned length = pit_chd_take_bits(bits, MAP_LENGTH_BITS);

        run = 1;
        if (length == MAP_ESCAPE) {
            length = pit_chd_take_bits(bits, MAP_LENGTH_BITS);
            if (length != MAP_ESCAPE)
                run = MAP_SHORTEST_RUN + pit_chd_take_bits(bits, MAP_LENGTH_BITS);
        }
        bits->failed |= symbol + run > PIT_CHD_MAP_SYMBOLS;
        memset(code->lengths + symbol, (int)length, run);
    }
    bits->failed |= !assign_codes(code);
}

static int find_lightest(const guint64 *weights, int other_than)
{
    int lightest = -1;

    for (int i = 0; i < PIT_CHD_MAP_SYMBOLS; i++) {
        if (weights[i] && i != other_than && (lightest < 0 || weights[i] < weights[lightest]))
            lightest = i;
    }
    return lightest;
}

/* Huffman's method, with no symbol taken as rarer than `least`. Returns the longest length. */
static int choose_lengths(const guint32 *counts, guint32 least, guint8 *lengths)
{
    guint64 weights[PIT_CHD_MAP_SYMBOLS];
    int trees[PIT_CHD_MAP_SYMBOLS], longest = 0;

    for (int i = 0; i < PIT_CHD_MAP_SYMBOLS; i++) {
        weights[i] = counts[i] ? MAX(counts[i], least) : 0;
        trees[i] = i;
        lengths[i] = 0;
    }
    for (int a, b; (a = find_lightest(weights, -1)) >= 0; weights[b] = 0) {
        b = find_lightest(weights, a);
        if (b < 0) {
            lengths[a] = MAX(lengths[a], 1);
            break;
        }
        weights[a] += weights[b];
        for (int i = 0; i < PIT_CHD_MAP_SYMBOLS; i++) {
            if (trees[i] == a || trees[i] == b) {
                trees[i] = a;
                lengths[i]++;
                longest = MAX(longest, lengths[i]);
            }
        }
    }
    return longest;
}

void pit_chd_write_map_code(PitBitWriter *bits, const guint32 counts[PIT_CHD_MAP_SYMBOLS],
                            PitChdCode *code)
{
    *code = (PitChdCode){ 0 };
    for (guint32 least = 1; choose_lengths(counts, least, code->lengths) > MAP_MAX_LENGTH;)
        least *= 2;
    assign_codes(code);
    for (int symbol = 0; symbol < PIT_CHD_MAP_SYMBOLS; symbol++) {
        if (code->lengths[symbol] == MAP_ESCAPE)
            pit_bits_put(bits, MAP_ESCAPE, MAP_LENGTH_BITS);
        pit_bits_put(bits, code->lengths[symbol], MAP_LENGTH_BITS);
    }
}

static void read_length_code(PitChdBits *bits, PitChdCode *code)
{
    code->lengths[0] = (guint8)pit_chd_take_bits(bits, SMALL_BITS);
    for (unsigned symbol = pit_chd_take_bits(bits, SMALL_BITS) + 1; symbol < LENGTH_SYMBOLS;
         symbol++) {
        const unsigned length = pit_chd_take_bits(bits, SMALL_BITS);

        if (length == SMALL_LIMIT)
            break;
        code->lengths[symbol] = (guint8)length;
    }
    bits->failed |= !assign_codes(code);
}

static void read_byte_code(PitChdBits *bits, PitChdCode *code)
{
    PitChdCode of_lengths = { 0 };

    read_length_code(bits, &of_lengths);
    for (unsigned symbol = 0, length = 0, run; symbol < PIT_CHD_MAX_SYMBOLS; symbol += run) {
        const unsigned token = pit_chd_take_symbol(bits, &of_lengths);

        /* Token 0 repeats the last length. */
        length = token ? token - 1 : length;
        run = token ? 1 : 2 + pit_chd_take_bits(bits, SMALL_BITS);
        if (run == 2 + SMALL_LIMIT)
            run += pit_chd_take_bits(bits, 8);
        memset(code->lengths + symbol, (int)length, MIN(run, PIT_CHD_MAX_SYMBOLS - symbol));
    }
    bits->failed |= !assign_codes(code);
}

gboolean pit_chd_huffman_expand(const guint8 *in, gsize in_size, guint8 *out, gsize size)
{
    PitChdBits bits = { .bytes = in, .size = in_size };
    PitChdCode code = { 0 };

    read_byte_code(&bits, &code);
    for (gsize i = 0; i < size && !bits.failed; i++)
        out[i] = pit_chd_take_symbol(&bits, &code);
    return !bits.failed;
}
