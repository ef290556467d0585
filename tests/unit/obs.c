#include "obs/carver.h"
#include "obs/reader.h"
#include "obs/writer.h"
#include "vorbis_files.h"

enum {
    FRAMES = 30000
};

static GPtrArray *vorbis; /* the packets of a real stream */
static GString *warnings;

static void note_warning(G_GNUC_UNUSED gpointer unused, G_GNUC_UNUSED gboolean is_damage,
                         const char *text)
{
    g_string_append(warnings, text);
}

static gssize read_array(gpointer data, guint64 offset, guint8 *into, gsize size,
                         G_GNUC_UNUSED GError **error)
{
    const GByteArray *file = data;

    if (offset >= file->len)
        return 0;
    size = MIN(size, file->len - offset);
    memcpy(into, file->data + offset, size);
    return (gssize)size;
}

static gboolean append(GBytes *bytes, gpointer file)
{
    g_byte_array_append(file, g_bytes_get_data(bytes, NULL), (guint)g_bytes_get_size(bytes));
    g_bytes_unref(bytes);
    return TRUE;
}

static GByteArray *write_stream(const GPtrArray *packets, int version)
{
    GByteArray *file = g_byte_array_new();
    g_autoptr(PitObsWriter) writer =
        pit_obs_writer_new(version, append, file, (PitWarner){ note_warning, NULL });

    for (guint i = 0; i < packets->len; i++)
        g_assert_true(pit_obs_writer_add(writer, g_bytes_get_data(packets->pdata[i], NULL),
                                         g_bytes_get_size(packets->pdata[i]), -1, NULL));
    g_autoptr(GBytes) start = pit_obs_writer_finish(writer, NULL);
    memcpy(file->data, g_bytes_get_data(start, NULL), g_bytes_get_size(start));
    return file;
}

/* Returns how many audio packets there were. With `expected`, they must be a start of those. */
static guint read_stream(GByteArray *file, const GPtrArray *expected, GError **error)
{
    g_autoptr(PitObsSetups) setups = pit_obs_setups_new(NULL);
    const PitObsInput input = { "x", NULL, read_array, file, setups, { note_warning, NULL } };
    g_autoptr(PitObsReader) reader = pit_obs_reader_open(&input, error);
    PitObsAudio audio;
    guint count = 0;

    g_string_truncate(warnings, 0);
    for (; reader && pit_obs_reader_next(reader, &audio, error) && audio.data; count++) {
        g_autoptr(GBytes) packet = g_bytes_new_static(audio.data, audio.size);

        if (expected)
            assert_same_bytes(packet, expected->pdata[PIT_VORBIS_HEADERS + count]);
    }
    return count;
}

static void test_first_pages(void)
{
    static const struct {
        PitObsInfo info;
        const char *bytes;
        gsize size;
    } cases[] = {
        { { 0, 1, 44100, 8, 11, 0 }, "\x08\x0d\x17", 3 },
        { { 1, 2, 48000, 6, 7, 12345678 },
          "\x48\0\0\0\0\0\0\0\0\0\x56\x0b\x80\0\0\0\0\0\xbc\x61\x4e\x67\x80",
          23 },
    };
    guint8 built[PIT_OBS_HEADER_ROOM];
    PitObsPage page;

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        const gsize size = pit_obs_build_first_page(&cases[i].info, built);
        PitObsInfo info;

        g_assert_cmpmem(built, size, cases[i].bytes, cases[i].size);
        g_assert_null(pit_obs_parse_first_page(built, size, &page, &info));
        g_assert_cmpuint(page.header_size, ==, size);
        g_assert_cmpint(info.rate, ==, cases[i].info.rate);
        g_assert_cmpuint(info.length, ==, cases[i].info.length);
    }
}

