#include "image/cue/redump.h"

#define TRACK_HEAD(type) "^(  TRACK \\d+ " type "\r\n(?:    (?!FLAGS|INDEX).*\r\n)*)(?=    INDEX)"

enum {
    FIRST_LOSSY = 6,
};

/* Any of these may apply. chdman keeps no catalogue number, flag or CD-i type. */
static const char *const changes[][2] = {
    { "^REM (LEAD-OUT|LEAD-IN|PREGAP) .*\r\n", "" },
    { "\\A(?!CATALOG)", "CATALOG 0000000000000\r\n" },
    { TRACK_HEAD("AUDIO"), "\\1    FLAGS DCP\r\n" },
    { TRACK_HEAD("(?!AUDIO)\\S+"), "\\1    FLAGS DCP\r\n" },
    { TRACK_HEAD("AUDIO"), "\\1    FLAGS PRE\r\n" },
    { "^(  TRACK \\d+) MODE2/", "\\1 CDI/" },
    [FIRST_LOSSY] = { "^ *REM (?!SESSION|SINGLE-DENSITY|HIGH-DENSITY).*\r\n", "" },
    { "^ *(TITLE|PERFORMER|SONGWRITER|CDTEXTFILE) .*\r\n", "" },
};

typedef struct {
    GRegex *patterns[G_N_ELEMENTS(changes)];
} Patterns;

static void clear_patterns(Patterns *compiled)
{
    for (gsize i = 0; i < G_N_ELEMENTS(changes); i++)
        g_regex_unref(compiled->patterns[i]);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Patterns, clear_patterns)

static void apply(const Patterns *compiled, unsigned chosen, GString *sheet)
{
    for (gsize i = 0; i < G_N_ELEMENTS(changes); i++) {
        g_autofree char *changed =
            chosen >> i & 1
                ? g_regex_replace(compiled->patterns[i], sheet->str, -1, 0, changes[i][1], 0, NULL)
                : NULL;

        if (changed)
            g_string_assign(sheet, changed);
    }
}

gboolean pit_cue_find_variant(GString *sheet, PitSheetTest test, gconstpointer data,
                              gboolean *drops_text)
{
    g_auto(Patterns) compiled = { 0 };
    g_autoptr(GString) variant = g_string_new(NULL);

    for (gsize i = 0; i < G_N_ELEMENTS(changes); i++)
        compiled.patterns[i] = g_regex_new(
            changes[i][0], G_REGEX_MULTILINE | G_REGEX_RAW | G_REGEX_NEWLINE_CRLF, 0, NULL);
    for (unsigned chosen = 0; chosen < 1U << G_N_ELEMENTS(changes); chosen++) {
        apply(&compiled, chosen, g_string_assign(variant, sheet->str));
        if (test(variant, data)) {
            *drops_text = chosen >> FIRST_LOSSY != 0;
            g_string_assign(sheet, variant->str);
            return TRUE;
        }
    }
    return FALSE;
}
