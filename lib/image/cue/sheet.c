#include "image/cue/sheet.h"

#include <string.h>

#include "base/error.h"
#include "image/cue/spelling.h"

#define SPACE        " \t"
#define MAX_FILES    1024
#define MAX_WARNINGS 20

typedef struct {
    PitCueSheet *sheet;
    const PitReader *reader;
    int line, session, warnings;
    PitCueTrack *track;
    int last_index; /* of that track, or CUE_UNSET */
} Parser;

static const PitCueTrackType track_types[] = {
    { "AUDIO", PIT_TRACK_AUDIO, PIT_STORED_RAW, PIT_SUBCHANNEL_NONE, PIT_SESSION_CD },
    { "CDG", PIT_TRACK_AUDIO, PIT_STORED_RAW, PIT_SUBCHANNEL_INTERLEAVED, PIT_SESSION_CD },
    { "MODE0/2352", PIT_TRACK_MODE0, PIT_STORED_RAW, PIT_SUBCHANNEL_NONE, PIT_SESSION_CD },
    { "MODE1/2048", PIT_TRACK_MODE1, PIT_STORED_MODE1, PIT_SUBCHANNEL_NONE, PIT_SESSION_CD },
    { "MODE1/2352", PIT_TRACK_MODE1, PIT_STORED_RAW, PIT_SUBCHANNEL_NONE, PIT_SESSION_CD },
    { "MODE1/2448", PIT_TRACK_MODE1, PIT_STORED_RAW, PIT_SUBCHANNEL_INTERLEAVED, PIT_SESSION_CD },
    { "MODE2/2048", PIT_TRACK_MODE2, PIT_STORED_FORM1, PIT_SUBCHANNEL_NONE, PIT_SESSION_XA },
    { "MODE2/2324", PIT_TRACK_MODE2, PIT_STORED_FORM2, PIT_SUBCHANNEL_NONE, PIT_SESSION_XA },
    { "MODE2/2336", PIT_TRACK_MODE2, PIT_STORED_MODE2, PIT_SUBCHANNEL_NONE, PIT_SESSION_XA },
    { "MODE2/2352", PIT_TRACK_MODE2, PIT_STORED_RAW, PIT_SUBCHANNEL_NONE, PIT_SESSION_XA },
    { "MODE2/2448", PIT_TRACK_MODE2, PIT_STORED_RAW, PIT_SUBCHANNEL_INTERLEAVED, PIT_SESSION_XA },
    { "CDI/2336", PIT_TRACK_MODE2, PIT_STORED_MODE2, PIT_SUBCHANNEL_NONE, PIT_SESSION_CD_I },
    { "CDI/2352", PIT_TRACK_MODE2, PIT_STORED_RAW, PIT_SUBCHANNEL_NONE, PIT_SESSION_CD_I },
};

static const struct {
    const char *word;
    guint8 bit;
} flags[] = { { "4CH", PIT_FLAG_FOUR_CHANNELS }, /* in Redump's order */
              { "DCP", PIT_FLAG_COPY_PERMITTED },
              { "PRE", PIT_FLAG_PRE_EMPHASIS } };

static G_GNUC_PRINTF(2, 3) void warn(Parser *parser, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    if (++parser->warnings <= MAX_WARNINGS)
        pit_reader_warn(parser->reader, "line %d: %s%s", parser->line, text,
                        parser->warnings == MAX_WARNINGS ? " (further warnings are left out)" : "");
}

static gboolean is(const char *word, const char *keyword)
{
    return g_ascii_strcasecmp(word, keyword) == 0;
}

/* Cuts the first word off `*rest`. */
static char *take_word(char **rest)
{
    char *word = *rest, *end = word + strcspn(word, SPACE);

    *rest = end + strspn(end, SPACE);
    *end = '\0';
    return word;
}

/* Nothing escapes a quote, so the text runs from the first to the last. */
static char *unquote(char *text)
{
    const gsize length = strlen(g_strstrip(text));

    if (length < 2 || text[0] != '"' || text[length - 1] != '"')
        return text;
    text[length - 1] = '\0';
    return text + 1;
}