static void test_rates(void)
{
    /* The version, the rate, and the selectors as ten bits; -1 where the version lacks the rate. */
    static const int cases[][3] = {
        { 0, 11025, 0x000 }, { 0, 22050, 0x100 }, { 1, 44100, 0x200 }, { 0, 32000, 0x303 },
        { 0, 48000, 0x304 }, { 0, 96000, 0x305 }, { 1, 32000, 0x304 }, { 1, 48000, 0x305 },
        { 1, 64000, 0x306 }, { 1, 88200, 0x307 }, { 1, 96000, 0x308 }, { 0, 64000, -1 },
        { 0, 88200, -1 },    { 1, 16000, -1 },
    };

    for (gsize i = 0; i < G_N_ELEMENTS(cases); i++) {
        const PitObsInfo info = { cases[i][0], 7, cases[i][1], 6, 13, 0 };
        guint8 built[PIT_OBS_HEADER_ROOM];
        PitObsInfo parsed;
        PitObsPage page;

        g_assert_cmpint(pit_obs_check_info(&info, NULL), ==, cases[i][2] >= 0);
        if (cases[i][2] < 0)
            continue;

        const gsize size = pit_obs_build_first_page(&info, built);
        const int bits = pit_load_be16(built + (info.version ? 10 : 1)) >> 1 & 0x3ff;
        g_assert_cmpint(bits < 0x300 ? bits & 0x300 : bits, ==, cases[i][2]);
        g_assert_null(pit_obs_parse_first_page(built, size, &page, &parsed));
        g_assert_cmpint(parsed.rate, ==, info.rate);
    }
}

/* Pages with random counts and cuts, empty pieces and empty packets. */
static GByteArray *page_anyhow(GRand *random, int version)
{
    GByteArray *file = g_byte_array_set_size(write_stream(vorbis, version), version ? 22 : 3);
    g_autoptr(GByteArray) body = g_byte_array_append(g_byte_array_new(), (guint8 *)"\x40", 1);
    PitObsPage page = { version, .count = 1, .sizes = { 1 } };
    gsize done = PIT_VORBIS_PREFIX_SIZE;

    for (guint i = 2; i < vorbis->len;) {
        const gsize left = g_bytes_get_size(vorbis->pdata[i]) - done;
        const gboolean starts = i > 2 && done == 0 && (page.count > 0 || !page.flags);
        const gboolean is_empty = starts && g_rand_int_range(random, 0, 20) == 0;
        const gboolean cuts = !is_empty && g_rand_int_range(random, 0, 4) == 0;
        const gsize cut = g_rand_int(random) % (2 * left + 1);
        const gsize size = is_empty ? 0 : cuts ? MIN(left, cut) : left;
        guint8 header[PIT_OBS_HEADER_ROOM];

        g_byte_array_append(body, (guint8 *)g_bytes_get_data(vorbis->pdata[i], NULL) + done,
                            (guint)size);
        page.sizes[page.count++] = (guint16)size;
        done = cuts ? done + size : 0;
        i += !cuts && !is_empty;
        if (!cuts && i < vorbis->len && g_rand_int_range(random, 0, 9) > 0)
            continue;
        page.flags |= cuts ? PIT_OBS_PARTIAL : i == vorbis->len ? PIT_OBS_LAST : 0;
        g_byte_array_append(file, header, (guint)pit_obs_build_page(&page, header));
        g_byte_array_append(file, body->data, body->len);
        g_byte_array_set_size(body, 0);
        page = (PitObsPage){ version, .flags = cuts ? PIT_OBS_CONTINUED : 0 };
    }
    return file;
}

static void test_any_paging(void)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(1);

    for (int round = 0; round < 200; round++) {
        g_autoptr(GByteArray) file = page_anyhow(random, round % 2);
        g_autoptr(GError) error = NULL;
        const guint count = read_stream(file, vorbis, &error);

        g_assert_no_error(error);
        g_assert_cmpuint(count, ==, vorbis->len - PIT_VORBIS_HEADERS);
        g_assert_cmpstr(warnings->str, ==, "");
    }
}

