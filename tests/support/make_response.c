/* make-response BIN VERSION OFFSET START...: writes the AccurateRip response that others would have
 * made of a disc whose audio is that of BIN from sample OFFSET on. It shares no code with Pitland,
 * and prints the file's name. */
#include <glib.h>
#include <stdlib.h>

static const guint32 *samples;
static long n_samples;

static guint32 checksum(long start, long count, long first, long last, int version)
{
    guint32 sum = 0;

    for (long number = MAX(first, 1); number <= MIN(last, count); number++) {
        const long at = start + number - 1;
        const guint64 product =
            at >= 0 && at < n_samples ? GUINT32_FROM_LE(samples[at]) * (guint64)number : 0;

        sum += (guint32)product + (version == 2 ? (guint32)(product >> 32) : 0);
    }
    return sum;
}

static void put(GByteArray *out, guint32 value, guint size)
{
    value = GUINT32_TO_LE(value);
    g_byte_array_append(out, (guint8 *)&value, size);
}

int main(int argc, char **argv)
{
    g_autoptr(GMappedFile) file = g_mapped_file_new(argv[1], FALSE, NULL);
    g_autoptr(GByteArray) out = g_byte_array_new();
    const int version = (int)strtol(argv[2], NULL, 10), tracks = argc - 4;
    const long offset = strtol(argv[3], NULL, 10);
    guint32 starts[100] = { 0 }, ids[3] = { 0 };

    samples = (const guint32 *)g_mapped_file_get_contents(file);
    n_samples = (long)g_mapped_file_get_length(file) / 4;
    for (int i = 0; i <= tracks; i++) {
        starts[i] = (guint32)(i < tracks ? strtol(argv[4 + i], NULL, 10) : n_samples / 588);
        ids[0] += starts[i];
        ids[1] += MAX(starts[i], 1) * (guint32)(i + 1);
        for (guint32 seconds = starts[i] / 75 + 2; i < tracks && seconds > 0; seconds /= 10)
            ids[2] += seconds % 10;
    }
    ids[2] = ids[2] % 255 << 24 | (starts[tracks] / 75 - starts[0] / 75) << 8 | (guint32)tracks;
    put(out, (guint32)tracks, 1);
    for (int i = 0; i < 3; i++)
        put(out, ids[i], 4);
    for (int i = 0; i < tracks; i++) {
        const long start = starts[i] * 588L + offset, count = (starts[i + 1] - starts[i]) * 588L;

        put(out, 7, 1);
        put(out,
            checksum(start, count, i == 0 ? 2940 : 0, i == tracks - 1 ? count - 2940 : count,
                     version),
            4);
        put(out, checksum(start + 450 * 588L, 588, 0, 588, 1), 4);
    }
    g_autofree char *name =
        g_strdup_printf("dBAR-%03d-%08x-%08x-%08x.bin", tracks, ids[0], ids[1], ids[2]);
    g_print("%s\n", name);
    return !g_file_set_contents(name, (char *)out->data, out->len, NULL);
}
