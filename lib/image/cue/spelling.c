#include "image/cue/spelling.h"

#include <string.h>

/* No command that these rules are for is longer, even with 99 tracks in a row. */
#define LONGEST_LINE 16384

#define QUOTED  "\"[^\"]*+\"(*SKIP)(*FAIL)"
#define TIMED   "(?:INDEX[ \t]+\\d+|PREGAP|POSTGAP)"
#define BETWEEN "[ \t]*[:.,;][ \t]*"
#define NAMING  "(?:FILE|TITLE|PERFORMER|SONGWRITER)[ \t]+\""
/* A name may have quotes of its own, as in "The "Lost Track 1" mix". So a word counts as a command
 * only with its arguments. */
#define COMMAND                                                                                    \
    NAMING "|FLAGS\\s+(?:DCP|4CH|PRE|SCMS|DATA)\\b|ISRC\\s+\"?[\\w-]{12}|"                         \
           "TRACK\\s*\\d+\\s+(?:AUDIO|MODE|CD[GI])|"                                               \
           "(?:INDEX\\s*\\d+\\s|PREGAP|POSTGAP)\\s*\\d+" BETWEEN "\\d"

/* Each is a pattern and its replacement, below the slip that it mends. They apply in this order,
 * and none changes a title or a remark. (*SKIP)(*FAIL) passes over what was matched before it. */
static const char *const rules[][2] = {
    /* > TRACK 01 AUDIO */
    { "\\A[> \t]++", "" },
    /* FILE "a.bin" BINARY TRACK 01 AUDIO INDEX 01 00:00:00 */
    { "\\A(?!" NAMING "|TRACK|INDEX|CATALOG|FLAGS|ISRC|PREGAP|POSTGAP).*+(*SKIP)(*FAIL)|" QUOTED
      "|[ \t]++(?=" COMMAND ")",
      "\n" },
    /* TRACK01 */
    { "^(TRACK|INDEX)(?=\\d)", "\\1 " },
    /* INDEX 01 00:00:00 ; a comment */
    { "^((?:TRACK|" TIMED ")[ \t].*?)[ \t]++(?://|#|;[ \t]*+\\D).*", "\\1" },
    /* INDEX 01 00.00.00, but not 00:00.5 or 00:00.050, which have fractions of a second */
    { "^(?!.*:[ \t]*\\d+[.,](?:\\d|\\d{3,})$)(" TIMED "[ \t]+\\d+)" BETWEEN "(\\d+)" BETWEEN
      "(\\d+)$",
      "\\1:\\2:\\3" },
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

    if (strlen(line) > LONGEST_LINE || !strchr(">CFIPST", g_ascii_toupper(*line)))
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