static void test_truncation(void)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(2);
    g_autoptr(GByteArray) file = page_anyhow(random, 1);
    guint most = vorbis->len;

    for (guint size = file->len - 1; size > 0; size -= size > 60 ? 1 + size % 11 : 1) {
        g_autofree char *place = g_strdup_printf("truncated: it ends at byte %u,", size);
        g_autoptr(GError) error = NULL;
        const guint count = read_stream(g_byte_array_set_size(file, size), vorbis, &error);

        g_assert_error(error, PIT_ERROR, PIT_ERROR_CORRUPT);
        assert_contains(error->message, place);
        g_assert_cmpuint(count, <=, most);
        /* Only the last packet is lost at first. */
        g_assert_true(most < vorbis->len || count == vorbis->len - PIT_VORBIS_HEADERS - 1);
        most = count;
    }
}

static void test_garbage(void)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(3);

    for (int round = 0; round < 400; round++) {
        g_autoptr(GByteArray) file = page_anyhow(random, round % 2);
        const guint start = g_rand_int(random) % (file->len - 1500);
        g_autoptr(GError) error = NULL;

        if (round % 4 < 2)
            memset(file->data + start, 0, file->len - start);
        else
            test_fill_random(random, file->data + start, file->len - start);
        read_stream(file, NULL, &error);
        /* Without checksums, a last page of zeros, or garbage that looks like one, can pass. */
        if (error)
            assert_contains(error->message, "byte ");
        else
            g_assert_cmpuint(start, >, file->len - 4000);
    }
}

static void test_wrong_length(void)
{
    static const char *const findings[] = { "the audio is shorter", "the audio is longer" };

    for (int i = 0; i < 2; i++) {
        g_autoptr(GByteArray) file = write_stream(vorbis, 1);
        g_autoptr(GError) error = NULL;

        pit_store_be64(file->data + 12, i ? FRAMES / 2 : FRAMES * 2);
        read_stream(file, vorbis, &error);
        g_assert_no_error(error);
        assert_contains(warnings->str, findings[i]);
    }
}

/* What deoptimizeobs and vgmstream need. */
static void assert_safe_pages(const GByteArray *file, gboolean has_huge_packets)
{
    PitObsPage page, previous;
    PitObsInfo info;

    g_assert_true(pit_obs_has_signature(file->data, file->len));
    pit_obs_parse_first_page(file->data, file->len, &previous, &info);
    for (gsize at = previous.header_size; !(previous.flags & PIT_OBS_LAST); previous = page) {
        int segments = 0;

        g_assert_null(pit_obs_parse_page(file->data + at, file->len - at, &previous, &page));
        g_assert_cmpuint(file->len - at, >=, 512);
        at += page.header_size;
        for (int i = 0; i < page.count; at += page.sizes[i++])
            segments += page.sizes[i] / 255 + 1;

        const int last = page.sizes[page.count - 1];
        g_assert_cmpint(segments, <=, 255);
        g_assert_cmpint(page.count, <=, 159);
        g_assert_true(page.count >= 2 || has_huge_packets || (page.flags & PIT_OBS_LAST && !last));
        g_assert_true(page.flags & PIT_OBS_PARTIAL ? last % 255 == 0 : last % 255 != 0 || !last);
    }
}

static void test_safe_pages(void)
{
    static const int largest[] = { 2, 40, 700, 9000, 100000 };
    g_autoptr(GRand) random = g_rand_new_with_seed(4);

    for (int round = 0; round < 300; round++) {
        g_autoptr(GPtrArray) packets =
            g_ptr_array_new_with_free_func((GDestroyNotify)g_bytes_unref);
        const int limit = largest[round % G_N_ELEMENTS(largest)];
        const int count = g_rand_int_range(random, 3, MIN(600, 1000000 / limit));
        g_autoptr(GError) error = NULL;

        for (int i = 0; i < PIT_VORBIS_HEADERS; i++)
            g_ptr_array_add(packets, g_bytes_ref(vorbis->pdata[i]));
        for (int i = 0; i < count; i++) {
            gsize size = (gsize)g_rand_int_range(random, 1, limit);

            size -= size > 255 && g_rand_boolean(random) ? size % 255 : 0;
            guint8 *bytes = memset(g_malloc(size), i, size);
            bytes[0] = g_rand_boolean(random) ? 2 : 0;
            g_ptr_array_add(packets, g_bytes_new_take(bytes, size));
        }
        g_autoptr(GByteArray) file = write_stream(packets, round % 2);
        assert_safe_pages(file, limit > 32000);
        g_assert_cmpuint(read_stream(file, packets, &error), ==, count);
        g_assert_no_error(error);
    }
}

