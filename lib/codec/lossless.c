#include "codec/lossless_template.h"

/* The second channel is right minus left. All arithmetic wraps at 16 bits. */
static guint16 channel_sample(const guint8 *pcm, gsize t, int channel)
{
    const guint16 left = pit_load_le16(pcm + 4 * t);

    return channel == 0 ? left : (guint16)(pit_load_le16(pcm + 4 * t + 2) - left);
}

/* Predictor p leaves the p-th difference, with the first sample repeated into the past. */
static void find_residuals_c(const guint8 *pcm, Residuals channels[2])
{
    memset(channels, 0, 2 * sizeof *channels);
    for (int c = 0; c < 2; c++) {
        const guint16 first = channel_sample(pcm, 0, c);
        guint16 previous[PREDICTORS] = { first };

        for (gsize t = 0; t < SAMPLES; t++) {
            guint16 difference = channel_sample(pcm, t, c);

            for (int p = 0; p < PREDICTORS; p++) {
                const guint16 next = (guint16)(difference - previous[p]);

                channels[c].values[p][t] = zigzag(t == 0 ? first : difference);
                channels[c].sums[p] += channels[c].values[p][t];
                previous[p] = difference;
                difference = next;
            }
        }
    }
}

static void sum_quotients_c(const guint16 *values, unsigned rice, unsigned *sums)
{
    for (unsigned i = 0; i < RICE_CANDIDATES; i++) {
        unsigned sum = 0;

        for (int t = 0; t < SAMPLES; t++)
            sum += values[t] >> (rice + i);
        sums[i] = sum;
    }
}

static void put_codes_c(PitBitWriter *writer, const guint16 *values, unsigned rice)
{
    for (int t = 0; t < SAMPLES; t++)
        put_code(writer, values[t], rice);
}

static gsize encode_c(const guint8 *pcm, guint8 *out)
{
    return encode_sector(pcm, out, find_residuals_c, sum_quotients_c, put_codes_c);
}

static guint16 unzigzag(guint16 value)
{
    return (guint16)(value >> 1 ^ -(value & 1));
}

static void decode_channel(CodeReader *reader, guint16 *samples)
{
    static const int weights[PREDICTORS][3] = { { 0 }, { 1 }, { 2, -1 }, { 3, -3, 1 } };
    const int *weight = weights[get_channel_header(reader)];
    guint16 last = unzigzag(get_code(reader)), second = last, third = last;

    samples[0] = last;
    for (int t = 1; t < SAMPLES; t++) {
        const int prediction = weight[0] * last + weight[1] * second + weight[2] * third;

        third = second;
        second = last;
        samples[t] = last = (guint16)(prediction + unzigzag(get_code(reader)));
    }
}

static void decode_c(PitLosslessBlock *blocks, int count)
{
    for (PitLosslessBlock *block = blocks; block < blocks + count; block++) {
        CodeReader reader = start_reading(block);
        guint16 left[SAMPLES], side[SAMPLES];

        decode_channel(&reader, left);
        decode_channel(&reader, side);
        for (gsize t = 0; t < SAMPLES; t++) {
            pit_store_le16(block->pcm + 4 * t, left[t]);
            pit_store_le16(block->pcm + 4 * t + 2, (guint16)(left[t] + side[t]));
        }
        block->valid = read_to_the_end(&reader);
    }
}

void pit_lossless_dsp_init(PitLosslessDsp *dsp, PitCpuLevel level)
{
    *dsp = (PitLosslessDsp){ encode_c, decode_c };
    if (PIT_HAS_SIMD && level > PIT_CPU_C)
        pit_lossless_dsp_init_simd(dsp, level);
}

PIT_DEFINE_DISPATCH(PitLosslessDsp, pit_lossless, pit_lossless_dsp_init)