static gboolean parse_number(const char *text, const char *what, guint lowest, guint highest,
                             int *number, GError **error)
{
    guint64 value = 0;

    if (!g_ascii_string_to_unsigned(text, 10, lowest, highest, &value, NULL))
        return PIT_FAIL(error, CORRUPT, "%s must be from %u to %u, not \"%s\"", what, lowest,
                        highest, text);
    *number = (int)value;
    return TRUE;
}

static gboolean parse_time(const char *text, int *frames, GError **error)
{
    g_auto(GStrv) fields = g_strsplit(text, ":", 4);
    int minute, second, frame;

    if (g_strv_length(fields) != 3)
        return PIT_FAIL(error, CORRUPT, "\"%s\" is not a time of the form mm:ss:ff", text);
    if (!parse_number(fields[0], "minutes", 0, 999, &minute, error) ||
        !parse_number(fields[1], "seconds", 0, 59, &second, error) ||
        !parse_number(fields[2], "frames", 0, PIT_SECTORS_PER_SECOND - 1, &frame, error))
        return FALSE;
    *frames = pit_msf_to_frames(minute, second, frame);
    return TRUE;
}

static gboolean parse_file(Parser *parser, char *rest, GError **error)
{
    static const char *const sound_types[] = { "WAVE", "AIFF", "MP3", "FLAC", "OGG", "APE" };
    PitCueFile file = { .line = parser->line };
    char *type = rest + strlen(rest);

    while (type > rest && !strchr(SPACE "\"", type[-1]))
        type--;
    for (gsize i = 0; i < G_N_ELEMENTS(sound_types); i++) {
        if (is(type, sound_types[i]))
            file.type = PIT_CUE_SOUND;
    }
    if (is(type, "MOTOROLA"))
        file.type = PIT_CUE_MOTOROLA;
    if (type == rest || (file.type == PIT_CUE_BINARY && *type && !is(type, "BINARY")))
        return PIT_FAIL(error, CORRUPT, "FILE needs a name and then a type such as BINARY or WAVE");
    if (parser->sheet->files->len == MAX_FILES)
        return PIT_FAIL(error, UNSUPPORTED, "a sheet may name at most %d files", MAX_FILES);

    *type = '\0';
    file.name = g_strdup(unquote(rest));
    g_array_append_val(parser->sheet->files, file);
    return TRUE;
}

/* No ripper stores a data track as sound, so one that takes up no time in such a file is absent. */
static gboolean may_be_uncopied(const PitCueSheet *sheet, const PitCueTrack *track)
{
    return track->is_uncopied ||
           (track->type.mode != PIT_TRACK_AUDIO && track->file >= 0 &&
            g_array_index(sheet->files, PitCueFile, track->file).type == PIT_CUE_SOUND);
}

static gboolean end_track(const Parser *parser, GError **error)
{
    if (!parser->track || parser->last_index >= 1)
        return TRUE;
    parser->track->is_uncopied = may_be_uncopied(parser->sheet, parser->track);
    return parser->track->is_uncopied ||
           PIT_FAIL(error, CORRUPT, "track %d has no INDEX 01", parser->track->number);
}

static gboolean parse_type(PitCueTrack *track, const char *text, GError **error)
{
    /* EAC lists a data track, which it does not copy, like this. */
    track->is_uncopied = is(text, "MODEx/2xxx");
    for (gsize i = 0; i < G_N_ELEMENTS(track_types); i++) {
        if (is(track->is_uncopied ? "MODE1/2352" : text, track_types[i].name)) {
            track->type = track_types[i];
            return TRUE;
        }
    }
    return PIT_FAIL(error, UNSUPPORTED, "unknown track type \"%s\"", text);
}

