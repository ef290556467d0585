#include "image/cue/spelling.h"

#include <string.h>

/* No command that these rules are for is longer, even with 99 tracks in a row. */
#define LONGEST_LINE 16384

#define QUOTED  "\"[^\"]*+\"(*SKIP)(*FAIL)"
#define TIMED   "(?:INDEX[ \t]+\\d+|PREGAP|POSTGAP)"
#define BETWEEN "[ \t]*[:.,;][ \t]*"

/* In this order. None of them touches a title or a remark. */
static const char *const rules[][2] = {
    /* > TRACK 01 AUDIO */
    { "\\A[> \t]++", "" },
    /* FILE "a.bin" BINARY TRACK 01 AUDIO INDEX 01 00:00:00 */
    { "\\A(?!FILE[ \t]+\"|TRACK|INDEX|CATALOG).*+(*SKIP)(*FAIL)|" QUOTED
      "|[ \t]++(?=(?:FILE[ \t]+\"|TITLE[ \t]+\"|PERFORMER[ "
      "\t]+\"|FLAGS\\s|ISRC\\s|(?:TRACK|INDEX|PREGAP|POSTGAP)[ \t]*\\d))",
      "\n" },
    /* TRACK01 */
    { "^(TRACK|INDEX)(?=\\d)", "\\1 " },
    /* INDEX 01 00:00:00 ; a comment */
    { "^((?:TRACK|" TIMED ")[ \t].*?)[ \t]++(?://|#|;[ \t]*+\\D).*", "\\1" },
    /* INDEX 01 00.00.00 */
    { "^(" TIMED "[ \t]+\\d+)" BETWEEN "(\\d+)" BETWEEN "(\\d+)$", "\\1:\\2:\\3" },
    /* TRACK 01 Mode 1 \ 2352 */
    { "^(TRACK[ \t]+\\d+[ \t]+(?:MODE|CDI))[ \t]*([0-2x]?)[ \t]*[/\\\\][ \t]*", "\\1\\2/" },
    /* FILE 'a.bin' BINARY */
    { "^(FILE[ \t]+)'([^\"\n]+)'(?=[ \t]+\\w+$|$)", "\\1\"\\2\"" },
    /* FILE a.bin */
    { "^(FILE[ \t]+)([^\"\n]*\\.\\w+)$", "\\1\"\\2\"" },
    /* FILE "a.bin" BIN */
    { "^(FILE[ \t].*[\" \t])BIN$", "\\1BINARY" },
    /* FILE "a.wav" WAV */
    { "^(FILE[ \t].*[\" \t])WAV$", "\\1WAVE" },
};

struct PitCueSpeller {
    GRegex *patterns[G_N_ELEMENTS(rules)];
};

PitCueSpeller *pit_cue_speller_new(void)
{
    PitCueSpeller *speller = g_new(PitCueSpeller, 1);

    for (gsize i = 0; i < G_N_ELEMENTS(rules); i++)
        speller->patterns[i] = g_regex_new(
            rules[i][0], G_REGEX_CASELESS | G_REGEX_MULTILINE | G_REGEX_RAW | G_REGEX_NEWLINE_LF, 0,
            NULL);
    return speller;
}

void pit_cue_speller_free(PitCueSpeller *speller)
{
    for (gsize i = 0; i < G_N_ELEMENTS(rules); i++)
        g_regex_unref(speller->patterns[i]);
    g_free(speller);
}

char *pit_cue_speller_correct(const PitCueSpeller *speller, const char *line)
{
    char *text = g_strdup(line);

    if (strlen(line) > LONGEST_LINE || !strchr(">CFIPT", g_ascii_toupper(*line)))
        return text;
    for (gsize i = 0; i < G_N_ELEMENTS(rules); i++) {
        char *corrected = g_regex_replace(speller->patterns[i], text, -1, 0, rules[i][1], 0, NULL);

        if (corrected) {
            g_free(text);
            text = corrected;
        }
    }
    return text;
}