/* The vector search against the plain check at every offset. */
static void test_signature_search(void)
{
    static const int rates[] = { 11025, 22050, 44100, 32000, 48000, 96000 };
    g_autoptr(GRand) random = g_rand_new_with_seed(5);
    guint8 bytes[300 + 2 * PIT_OBS_HEADER_ROOM];
    int hits = 0;

    for (int round = 0; round < 4000; round++) {
        const int version = g_rand_boolean(random), block = g_rand_int_range(random, 6, 14);
        const PitObsInfo info = { version, 1 + round % 7, rates[round % 6], block, 13, 9 };
        const PitObsPage page = { version, round % 5 ? 0 : PIT_OBS_PARTIAL, 2,
                                  .sizes = { 1, round % 3 ? 0 : 4 + round * 8 } };
        const gsize size = 300, count = g_rand_int(random) % size + 1;
        gsize at = g_rand_int(random) % size, expected = 0;

        test_fill_random(random, bytes, sizeof bytes);
        at += pit_obs_build_first_page(&info, bytes + at);
        at += pit_obs_build_page(&page, bytes + at);
        memcpy(bytes + at, page.sizes[1] ? "\x40.BCV" : "\x44....", 6);
        bytes[g_rand_int(random) % size] ^= 1 << round % 8;
        while (expected < count && !pit_obs_has_signature(bytes + expected, size - expected))
            expected++;
        g_assert_cmpuint(pit_obs_find_signature(bytes, count, size), ==, expected);
        hits += expected < count;
    }
    g_assert_cmpint(hits, >, 1000);
}

/* The search reads a megabyte at a time. */
static void test_setups_anywhere(void)
{
    for (int id = 1; id <= PIT_OBS_LAST_SETUP; id++) {
        g_autofree char *name = g_strdup_printf("obs/setup/%d.bin", id);
        g_autofree char *path = test_sample(name);

        if (!path)
            return;
        g_autoptr(GBytes) setup = test_read_file(path);
        g_autoptr(PitObsSetups) setups = pit_obs_setups_new("nothing:program");
        const gsize size = g_bytes_get_size(setup), at = (1 << 20) + 2 - (gsize)id * id * id;
        g_autofree guint8 *program = g_malloc0(at + size);

        memcpy(program + at, g_bytes_get_data(setup, NULL), size);
        test_write_file("program", program, (gssize)(at + size));
        g_autoptr(GBytes) found = pit_obs_setups_require(setups, id, NULL, NULL);
        assert_same_bytes(found, setup);
        g_assert_cmpstr(pit_obs_setups_get_origin(setups, id), ==, "program");
        g_assert_cmpint(pit_obs_identify_setup(program + at, size), ==, id);
        program[at + size - 1] ^= 1;
        g_assert_cmpint(pit_obs_identify_setup(program + at, size), ==, 0);
    }
}

int main(int argc, char **argv)
{
    test_init(&argc, &argv);
    test_write_ogg("source.ogg", 44100, 2, FRAMES);
    vorbis = test_ogg_packets("source.ogg");
    warnings = g_string_new(NULL);

    g_test_add_func("/obs/first-pages", test_first_pages);
    g_test_add_func("/obs/rates", test_rates);
    g_test_add_func("/obs/any-paging", test_any_paging);
    g_test_add_func("/obs/truncation", test_truncation);
    g_test_add_func("/obs/garbage", test_garbage);
    g_test_add_func("/obs/wrong-length", test_wrong_length);
    g_test_add_func("/obs/safe-pages", test_safe_pages);
    g_test_add_func("/obs/signature-search", test_signature_search);
    g_test_add_func("/obs/setups-anywhere", test_setups_anywhere);
    return test_run();
}