static gboolean parse_track(Parser *parser, char *rest, GError **error)
{
    const PitCueTrack *previous = parser->track;
    PitCueTrack track = { .session = parser->session,
                          .line = parser->line,
                          .file = (int)parser->sheet->files->len - 1 };

    if (!parse_number(take_word(&rest), "a track number", 1, PIT_MAX_TRACKS, &track.number,
                      error) ||
        !parse_type(&track, rest, error))
        return FALSE;
    /* cyanrip 0.9 does this where a pregap ends the file before. */
    if (previous && track.number == previous->number && parser->last_index < 1 &&
        track.type.name == previous->type.name) {
        warn(parser, "track %d is named again before its INDEX 01, and is taken as one track",
             track.number);
        return TRUE;
    }
    if (!end_track(parser, error))
        return FALSE;
    if (previous && track.number != previous->number + 1) {
        if (track.session == 0 || track.number > previous->number)
            return PIT_FAIL(error, CORRUPT, "track %d follows track %d", track.number,
                            previous->number);
        if (previous->number == PIT_MAX_TRACKS)
            return PIT_FAIL(error, CORRUPT, "a disc has no track after %d", PIT_MAX_TRACKS);
        warn(parser, "track numbers start again; track %d becomes %d", track.number,
             previous->number + 1);
        track.number = previous->number + 1;
    }
    parser->track = &parser->sheet->tracks[parser->sheet->n_tracks++];
    *parser->track = track;
    parser->last_index = CUE_UNSET;
    return TRUE;
}

static gboolean parse_index(Parser *parser, char *rest, GError **error)
{
    GArray *indexes = parser->sheet->indexes;
    PitCueIndex index = { .track = parser->sheet->n_tracks - 1,
                          .file = (int)parser->sheet->files->len - 1,
                          .line = parser->line };

    if (index.file < 0)
        return PIT_FAIL(error, CORRUPT, "INDEX comes before any FILE");
    if (!parse_number(take_word(&rest), "an index number", 0, PIT_MAX_INDEX, &index.number,
                      error) ||
        !parse_time(rest, &index.time, error))
        return FALSE;
    if (index.number != parser->last_index + 1 &&
        (parser->last_index != CUE_UNSET || index.number != 1))
        return PIT_FAIL(error, CORRUPT, "INDEX %02d is out of sequence", index.number);
    if (indexes->len > 0) {
        const PitCueIndex *previous = &g_array_index(indexes, PitCueIndex, indexes->len - 1);
        PitCueTrack *before = &parser->sheet->tracks[previous->track];

        if (before != parser->track && previous->file == index.file && index.time == previous->time)
            before->is_uncopied = may_be_uncopied(parser->sheet, before);
        if (previous->file == index.file && !before->is_uncopied && !parser->track->is_uncopied &&
            index.time < previous->time + (previous->number > 0))
            return PIT_FAIL(error, CORRUPT, "%s does not come after the index on line %d", rest,
                            previous->line);
    }
    parser->last_index = index.number;
    g_array_append_val(indexes, index);
    return TRUE;
}

static gboolean parse_pregap(Parser *parser, char *rest, GError **error)
{
    return parse_time(rest, &parser->track->pregap, error);
}

static gboolean parse_postgap(Parser *parser, char *rest, GError **error)
{
    return parse_time(rest, &parser->track->postgap, error);
}

guint8 pit_cue_parse_flag(const char *word)
{
    for (gsize i = 0; i < G_N_ELEMENTS(flags); i++) {
        if (is(word, flags[i].word))
            return flags[i].bit;
    }
    return 0;
}

char *pit_cue_format_flags(guint8 control)
{
    GString *text = g_string_new(NULL);

    for (gsize i = 0; i < G_N_ELEMENTS(flags); i++) {
        if (control & flags[i].bit)
            g_string_append_printf(text, "%s%s", text->len ? " " : "", flags[i].word);
    }
    return g_string_free(text, FALSE);
}

static gboolean parse_flags(Parser *parser, char *rest, G_GNUC_UNUSED GError **error)
{
    while (*rest) {
        const char *word = take_word(&rest);

        parser->track->flags |= pit_cue_parse_flag(word);
        if (!pit_cue_parse_flag(word) && !is(word, "DATA"))
            warn(parser, "the flag %s is not kept", word);
    }
    return TRUE;
}

