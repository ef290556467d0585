/* One program for all targets; PITLAND_FUZZ_TARGET chooses. */
#include <stdio.h>
#include <string.h>

#include "cd/cd_text.h"
#include "cd/disc_json.h"
#include "cd/toc.h"
#include "fuzz.h"

static const struct {
    const char *name;
    FuzzTarget *run;
} targets[] = {
    { "ccd", fuzz_image },     { "cd-text", fuzz_cd_text }, { "chd", fuzz_image },
    { "csv", fuzz_csv },       { "cue", fuzz_image },       { "drive", fuzz_drive },
    { "ecm", fuzz_ecm },       { "frames", fuzz_frames },   { "iso9660", fuzz_iso9660 },
    { "lists", fuzz_lists },   { "mds", fuzz_image },       { "obs", fuzz_obs },
    { "odb", fuzz_odb },       { "odi", fuzz_odi },         { "cso", fuzz_image },
    { "gdi", fuzz_image },     { "udf", fuzz_udf },         { "nrg", fuzz_image },
    { "cdi", fuzz_image },     { "toc", fuzz_image },       { "flac", fuzz_flac },
    { "archive", fuzz_image },
};

static void ignore_warning(G_GNUC_UNUSED gpointer data, G_GNUC_UNUSED gboolean is_damage,
                           G_GNUC_UNUSED const char *text)
{
}

const PitWarner fuzz_warner = { ignore_warning, NULL };

PitSource *fuzz_source(const guint8 *bytes, gsize size)
{
    g_autoptr(GBytes) borrowed = g_bytes_new_static(bytes, size);

    return pit_source_from_bytes(borrowed, "input");
}

void fuzz_write(const char *path, const guint8 *bytes, gsize size)
{
    FILE *file = fopen(path, "wb");

    g_assert_true(file && fwrite(bytes, 1, size, file) == size && fclose(file) == 0);
}

gboolean fuzz_check(gboolean ok, GError **error)
{
    g_assert_true(ok == !*error);
    g_clear_error(error);
    return ok;
}

void fuzz_use_disc(const PitDisc *disc)
{
    g_autofree char *text = pit_disc_to_json(disc);
    g_autoptr(GError) error = NULL;
    g_autoptr(PitDisc) again = pit_disc_from_json(text, strlen(text), &error);

    g_assert_no_error(error);
    g_bytes_unref(pit_disc_to_toc(again));
    g_bytes_unref(pit_disc_to_tidy_toc(again));
}

int LLVMFuzzerTestOneInput(const guint8 *bytes, gsize size);

int LLVMFuzzerTestOneInput(const guint8 *bytes, gsize size)
{
    static FuzzTarget *run;

    for (gsize i = 0; !run; i++) {
        g_assert_cmpuint(i, <, G_N_ELEMENTS(targets));
        g_log_set_always_fatal(G_LOG_LEVEL_WARNING | G_LOG_LEVEL_CRITICAL);
        if (g_strcmp0(g_getenv("PITLAND_FUZZ_TARGET"), targets[i].name) == 0)
            run = targets[i].run;
    }
    run(bytes, size);
    return 0;
}
