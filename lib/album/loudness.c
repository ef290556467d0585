#include "album/loudness.h"

#include <math.h>

#include "base/bytes.h"
#include "cd/address.h"

enum {
    RATE = 44100,
    STEP = RATE / 10, /* a block lasts 400 ms, and one starts every 100 ms */
    STEPS_PER_BLOCK = 4,
    FULL_SCALE = 32768,
};

#define OFFSET_LU          (-0.691)
#define ABSOLUTE_GATE_LUFS (-70.0)
#define RELATIVE_GATE      0.1 /* 10 LU */

/* Left and right, which the compiler keeps in one register. */
typedef double Pair __attribute__((vector_size(2 * sizeof(double))));

typedef struct {
    double b0, b1, b2, a1, a2;
} Biquad;

struct PitLoudness {
    Biquad shelf, high_pass;
    Pair state[4], sum;
    int in_step, highest, lowest;
    GArray *steps; /* the sum of squares in each */
};

/* The standard gives the filters only for 48 kHz. These are the analogue ones that lead to its
 * figures, by Brecht De Man's "Evaluation of implementations of the EBU R128 loudness measurement".
 */
static Biquad make_shelf(void)
{
    const double k = tan(G_PI * 1681.974450955533 / RATE), q = 0.7071752369554196;
    const double high = pow(10, 3.999843853973347 / 20), middle = pow(high, 0.4996667741545416);
    const double a0 = 1 + k / q + k * k;

    return (Biquad){ (high + middle * k / q + k * k) / a0, 2 * (k * k - high) / a0,
                     (high - middle * k / q + k * k) / a0, 2 * (k * k - 1) / a0,
                     (1 - k / q + k * k) / a0 };
}

static Biquad make_high_pass(void)
{
    const double k = tan(G_PI * 38.13547087602444 / RATE), q = 0.5003270373238773;
    const double a0 = 1 + k / q + k * k;

    return (Biquad){ 1, -2, 1, 2 * (k * k - 1) / a0, (1 - k / q + k * k) / a0 };
}

PitLoudness *pit_loudness_new(void)
{
    PitLoudness *meter = g_aligned_alloc(1, sizeof *meter, G_ALIGNOF(PitLoudness));

    *meter = (PitLoudness){ make_shelf(), make_high_pass(),
                            .steps = g_array_new(FALSE, FALSE, sizeof(double)) };
    return meter;
}

void pit_loudness_free(PitLoudness *meter)
{
    g_array_unref(meter->steps);
    g_aligned_free(meter);
}

static void find_peak(PitLoudness *meter, const guint8 *samples, gsize count)
{
    gint16 highest = (gint16)meter->highest, lowest = (gint16)meter->lowest;

    for (gsize i = 0; i < 2 * count; i++) {
        const gint16 value = (gint16)pit_load_le16(samples + 2 * i);

        highest = MAX(highest, value);
        lowest = MIN(lowest, value);
    }
    meter->highest = highest;
    meter->lowest = lowest;
}

/* In direct form II, a sample waits for only one product and one sum of the sample before. */
static void filter(PitLoudness *meter, const guint8 *samples, gsize count)
{
    const Biquad f = meter->shelf, g = meter->high_pass;
    Pair s0 = meter->state[0], s1 = meter->state[1], s2 = meter->state[2], s3 = meter->state[3],
         sum = meter->sum;

    for (const guint8 *end = samples + count * PIT_SAMPLE_SIZE; samples < end;
         samples += PIT_SAMPLE_SIZE) {
        const Pair x = { (gint16)pit_load_le16(samples), (gint16)pit_load_le16(samples + 2) };
        const Pair v = (x - f.a2 * s1) - f.a1 * s0, y = f.b0 * v + (f.b1 * s0 + f.b2 * s1);
        const Pair w = (y - g.a2 * s3) - g.a1 * s2, z = (w - s2) - (s2 - s3);

        s1 = s0;
        s0 = v;
        s3 = s2;
        s2 = w;
        sum += z * z;
    }
    meter->state[0] = s0;
    meter->state[1] = s1;
    meter->state[2] = s2;
    meter->state[3] = s3;
    meter->sum = sum;
}

/* In silence the state would sink to denormal numbers, which are slow. */
static void settle(PitLoudness *meter)
{
    for (gsize i = 0; i < G_N_ELEMENTS(meter->state); i++) {
        for (int side = 0; side < 2; side++)
            meter->state[i][side] = fabs(meter->state[i][side]) < 1e-10 ? 0 : meter->state[i][side];
    }
}

void pit_loudness_add(PitLoudness *meter, const guint8 *samples, gsize count)
{
    find_peak(meter, samples, count);
    for (gsize part; count > 0; count -= part, samples += part * PIT_SAMPLE_SIZE) {
        part = MIN(count, (gsize)(STEP - meter->in_step));
        filter(meter, samples, part);
        meter->in_step = (meter->in_step + (int)part) % STEP;
        if (meter->in_step > 0)
            continue;
        g_array_append_vals(meter->steps, &(double){ meter->sum[0] + meter->sum[1] }, 1);
        meter->sum = (Pair){ 0, 0 };
        settle(meter);
    }
}

/* The mean power of the blocks above `gate`, or 0. */
static double find_mean(PitLoudness *const *meters, int count, double gate)
{
    double total = 0, blocks = 0;

    for (int i = 0; i < count; i++) {
        const double *steps = (const double *)meters[i]->steps->data;

        for (guint k = 0; k + STEPS_PER_BLOCK <= meters[i]->steps->len; k++) {
            const double power = (steps[k] + steps[k + 1] + steps[k + 2] + steps[k + 3]) /
                                 (STEPS_PER_BLOCK * STEP) / FULL_SCALE / FULL_SCALE;

            total += power > gate ? power : 0;
            blocks += power > gate;
        }
    }
    return blocks > 0 ? total / blocks : 0;
}

double pit_loudness_get_gain(PitLoudness *const *meters, int count)
{
    const double floor = pow(10, (ABSOLUTE_GATE_LUFS - OFFSET_LU) / 10);
    const double gate = RELATIVE_GATE * find_mean(meters, count, floor);
    const double mean = find_mean(meters, count, MAX(floor, gate));

    return mean > 0 ? PIT_REFERENCE_LUFS - (OFFSET_LU + 10 * log10(mean)) : 0;
}

double pit_loudness_get_peak(PitLoudness *const *meters, int count)
{
    int peak = 0;

    for (int i = 0; i < count; i++)
        peak = MAX(peak, MAX(meters[i]->highest, -meters[i]->lowest));
    return (double)peak / FULL_SCALE;
}