static gboolean parse_isrc(Parser *parser, char *rest, G_GNUC_UNUSED GError **error)
{
    g_autoptr(GString) isrc = g_string_ascii_up(g_string_new(unquote(rest)));

    g_string_replace(isrc, "-", "", 0);
    if (pit_is_isrc(isrc->str))
        g_strlcpy(parser->track->isrc, isrc->str, sizeof parser->track->isrc);
    else
        warn(parser, "\"%s\" is not an ISRC and is not kept", isrc->str);
    return TRUE;
}

static gboolean parse_catalog(Parser *parser, char *rest, G_GNUC_UNUSED GError **error)
{
    const char *text = unquote(rest);
    /* A 12-digit UPC is an EAN that starts with 0. */
    g_autofree char *ean = g_strconcat(strlen(text) == 12 ? "0" : "", text, NULL);

    if (pit_is_catalog(ean))
        g_strlcpy(parser->sheet->catalog, ean, sizeof parser->sheet->catalog);
    else
        warn(parser, "\"%s\" is not a 13-digit catalogue number and is not kept", text);
    return TRUE;
}

static gboolean parse_cd_text_file(Parser *parser, char *rest, G_GNUC_UNUSED GError **error)
{
    g_free(parser->sheet->cd_text_file);
    parser->sheet->cd_text_file = g_strdup(unquote(rest));
    return TRUE;
}

static gboolean parse_text(Parser *parser, const char *keyword, char *rest)
{
    for (int field = 0; field < PIT_TEXT_FIELDS; field++) {
        if (is(keyword, pit_text_field_name(field))) {
            char **slot =
                &parser->sheet->text->fields[parser->track ? parser->track->number : 0][field];

            g_free(*slot);
            *slot = g_strdup(unquote(rest));
            return TRUE;
        }
    }
    return FALSE;
}

gboolean pit_cue_is_mere_remark(const char *text)
{
    return !g_regex_match_simple(
        "^\\s*((HIGH|SINGLE)-DENSITY|TITLE|PERFORMER|SONGWRITER|COMPOSER|ARRANGER|MESSAGE)(\\s|$)|"
        "^\\s*(SESSION|LEAD-OUT|LEAD-IN|PREGAP)\\s+[0-9]",
        text, G_REGEX_CASELESS, 0);
}

static void keep_remark(Parser *parser, const char *text)
{
    if (*text &&
        !pit_disc_add_remark(parser->reader->disc, parser->track ? parser->track->number : 0, text))
        warn(parser, "only the first %d remarks are kept", PIT_MAX_REMARKS);
}

static gboolean parse_remark(Parser *parser, char *rest, GError **error)
{
    if (pit_cue_is_mere_remark(rest)) {
        keep_remark(parser, rest);
        return TRUE;
    }
    const char *keyword = take_word(&rest);
    /* Lead-in and pregap lines come after their session's line; the lead-out comes before. */
    PitCueSessionGap *gap = &parser->sheet->gaps[parser->track ? parser->track->session : 0];

    if (is(keyword, "HIGH-DENSITY") && !parser->track)
        return PIT_FAIL(error, CORRUPT, "a GD-ROM needs a track before its high-density area");
    if (is(keyword, "HIGH-DENSITY") || is(keyword, "SINGLE-DENSITY"))
        parser->sheet->is_gd_rom = TRUE;
    if (is(keyword, "SESSION") || is(keyword, "HIGH-DENSITY"))
        parser->session = parser->track ? parser->track->session + 1 : 0;
    else if (is(keyword, "LEAD-OUT"))
        return parse_time(take_word(&rest), &gap->lead_out, error);
    else if (is(keyword, "LEAD-IN"))
        return parse_time(take_word(&rest), &gap->lead_in, error);
    else if (is(keyword, "PREGAP"))
        return parse_time(take_word(&rest), &gap->pregap, error);
    else
        parse_text(parser, keyword, rest);
    return TRUE;
}

