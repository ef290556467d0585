/* pitland info, for a disc as text. */
#include "info.h"

#include "cd/cd_text.h"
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
    if (pit_track_is_incremental(track))
        g_string_append(line, "  recorded in packets");
    if (pit_track_flags(track) & PIT_FLAG_PRE_EMPHASIS)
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

void cli_print_disc(const PitReader *reader)
{
    const PitDisc *disc = reader->disc;
    g_autoptr(PitCdText) text = pit_cd_text_decode(disc->cd_text);

    cli_print("Format: %s", reader->format);
    cli_print_medium(disc->medium, reader->medium_reason);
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
