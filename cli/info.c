/* pitland info */
#include "tasks.h"

#include "cd/cd_text.h"
#include "cd/disc_json.h"
#include "options.h"
#include "pipeline.h"
#include "summary.h"

static void append_time(GString *line, int frames)
{
    guint8 msf[3];

    pit_frames_to_msf(frames, msf);
    g_string_append_printf(line, "%02d:%02d:%02d", msf[0], msf[1], msf[2]);
}

static void print_text(char *const *fields, const char *indent)
{
    for (int field = 0; field < PIT_TEXT_FIELDS; field++) {
        const char *name = pit_text_field_name(field);

        if (fields[field])
            cli_print("%s%c%s: %s", indent, g_ascii_toupper(name[0]), name + 1, fields[field]);
    }
}

static void print_track(const PitTrack *track)
{
    g_autoptr(GString) line = g_string_new(NULL);

    g_string_printf(line, "   %02d  %-5s  %6d  %6d  %7d  ", track->number,
                    pit_track_mode_name(track->mode), track->index[1] - track->index[0],
                    track->index[1], track->end - track->index[1]);
    append_time(line, track->end - track->index[1]);
    if (track->control & PIT_FLAG_PRE_EMPHASIS)
        g_string_append(line, "  pre-emphasis");
    if (track->control & PIT_FLAG_COPY_PERMITTED)
        g_string_append(line, "  copy permitted");
    if (track->control & PIT_FLAG_FOUR_CHANNELS)
        g_string_append(line, "  four channels");
    if (track->isrc[0])
        g_string_append_printf(line, "  ISRC %s", track->isrc);
    cli_print("%s", line->str);
    for (int i = 2; i <= track->last_index; i++)
        cli_print("       Index %02d: LBA %d", i, track->index[i]);
}

static void print_disc(const PitReader *reader)
{
    const PitDisc *disc = reader->disc;
    g_autoptr(PitCdText) text = pit_cd_text_decode(disc->cd_text);

    cli_print("Format: %s", reader->format);
    cli_print_origin(&disc->origin);
    if (disc->catalog[0])
        cli_print("Catalogue number: %s", disc->catalog);
    print_text(text->fields[0], "");
    for (const PitTrack *track = disc->tracks; track < disc->tracks + disc->n_tracks; track++) {
        const PitSession *session = &disc->sessions[track->session];

        if (track->index[0] == session->start) {
            cli_print("Session %d: LBA %d to the lead-out at %d", track->session + 1,
                      session->start, session->lead_out);
            cli_print("Track  Mode   Pregap   Start  Sectors  Length");
        }
        print_track(track);
        print_text(text->fields[track->number], "       ");
    }
}

ExitStatus cli_info(char **arguments)
{
    g_autoptr(CliOptions) options =
        cli_options_new("SOURCE", "Describes the disc in a drive or an image.");
    g_autoptr(GstElement) source = cli_make_element("odisrc");
    g_autoptr(GError) error = NULL;

    cli_options_add_json(options);
    cli_options_add_source(options, source, FALSE, TRUE);
    cli_options_add_properties(options, source, "trace");
    g_auto(GStrv) operands = cli_options_parse(options, arguments, 1, 1);
    if (!operands)
        return EXIT_USAGE;

    const PitReader *reader = cli_open_source(source, operands[0], FALSE, &error);
    if (!reader)
        return cli_fail(error);
    if (cli_json) {
        g_autoptr(JsonObject) report = pit_disc_to_json_object(reader->disc);

        json_object_set_string_member(report, "format", reader->format);
        cli_print_json(report);
    } else {
        print_disc(reader);
    }
    return EXIT_CLEAN;
}
