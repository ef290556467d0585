#include "media.h"

#include "vorbis_files.h"

static void write_table(int rows)
{
    g_autoptr(GString) text = g_string_new("row,square\n");

    for (int row = 0; row < rows; row++)
        g_string_append_printf(text, "%d,%d.5\n", row, row * 7 % 1000);
    test_write_file("table.csv", text->str, (gssize)text->len);
}

GBytes *test_write_media(int seconds)
{
    static const char *const recipes[] = {
        "odisrc device=disc.cue ! odimux ! filesink location=disc.odi",
        "odisrc device=disc.cue ! discsink location=disc.chd codecs=cdzl,cdfl",
        "odisrc device=disc.cue ! discsink location=disc.ccd",
        "odisrc device=disc.cue ! discsink location=disc.mds",
        "filesrc location=disc.odi ! ecmenc ! filesink location=disc.odi.ecm",
        "odisrc device=disc.cue ! odidemux ! filesink location=audio.raw",
        "filesrc location=audio.raw ! rawaudioparse ! wavenc ! filesink location=audio.wav",
        "odisrc device=disc.cue ! odidemux ! losslessaudioenc ! filesink location=audio.odia",
        "filesrc location=voice.ogg ! oggdemux ! obsmux ! filesink location=voice.oor",
        "filesrc location=table.csv ! odbenc ! filesink location=table.odb",
    };
    const int sectors = seconds * PIT_SECTORS_PER_SECOND;
    g_autofree char *layout =
        g_strdup_printf("mode1:300 audio:150+%d,title=Two audio:20+100,title=Three", sectors - 120);
    g_autoptr(TestDisc) disc = test_disc_new(layout, 1);

    test_disc_write_cue(disc, "disc");
    test_write_ogg("voice.ogg", 22050, 1, seconds * 22050);
    write_table(seconds * 5000);
    /* Some warn of what their format cannot hold. */
    for (gsize i = 0; i < G_N_ELEMENTS(recipes); i++) {
        g_autofree char *report = test_launch("%s", recipes[i]);

        g_assert_null(strstr(report, "error: "));
    }
    return test_disc_bytes(disc, TEST_MEDIA_AUDIO_LBA, TEST_MEDIA_AUDIO_LBA + sectors);
}

char *test_expand_uris(const char *description, const TestServer *server)
{
    g_autofree char *folder = g_get_current_dir(), *file = g_filename_to_uri(folder, NULL, NULL);
    g_autofree char *odi = g_strconcat("odi", file + strlen("file"), NULL);
    g_autofree char *http = server ? test_server_uri(server, "") : g_strdup("");
    GString *text = g_string_new(description);

    g_string_replace(text, "@file", file, 0);
    g_string_replace(text, "@odi", odi, 0);
    g_string_replace(text, "@http/", http, 0);
    return g_string_free(text, FALSE);
}
