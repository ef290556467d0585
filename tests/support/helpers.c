#include "helpers.h"

#include <ftw.h>
#include <glib/gstdio.h>
#include <string.h>

#include "base/recycler.h"
#include "cd/disc_json.h"
#include "cd/read_ahead.h"
#include "cd/subchannel.h"
#include "image/odi/writer.h"
#include "tasks/options.h"

static char *folder;

static void ignore(G_GNUC_UNUSED const char *domain, G_GNUC_UNUSED GLogLevelFlags level,
                   G_GNUC_UNUSED const char *message, G_GNUC_UNUSED gpointer unused)
{
}

void test_init(int *argc, char ***argv)
{
    folder = g_dir_make_tmp("pitland-test-XXXXXX", NULL);
    g_assert_cmpint(g_chdir(folder), ==, 0);
    g_setenv("XDG_CONFIG_HOME", folder, TRUE);
    g_test_init(argc, argv, NULL);
    /* GLib would print each of the library's guesses. */
    g_log_set_handler(G_LOG_DOMAIN, G_LOG_LEVEL_DEBUG, ignore, NULL);
}

static int remove_entry(const char *path, G_GNUC_UNUSED const struct stat *info,
                        G_GNUC_UNUSED int type, G_GNUC_UNUSED struct FTW *position)
{
    return g_remove(path);
}

