#include "drive/correction.h"

#include <errno.h>
#include <string.h>

#include "base/error.h"
#include "base/text.h"

#define SAVED_KEY "read-correction"

typedef gboolean (*LookUp)(const char *path, const char *drive, int *correction, GError **error);

/* Tables pad names with spaces, and part vendor from product with a dash. */
static char *normalise(const char *name)
{
    g_auto(GStrv) words = g_strsplit_set(name, " \t\"[]", -1);
    GString *result = g_string_new(NULL);

    for (char **word = words; *word; word++) {
        if (**word && strcmp(*word, "-") != 0)
            g_string_append_printf(result, "%s%s", result->len ? " " : "", *word);
    }
    return g_string_free(result, FALSE);
}

/* "VENDOR PRODUCT", with single spaces. */
static char *name_drive(const PitMmc *mmc)
{
    g_autofree char *both = g_strconcat(mmc->vendor, " ", mmc->product, NULL);

    return normalise(both);
}

static gboolean names_drive(const char *text, const char *drive)
{
    /* AccurateRip's list calls these makers by their brands. */
    static const char *const aliases[][2] = { { "LG Electronics ", "HL-DT-ST " },
                                              { "Panasonic ", "MATSHITA " },
                                              { "Lite-ON ", "JLMS " } };
    g_autofree char *name = normalise(text);

    for (gsize i = 0; i < G_N_ELEMENTS(aliases); i++) {
        if (g_ascii_strncasecmp(name, aliases[i][0], strlen(aliases[i][0])) == 0 &&
            g_str_has_prefix(drive, aliases[i][1]) &&
            g_ascii_strcasecmp(name + strlen(aliases[i][0]), drive + strlen(aliases[i][1])) == 0)
            return TRUE;
    }
    return g_ascii_strcasecmp(name, drive) == 0;
}

static gboolean parse_correction(const char *text, int *correction, GError **error)
{
    g_autofree char *number = normalise(text);
    gint64 value = 0;

    if (!g_ascii_string_to_signed(number, 10, -PIT_MAX_CORRECTION, PIT_MAX_CORRECTION, &value,
                                  NULL))
        return PIT_FAIL(error, CORRUPT, "\"%s\" is not a number of samples", number);
    *correction = (int)value;
    return TRUE;
}

static char *read_text(const char *path, GError **error)
{
    g_autofree char *bytes = NULL, *guessed = NULL;
    gsize size = 0;

    if (!g_file_get_contents(path, &bytes, &size, error))
        return NULL;
    return pit_text_decode((guint8 *)bytes, size, NULL, &guessed, error);
}

static gboolean load_keys(GKeyFile *keys, const char *path, GError **error)
{
    g_autofree char *text = read_text(path, error);

    return text &&
           g_key_file_load_from_data(keys, text, strlen(text), G_KEY_FILE_KEEP_COMMENTS, error);
}

static gboolean look_in_saved(const char *path, const char *drive, int *correction, GError **error)
{
    g_autoptr(GKeyFile) keys = g_key_file_new();

    if (!load_keys(keys, path, error))
        return FALSE;
    g_autofree char *value = g_key_file_get_value(keys, drive, SAVED_KEY, NULL);
    return !value || parse_correction(value, correction, error);
}

/* Another program's file is no reason to stop, whatever is in it. */
static gboolean look_in_whipper(const char *path, const char *drive, int *correction,
                                G_GNUC_UNUSED GError **error)
{
    g_autoptr(GKeyFile) keys = g_key_file_new();
    g_auto(GStrv) groups = load_keys(keys, path, NULL) ? g_key_file_get_groups(keys, NULL) : NULL;

    for (char **group = groups; group && *group; group++) {
        g_autofree char *vendor = g_key_file_get_value(keys, *group, "vendor", NULL);
        g_autofree char *model = g_key_file_get_value(keys, *group, "model", NULL);
        g_autofree char *value = g_key_file_get_value(keys, *group, "read_offset", NULL);
        g_autofree char *name = g_strjoin(" ", vendor ? vendor : "", model, NULL);

        if (value && names_drive(name, drive))
            parse_correction(value, correction, NULL);
    }
    return TRUE;
}

