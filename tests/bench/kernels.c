/* bench-kernels AUDIO.bin DATA.bin: nanoseconds a sector for each kernel at each CPU level. */
#include "cd/ecc.h"
#include "cd/edc.h"
#include "cd/sectors.h"
#include "codec/lossless.h"
#include "codec/rle.h"

#define BATCH   PIT_BATCH_SECTORS
#define BATCHES 200

enum {
    AUDIO_ENCODE,
    AUDIO_DECODE,
    RLE_ENCODE,
    RLE_DECODE,
    EDC,
    ECC,
    KERNELS
};

static guint8 in[BATCH][PIT_SECTOR_SIZE], out[BATCH][PIT_SECTOR_SIZE];
static guint8 coded[BATCH][PIT_SECTOR_SIZE + PIT_BITS_PADDING];
static gint64 spent[KERNELS], lap_start;

static void lap(int kernel)
{
    const gint64 now = g_get_monotonic_time();

    spent[kernel] += now - lap_start;
    lap_start = now;
}

/* Each batch is brought into the cache first, as it is after a read. */
static void load(GMappedFile *file, gsize batch)
{
    const gsize stride = g_mapped_file_get_length(file) / PIT_SECTOR_SIZE / BATCHES;

    memcpy(in, g_mapped_file_get_contents(file) + batch * stride * PIT_SECTOR_SIZE, sizeof in);
    lap_start = g_get_monotonic_time();
}

static void run_audio(PitCpuLevel level, GMappedFile *file)
{
    PitLosslessBlock blocks[BATCH];
    PitLosslessDsp dsp;

    pit_lossless_dsp_init(&dsp, level);
    for (gsize batch = 0; batch < BATCHES; batch++) {
        int count = 0;

        load(file, batch);
        for (int i = 0; i < BATCH; i++) {
            blocks[count] =
                (PitLosslessBlock){ coded[i], dsp.encode(in[i], coded[i]), out[i], FALSE };
            count += blocks[count].size > 0;
        }
        lap(AUDIO_ENCODE);
        dsp.decode(blocks, count);
        lap(AUDIO_DECODE);
    }
}

static void run_data(PitCpuLevel level, GMappedFile *file)
{
    PitRleBlock blocks[BATCH];
    PitRleDsp rle;
    PitEdcDsp edc;
    PitEccDsp ecc;

    pit_rle_dsp_init(&rle, level);
    pit_edc_dsp_init(&edc, level);
    pit_ecc_dsp_init(&ecc, level);
    for (gsize batch = 0; batch < BATCHES; batch++) {
        int count = 0;

        load(file, batch);
        for (int i = 0; i < BATCH; i++) {
            const gsize size = rle.encode(in[i], PIT_SECTOR_SIZE, coded[i], PIT_SECTOR_SIZE);

            blocks[count] = (PitRleBlock){ coded[i], size, out[i], PIT_SECTOR_SIZE, FALSE };
            count += size > 0;
        }
        lap(RLE_ENCODE);
        rle.decode(blocks, count);
        lap(RLE_DECODE);
        for (int i = 0; i < BATCH; i++)
            pit_store_le32(out[i], edc.update(0, in[i], 2064));
        lap(EDC);
        for (int i = 0; i < BATCH; i++)
            ecc.generate(in[i], FALSE, out[i]);
        lap(ECC);
    }
}

int main(int argc, char **argv)
{
    g_assert_cmpint(argc, ==, 3);
    g_autoptr(GMappedFile) audio = g_mapped_file_new(argv[1], FALSE, NULL);
    g_autoptr(GMappedFile) data = g_mapped_file_new(argv[2], FALSE, NULL);

    g_print("ns a sector  audio enc  audio dec    RLE enc    RLE dec        EDC        ECC\n");
    for (PitCpuLevel level = PIT_CPU_C; level <= pit_cpu_level(); level++) {
        memset(spent, 0, sizeof spent);
        run_audio(level, audio);
        run_data(level, data);
        g_print("%-11s", pit_cpu_level_name(level));
        for (int kernel = 0; kernel < KERNELS; kernel++)
            g_print("%11d", (int)(spent[kernel] * 1000 / BATCHES / BATCH));
        g_print("\n");
    }
    return 0;
}