static gboolean parse_command(Parser *parser, char *rest, GError **error)
{
    static const struct {
        const char *keyword;
        gboolean (*parse)(Parser *parser, char *rest, GError **error);
        gboolean needs_track;
    } commands[] = {
        { "FILE", parse_file, FALSE },       { "TRACK", parse_track, FALSE },
        { "INDEX", parse_index, TRUE },      { "PREGAP", parse_pregap, TRUE },
        { "POSTGAP", parse_postgap, TRUE },  { "FLAGS", parse_flags, TRUE },
        { "ISRC", parse_isrc, TRUE },        { "REM", parse_remark, FALSE },
        { "CATALOG", parse_catalog, FALSE }, { "CDTEXTFILE", parse_cd_text_file, FALSE },
    };
    const char *keyword = take_word(&rest);

    for (gsize i = 0; i < G_N_ELEMENTS(commands); i++) {
        if (!is(keyword, commands[i].keyword))
            continue;
        if (commands[i].needs_track && !parser->track)
            return PIT_FAIL(error, CORRUPT, "%s comes before any TRACK", commands[i].keyword);
        return commands[i].parse(parser, rest, error);
    }
    if (*keyword && !parse_text(parser, keyword, rest)) {
        g_autofree char *whole = g_strchomp(g_strconcat(keyword, " ", rest, NULL));

        warn(parser, "unknown command \"%.40s\"; it is kept as a remark", keyword);
        keep_remark(parser, whole);
    }
    return TRUE;
}

static gboolean parse_line(Parser *parser, const PitCueSpeller *speller, const char *line,
                           GError **error)
{
    g_autofree char *meant = pit_cue_speller_correct(speller, line);
    g_auto(GStrv) commands = g_strsplit(meant, "\n", -1);

    if (!g_str_equal(meant, line))
        warn(parser, "this is read as: %s", g_strdelimit(meant, "\n", '|'));
    for (char **command = commands; *command; command++) {
        if (!parse_command(parser, *command, error))
            return FALSE;
    }
    return TRUE;
}

static void clear_file(gpointer data)
{
    g_free(((PitCueFile *)data)->name);
}

static PitCueSheet *new_sheet(void)
{
    PitCueSheet *sheet = g_rc_box_new0(PitCueSheet);

    sheet->files = g_array_new(FALSE, FALSE, sizeof(PitCueFile));
    g_array_set_clear_func(sheet->files, clear_file);
    sheet->indexes = g_array_new(FALSE, FALSE, sizeof(PitCueIndex));
    sheet->text = pit_cd_text_decode(NULL);
    for (int i = 0; i < PIT_MAX_TRACKS; i++)
        sheet->gaps[i] = (PitCueSessionGap){ CUE_UNSET, CUE_UNSET, CUE_UNSET };
    return sheet;
}

PitCueSheet *pit_cue_sheet_parse(char *const *lines, const PitReader *reader, GError **error)
{
    g_autoptr(PitCueSheet) sheet = new_sheet();
    g_autoptr(PitCueSpeller) speller = pit_cue_speller_new();
    Parser parser = { .sheet = sheet, .reader = reader };
    gboolean ok = TRUE;

    while (ok && lines[parser.line])
        ok = parse_line(&parser, speller, lines[parser.line++], error);
    if (ok && !parser.track)
        ok = PIT_FAIL(error, CORRUPT, "the sheet ends without a TRACK");
    if (ok && end_track(&parser, error))
        return g_steal_pointer(&sheet);
    g_prefix_error(error, "line %d: ", parser.line);
    return NULL;
}

void pit_cue_sheet_free(PitCueSheet *sheet)
{
    g_array_unref(sheet->files);
    g_array_unref(sheet->indexes);
    pit_cd_text_free(sheet->text);
    g_free(sheet->cd_text_file);
    g_rc_box_release(sheet);
}