/* A line is a name and a correction, parted by a tab, comma or semicolon. Other lines, and
 * further columns, are passed over. */
static gboolean look_in_table(const char *path, const char *drive, int *correction, GError **error)
{
    g_autofree char *text = read_text(path, error);

    if (!text)
        return FALSE;
    g_autoptr(GRegex) line_end = g_regex_new("\r\n?|\n", 0, 0, NULL);
    g_auto(GStrv) lines = g_regex_split(line_end, text, 0);
    for (int line = 0; lines[line]; line++) {
        g_auto(GStrv) fields = g_strsplit_set(g_strchug(lines[line]), "\t,;|", 3);
        const int earlier = *correction;

        if (g_strv_length(fields) < 2 || !names_drive(fields[0], drive))
            continue;
        if (!parse_correction(fields[1], correction, error) ||
            (earlier != PIT_CORRECTION_UNSET && earlier != *correction &&
             !PIT_FAIL(error, CORRUPT, "the drive is listed with both %+d and %+d", earlier,
                       *correction))) {
            g_prefix_error(error, "line %d: ", line + 1);
            return FALSE;
        }
    }
    return TRUE;
}

static char *config_path(const char *program, const char *name)
{
    return g_build_filename(g_get_user_config_dir(), program, name, NULL);
}

gboolean pit_correction_look_up(const PitMmc *mmc, const PitDriveOptions *options,
                                PitOrigin *origin, GError **error)
{
    static const struct {
        const char *source, *program, *file;
        LookUp look_up;
    } places[] = {
        { "saved", "pitland", "drives.ini", look_in_saved },
        { "whipper", "whipper", "whipper.conf", look_in_whipper },
        { "table", "pitland", "drive-table.txt", look_in_table },
    };
    g_autofree char *drive = name_drive(mmc);
    int correction = options->read_correction;
    const char *source = "option";

    for (gsize i = 0; i < G_N_ELEMENTS(places) && correction == PIT_CORRECTION_UNSET; i++) {
        const gboolean given = places[i].look_up == look_in_table && options->drive_table;
        g_autofree char *path =
            given ? g_strdup(options->drive_table) : config_path(places[i].program, places[i].file);

        source = places[i].source;
        if ((given || g_file_test(path, G_FILE_TEST_EXISTS)) &&
            !places[i].look_up(path, drive, &correction, error)) {
            g_prefix_error(error, "%s: ", path);
            return FALSE;
        }
    }
    g_strlcpy(origin->drive, *drive ? drive : "unnamed", sizeof origin->drive);
    g_strlcpy(origin->correction_source, correction == PIT_CORRECTION_UNSET ? "none" : source,
              sizeof origin->correction_source);
    origin->read_correction = correction == PIT_CORRECTION_UNSET ? 0 : correction;
    g_debug("%s: the read correction is %+d, from: %s", origin->drive, origin->read_correction,
            origin->correction_source);
    return TRUE;
}

char *pit_correction_save(const char *drive, int correction, GError **error)
{
    g_autofree char *path = config_path("pitland", "drives.ini");
    g_autofree char *folder = g_path_get_dirname(path);
    g_autoptr(GKeyFile) keys = g_key_file_new();

    if (g_mkdir_with_parents(folder, 0700) != 0) {
        pit_set_errno_error(error, errno, folder, "create");
        return NULL;
    }
    if (g_file_test(path, G_FILE_TEST_EXISTS) && !load_keys(keys, path, error)) {
        g_prefix_error(error, "%s: ", path);
        return NULL;
    }
    g_key_file_set_integer(keys, drive, SAVED_KEY, correction);
    return g_key_file_save_to_file(keys, path, error) ? g_steal_pointer(&path) : NULL;
}
