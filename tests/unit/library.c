/* The public interface, through the shared library and its installed headers alone. */
#include <glib/gstdio.h>
#include <pitland/pitland.h>
#include <string.h>

static void test_read_an_image(void)
{
    static const char sheet[] = "FILE a.bin BINARY\nTRACK 4 AUDIO\nINDEX 1 00:00:00\nWHAT\n"
                                "TRACK 5 AUDIO\nPREGAP 00:00:02\nINDEX 1 00:00:01\n";
    g_autofree char *folder = g_dir_make_tmp("pitland-test-XXXXXX", NULL);
    g_autofree char *cue = g_build_filename(folder, "a.cue", NULL),
                    *bin = g_build_filename(folder, "a.bin", NULL);
    guint8 data[5][PIT_SECTOR_SIZE], subchannel[5][PIT_SUBCHANNEL_SIZE], status[5];
    g_autoptr(GError) error = NULL;
    PitTrackMode mode = PIT_TRACK_MODE1;
    int start = 0, end = 0;

    memset(data, 7, sizeof data);
    g_file_set_contents(cue, sheet, -1, NULL);
    g_file_set_contents(bin, (char *)data, 2L * PIT_SECTOR_SIZE, NULL);
    g_autoptr(PitReader) reader = pit_reader_open(cue, NULL);
    g_assert_true(g_remove(cue) == 0 && g_remove(bin) == 0 && g_rmdir(folder) == 0);

    const PitDisc *disc = pit_reader_get_disc(reader);
    g_assert_cmpint(pit_disc_get_first_track(disc), ==, 4);
    g_assert_cmpint(pit_disc_get_last_track(disc), ==, 5);
    g_assert_false(pit_disc_get_track(disc, 3, NULL, NULL, NULL));
    g_assert_true(pit_disc_get_track(disc, 5, &mode, &start, &end));
    g_assert_true(mode == PIT_TRACK_AUDIO && start == 3 && end == 4);

    g_autofree char *json = pit_disc_to_json(disc), *warning = pit_reader_take_warning(reader);
    g_assert_nonnull(strstr(json, "\"pregap\":2"));
    g_assert_nonnull(strstr(warning, "line 4"));
    g_assert_null(pit_reader_take_warning(reader));

    g_assert_true(pit_reader_read(reader, 0, 5, data[0], subchannel[0], status, NULL));
    g_assert_cmpmem(status, 5, "\0\4\4\0\3", 5);
    g_assert_true(data[0][0] == 7 && data[1][0] == 0 && data[3][0] == 7 && subchannel[3][13] == 5);
    g_assert_false(pit_reader_read(reader, 99999, 1, data[0], NULL, status, &error));
    g_assert_error(error, PIT_ERROR, PIT_ERROR_ARGUMENT);
}

int main(int argc, char **argv)
{
    g_test_init(&argc, &argv, NULL);
    g_test_add_func("/library/read-an-image", test_read_an_image);
    return g_test_run();
}