int test_run(void)
{
    const int status = g_test_run();

    nftw(folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
    g_free(folder);
    return status;
}

char *test_sample(const char *name)
{
    const char *samples = g_getenv("PITLAND_SAMPLES");

    if (samples && g_file_test(samples, G_FILE_TEST_IS_DIR))
        return g_build_filename(samples, name, NULL);
    g_test_skip("no samples folder");
    return NULL;
}

GBytes *test_read_file(const char *path)
{
    g_autoptr(GError) error = NULL;
    char *bytes = NULL;
    gsize size = 0;

    g_file_get_contents(path, &bytes, &size, &error);
    g_assert_no_error(error);
    return g_bytes_new_take(bytes, size);
}

void test_write_file(const char *path, const void *bytes, gssize size)
{
    g_autofree char *parent = g_path_get_dirname(path);

    g_mkdir_with_parents(parent, 0777);
    g_remove(path);
    g_assert_true(
        g_file_set_contents_full(path, bytes, size, G_FILE_SET_CONTENTS_NONE, 0666, NULL));
}

void test_write_bytes(const char *path, GBytes *bytes)
{
    test_write_file(path, g_bytes_get_data(bytes, NULL), (gssize)g_bytes_get_size(bytes));
}

void test_fill_random(GRand *random, guint8 *bytes, gsize size)
{
    for (gsize i = 0; i < size; i++)
        bytes[i] = (guint8)g_rand_int(random);
}

PitReader *test_open_with(const char *path, PitOpenOptions options)
{
    g_autoptr(GError) error = NULL;
    PitReader *reader = pit_image_open(path, &options, &error);

    g_assert_no_error(error);
    return reader;
}

PitReader *test_open(const char *path)
{
    return test_open_with(path, (PitOpenOptions){ 0 });
}

char *test_take_warnings(PitReader *reader)
{
    GString *all = g_string_new(NULL);

    for (char *text; (text = pit_reader_take_warning(reader)); g_free(text))
        g_string_append_printf(all, "%s\n", text);
    return g_string_free(all, FALSE);
}

PitSectors test_read(PitReader *reader, int start, int end)
{
    const PitSectors sectors =
        pit_sectors_in_block(g_malloc_n((gsize)(end - start), PIT_RECORD_SIZE), start, end - start);
    g_autoptr(GError) error = NULL;

    pit_reader_read_sectors(reader, &sectors, &error);
    g_assert_no_error(error);
    return sectors;
}

GBytes *test_read_data(PitReader *reader, int start, int end)
{
    return g_bytes_new_take(test_read(reader, start, end).data,
                            (gsize)(end - start) * PIT_SECTOR_SIZE);
}

PitOptions *test_options(const char *words)
{
    g_auto(GStrv) list = g_strsplit(words, " ", -1);
    PitOptions *options = pit_options_new();

    for (char **word = list; *word; word++) {
        g_auto(GStrv) parts = g_strsplit(*word, "=", 2);
        const PitOptionSet *set = pit_find_option_set(parts[0]);

        g_assert_true(
            pit_options_parse(options, set, pit_option_find(set, parts[0]), parts[1], NULL));
    }
    return options;
}

char *test_write_image(PitReader *reader, const char *path, const char *words)
{
    g_autoptr(PitReadAhead) ahead = pit_read_ahead_new(reader, 2);
    g_autoptr(GError) error = NULL;
    GString *warnings = g_string_new(NULL);

    g_autoptr(GArray) layouts = pit_reader_get_layouts(reader);
    g_autoptr(PitOptions) options = test_options(words);
    const PitWriteRequest request = { .replace = TRUE, .options = options, .layouts = layouts };
    g_autoptr(PitWriter) writer =
        pit_writer_new(pit_find_writer(path, NULL, NULL), path, reader->disc, &request, &error);
    for (PitSectors batch;
         !error && pit_read_ahead_next(ahead, &batch, &error) && batch.count > 0;) {
        pit_writer_add(writer, &batch, NULL, &error);
        pit_block_release(batch.data);
    }
    if (!error)
        pit_writer_finish(writer, &error);
    g_assert_no_error(error);
    for (PitMessage message; pit_report_take(writer->report, &message); g_free(message.text))
        g_string_append_printf(warnings, "%s\n", message.text);
    return g_string_free(warnings, FALSE);
}

static gboolean collect(GBytes *bytes, gpointer all)
{
    g_byte_array_append(all, g_bytes_get_data(bytes, NULL), (guint)g_bytes_get_size(bytes));
    g_bytes_unref(bytes);
    return TRUE;
}

void test_write_odi(PitReader *reader, const char *path, int threads)
{
    g_autoptr(GByteArray) file = g_byte_array_new();
    g_autoptr(PitReadAhead) ahead = pit_read_ahead_new(reader, threads);
    PitOdiWriter *writer = pit_odi_writer_new(TRUE, threads, collect, file);
    g_autoptr(GError) error = NULL;
    guint8 header[ODI_HEADER_SIZE];

    for (PitSectors batch; pit_read_ahead_next(ahead, &batch, &error) && batch.count > 0;) {
        g_autoptr(GBytes) owner = pit_block_to_bytes(batch.data[0], 1);

        g_assert_true(pit_odi_writer_add(writer, reader->disc, &batch, owner));
    }
    g_assert_no_error(error);
    g_assert_true(pit_odi_writer_finish(writer, reader->disc, header));
    pit_odi_writer_free(writer);
    memcpy(file->data, header, sizeof header);
    test_write_file(path, file->data, file->len);
}

static char *describe_content(const PitDisc *disc)
{
    g_autoptr(PitDisc) copy = pit_disc_copy(disc);

    g_clear_pointer(&copy->toc, g_bytes_unref);
    copy->origin = (PitOrigin){ 0 };
    for (int i = 0; i < copy->n_sessions; i++)
        copy->sessions[i].held_start = copy->sessions[i].held_end = 0;
    return pit_disc_to_json(copy);
}

void assert_same_disc(const PitDisc *actual, const PitDisc *expected)
{
    g_autofree char *got = describe_content(actual), *wanted = describe_content(expected);

    gsize same = 0;

    while (got[same] && got[same] == wanted[same])
        same++;
    if (got[same] != wanted[same])
        g_error("the discs differ after %.*s: %.40s, not %.40s", (int)MIN(same, 110),
                got + same - MIN(same, 110), got + same, wanted + same);
}

void assert_reader_holds(PitReader *reader, const TestDisc *expected)
{
    assert_same_disc(reader->disc, expected->disc);
    for (int i = 0; i < expected->disc->n_sessions; i++) {
        const PitSession *session = &expected->disc->sessions[i];
        const PitSectors got = test_read(reader, session->start, session->lead_out);

        for (int k = 0; k < got.count; k++) {
            guint8 sector[PIT_SECTOR_SIZE], subchannel[PIT_SUBCHANNEL_SIZE];

            test_disc_sector(expected, got.lba + k, sector);
            pit_subchannel_generate(expected->disc, got.lba + k, 1, subchannel);
            if (got.status[k] != PIT_STATUS_GOOD ||
                memcmp(got.data[k], sector, sizeof sector) != 0 ||
                memcmp(got.subchannel[k], subchannel, sizeof subchannel) != 0)
                g_error("%s: LBA %d is wrong; its status is %s", reader->name, got.lba + k,
                        pit_status_name(got.status[k]));
        }
        g_free(got.data);
    }
}

void assert_warned(PitReader *reader, const char *part)
{
    g_autofree char *warnings = test_take_warnings(reader);

    if (part)
        assert_contains(warnings, part);
    else
        g_assert_cmpstr(warnings, ==, "");
}

void assert_open_fails(const char *path, PitError code, const char *part_of_message)
{
    g_autoptr(GError) error = NULL;

    g_assert_null(pit_reader_open(path, &error));
    assert_contains(error->message, part_of_message);
    assert_contains(error->message, path);
    g_assert_error(error, PIT_ERROR, (int)code);
}

void test_compare_bytes(GBytes *actual, GBytes *expected, const char *where)
{
    gsize sizes[2], at = 0;
    const guint8 *a = g_bytes_get_data(actual, &sizes[0]),
                 *b = g_bytes_get_data(expected, &sizes[1]);

    if (g_bytes_equal(actual, expected))
        return;
    while (at < MIN(sizes[0], sizes[1]) && a[at] == b[at])
        at++;
    g_error("%s: got %zu bytes, expected %zu; they differ from byte %zu", where, sizes[0], sizes[1],
            at);
}

void test_find_text(const char *text, const char *part, const char *where)
{
    if (!text || !strstr(text, part))
        g_error("%s: \"%s\" is not in \"%s\"", where, part, text ? text : "(nothing)");
}
