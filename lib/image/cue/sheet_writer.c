#include "image/cue/sheet_writer.h"

#include <string.h>

#include "image/cue/sheet.h"

typedef struct {
    GString *out;
    const PitWriter *writer;
    const PitCdText *text;
} Sheet;

static G_GNUC_PRINTF(2, 3) void put_line(const Sheet *sheet, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_string_append_vprintf(sheet->out, format, arguments);
    va_end(arguments);
    g_string_append(sheet->out, "\r\n");
}

static void put_time(const Sheet *sheet, const char *command, int frames)
{
    put_line(sheet, "%s %02d:%02d:%02d", command, frames / (60 * PIT_SECTORS_PER_SECOND),
             frames / PIT_SECTORS_PER_SECOND % 60, frames % PIT_SECTORS_PER_SECOND);
}

char *pit_cue_defuse(const char *text, gboolean quoted)
{
    g_autofree char *valid = g_utf8_make_valid(text, -1);
    GString *safe = g_string_new(NULL);

    for (const char *at = valid; *at; at = g_utf8_next_char(at)) {
        const gunichar character = g_utf8_get_char(at);
        const gboolean breaks =
            g_unichar_iscntrl(character) || character == 0x2028 || character == 0x2029;

        g_string_append_unichar(safe, breaks ? ' ' : quoted && character == '"' ? '\'' : character);
    }
    return g_string_free(safe, FALSE);
}

gboolean pit_cue_needs_cd_text_file(const PitDisc *disc)
{
    g_autoptr(PitCdText) text = pit_cd_text_decode(disc->cd_text);
    g_autoptr(PitDisc) again = pit_disc_copy(disc);

    for (int track = 0; track <= PIT_MAX_TRACKS; track++) {
        for (int field = 0; field < PIT_TEXT_FIELDS; field++) {
            g_autofree char *original = text->fields[track][field];

            text->fields[track][field] = original ? pit_cue_defuse(original, TRUE) : NULL;
        }
    }
    return disc->cd_text && !(pit_cd_text_encode(text, again, NULL) && again->cd_text &&
                              g_bytes_equal(again->cd_text, disc->cd_text));
}

static void put_text(const Sheet *sheet, int number, const char *indent)
{
    for (char **remark = sheet->writer->disc->remarks; remark && *remark; remark++) {
        g_autofree char *safe = pit_cue_defuse(pit_remark_text(*remark), FALSE);

        if (pit_remark_track(*remark) == number && pit_cue_is_mere_remark(safe))
            put_line(sheet, "%sREM %s", indent, safe);
    }
    for (int field = 0; field < PIT_TEXT_FIELDS; field++) {
        const char *value = sheet->text->fields[number][field];
        g_autofree char *keyword = g_ascii_strup(pit_text_field_name(field), -1);
        g_autofree char *safe = value ? pit_cue_defuse(value, TRUE) : NULL;

        /* The later fields are no standard commands, and some readers stop at those. */
        if (safe)
            put_line(sheet, "%s%s%s \"%s\"", indent, field > PIT_TEXT_SONGWRITER ? "REM " : "",
                     keyword, safe);
    }
}

static void put_file_name(const Sheet *sheet, const char *command, const PitFile *file,
                          const char *type)
{
    g_autofree char *name = g_path_get_basename(pit_file_get_path(file));

    put_line(sheet, "%s \"%s\"%s", command, name, type);
}

static void put_session(const Sheet *sheet, const PitTrack *track)
{
    const PitSession *session = &sheet->writer->disc->sessions[track->session];

    if (sheet->writer->disc->medium == &pit_medium_gd_rom) {
        put_line(sheet, "REM %s-DENSITY AREA", track->session == 0 ? "SINGLE" : "HIGH");
        return;
    }
    if (track->session == 0) {
        put_line(sheet, "REM SESSION 01");
        return;
    }
    const int before_pregap = session->start - session[-1].lead_out - PIT_PREGAP_SECTORS;
    const int lead_in = MIN(before_pregap, PIT_LEAD_IN_SECTORS);
    put_time(sheet, "REM LEAD-OUT", before_pregap - lead_in);
    put_line(sheet, "REM SESSION %02d", track->session + 1);
    put_time(sheet, "REM LEAD-IN", lead_in);
    put_time(sheet, "REM PREGAP", PIT_PREGAP_SECTORS);
}

static const char *name_type(const PitWriter *writer, const PitTrack *track)
{
    const gboolean trim = writer->strips_data;

    if (track->mode == PIT_TRACK_MODE2 &&
        writer->disc->sessions[track->session].format == PIT_SESSION_CD_I)
        return trim ? "CDI/2336" : "CDI/2352";
    if (track->mode == PIT_TRACK_MODE2)
        return trim ? "MODE2/2336" : "MODE2/2352";
    if (track->mode == PIT_TRACK_MODE1)
        return trim ? "MODE1/2048" : "MODE1/2352";
    return track->mode == PIT_TRACK_AUDIO ? "AUDIO" : "MODE0/2352";
}

/* `position` is where the track's stored sectors start in its file. */
static void put_track(const Sheet *sheet, const PitCuePlacement *placement, int number,
                      int position)
{
    const PitTrack *track = placement->track;
    const int first_stored = track->index[0] + placement->unstored_pregap;
    g_autofree char *flags = pit_cue_format_flags(pit_track_flags(track));

    put_line(sheet, "  TRACK %02d %s", number, name_type(sheet->writer, track));
    put_text(sheet, track->number, "    ");
    if (track->isrc[0])
        put_line(sheet, "    ISRC %s", track->isrc);
    if (*flags)
        put_line(sheet, "    FLAGS %s", flags);
    if (placement->unstored_pregap)
        put_time(sheet, "    PREGAP", placement->unstored_pregap);
    for (int i = first_stored == track->index[1]; i <= track->last_index; i++) {
        g_autofree char *command = g_strdup_printf("    INDEX %02d", i);

        put_time(sheet, command, position + MAX(track->index[i] - first_stored, 0));
    }
}

GString *pit_cue_format_sheet(const PitWriter *writer, const PitCueOptions *options,
                              const PitCuePlacement *placements, int count,
                              const PitFile *cd_text_file)
{
    const PitDisc *disc = writer->disc;
    g_autoptr(PitCdText) text = pit_cd_text_decode(disc->cd_text);
    const Sheet sheet = { g_string_new(options->byte_order_mark ? "\xef\xbb\xbf" : ""), writer,
                          text };
    const gboolean is_whole = count == disc->n_tracks;
    int position = 0;

    if (disc->catalog[0])
        put_line(&sheet, "CATALOG %s", disc->catalog);
    if (cd_text_file)
        put_file_name(&sheet, "CDTEXTFILE", cd_text_file, "");
    put_text(&sheet, 0, "");
    for (int i = 0; i < count; i++) {
        const PitCuePlacement *placement = &placements[i];
        const PitTrack *track = placement->track;

        if (is_whole && (disc->n_sessions > 1 || disc->medium == &pit_medium_gd_rom) &&
            track->index[0] == disc->sessions[track->session].start)
            put_session(&sheet, track);
        if (i == 0 || placement->file != placement[-1].file) {
            put_file_name(&sheet, "FILE", placement->file,
                          placement->is_sound_file ? " WAVE" : " BINARY");
            position = 0;
        }
        put_track(&sheet, placement, is_whole ? track->number : i + 1, position);
        position += track->end - track->index[0] - placement->unstored_pregap;
    }
    return sheet.out;
}
