#include "image/track_table.h"

#include "base/bytes.h"
#include "base/error.h"
#include "cd/cd_text.h"
#include "image/libcrypt.h"
#include "image/medium_choice.h"
#include "image/sniff.h"

gboolean pit_track_table_read(PitTrackTable *table, const char *format, const PitImageFile *file,
                              guint64 start, GError **error)
{
    PitSource *source = file->source;

    *table = (PitTrackTable){ .file = file,
                              .image = pit_fragment_reader_new(format, file),
                              .start = start,
                              .bytes = g_byte_array_new() };
    if (start >= source->size || source->size - start > PIT_MAX_TABLE_SIZE)
        return PIT_FAIL(error, CORRUPT,
                        "%s: the list of tracks is said to start at byte %" G_GUINT64_FORMAT
                        ", which is not in the last %d bytes of the file",
                        source->name, start, PIT_MAX_TABLE_SIZE);
    g_byte_array_set_size(table->bytes, (guint)(source->size - start));
    return pit_source_read(source, start, table->bytes->data, table->bytes->len, error);
}

void pit_track_table_clear(PitTrackTable *table)
{
    g_clear_pointer(&table->bytes, g_byte_array_unref);
    if (table->image)
        pit_reader_free(&table->image->reader);
}

static gboolean check_stored(const PitTrackTable *table, int number, PitFragment *stored,
                             gsize stride, GError **error)
{
    if (table->image->reader.disc->n_tracks == PIT_MAX_TRACKS)
        return PIT_FAIL(error, CORRUPT, "there are more than %d tracks", PIT_MAX_TRACKS);
    if (!pit_fragment_set_stride(stored, stride))
        return PIT_FAIL(error, UNSUPPORTED, "track %d: sectors of %zu bytes are not known in %s",
                        number, stride, pit_track_mode_name(stored->mode));
    if (stored->count <= 0 || stored->count > PIT_LONGEST_DISC || stored->offset > table->start ||
        (guint64)stored->count * stride > table->start - stored->offset)
        return PIT_FAIL(error, CORRUPT,
                        "track %d is said to have %d sectors from byte %" G_GUINT64_FORMAT
                        ", but the sectors end at byte %" G_GUINT64_FORMAT,
                        number, stored->count, stored->offset, table->start);
    return TRUE;
}

PitTrack *pit_track_table_add(PitTrackTable *table, int number, PitFragment stored, gsize stride,
                              GError **error)
{
    PitDisc *disc = table->image->reader.disc;

    stored.source = table->file->source;
    stored.big_endian = stored.mode == PIT_TRACK_AUDIO && table->file->options->swap_audio;
    if (!check_stored(table, number, &stored, stride, error))
        return NULL;
    table->fragments[disc->n_tracks] = stored;

    PitTrack *track = pit_disc_add_track(disc, number, stored.mode, 0);
    if (stored.mode == PIT_TRACK_MODE2)
        disc->sessions[track->session].format = PIT_SESSION_XA;
    return track;
}

/* Programs fill a code that the disc lacks with zeros of either kind. */
static void set_code(const PitTrackTable *table, char *code, const guint8 *field, gsize length,
                     gboolean (*is_valid)(const char *), const char *what)
{
    g_autofree char *text = g_strndup((const char *)field, length);

    if (strspn(text, "0 ") == strlen(text))
        return;
    if (is_valid(text))
        g_strlcpy(code, text, length + 1);
    else
        pit_reader_warn(&table->image->reader, "%s is not valid, and is not kept", what);
}

void pit_track_table_set_isrc(const PitTrackTable *table, PitTrack *track, const guint8 *field)
{
    g_autofree char *what = g_strdup_printf("the ISRC of track %d", track->number);

    set_code(table, track->isrc, field, PIT_ISRC_LENGTH, pit_is_isrc, what);
}

void pit_track_table_set_catalog(const PitTrackTable *table, const guint8 *field)
{
    set_code(table, table->image->reader.disc->catalog, field, PIT_CATALOG_LENGTH, pit_is_catalog,
             "the catalogue number");
}

void pit_track_table_set_cd_text(const PitTrackTable *table, const guint8 *packs, gsize size)
{
    PitReader *reader = &table->image->reader;
    gsize damaged = 0;

    if (reader->disc->cd_text) {
        pit_reader_warn(reader, "only the first session's CD-Text is kept");
        return;
    }
    reader->disc->cd_text = pit_cd_text_collect(packs, size / PIT_PACK_SIZE, &damaged);
    if (damaged)
        pit_reader_warn(reader, "%zu packs of CD-Text are damaged and are left out", damaged);
}

/* Only a pregap may be left out of the file. */
static gboolean check_extent(const PitTrack *track, const PitFragment *stored, gboolean is_first,
                             GError **error)
{
    return (stored->lba + stored->count == track->end && stored->lba <= track->index[1] &&
            stored->lba >= track->index[0] - (is_first ? PIT_PREGAP_SECTORS : 0)) ||
           PIT_FAIL(error, CORRUPT,
                    "track %d lies from LBA %d to %d, but what is stored of it from %d to %d",
                    track->number, track->index[0], track->end - 1, stored->lba,
                    stored->lba + stored->count - 1);
}

/* The two seconds before a session have no address that a drive would read. */
static void warn_of_hidden_sound(const PitTrackTable *table, const PitTrack *track,
                                 const PitFragment *stored)
{
    guint8 sector[PIT_SECTOR_SIZE];

    for (int i = 0; track->mode == PIT_TRACK_AUDIO && stored->lba + i < track->index[0]; i++) {
        if (pit_source_read(stored->source,
                            stored->offset + (guint64)i * pit_fragment_stride(stored), sector,
                            sizeof sector, NULL) &&
            !pit_all_zero(sector, sizeof sector)) {
            pit_report_add(table->image->reader.report, PIT_LOSS,
                           "%s: the two seconds before LBA %d are not silent, and are not kept",
                           table->image->reader.name, track->index[0]);
            return;
        }
    }
}

static void choose_medium(const PitTrackTable *table)
{
    PitReader *reader = &table->image->reader;
    PitFragment track = table->fragments[0];

    if (reader->disc->n_tracks > 1 || track.storage != PIT_STORED_MODE1 || track.lba > 0 ||
        reader->disc->tracks->index[1] != 0 || reader->disc->tracks->last_index > 1)
        return;
    if (table->says_dvd && !pit_wanted_medium(table->file->options)) {
        reader->disc->medium = &pit_medium_dvd;
        return;
    }
    track.offset += (guint64)-track.lba * pit_fragment_stride(&track);
    track.count += track.lba;
    pit_choose_medium(table->image, &track, table->file->options);
}

static gboolean check_tracks(const PitTrackTable *table, GError **error)
{
    PitDisc *disc = table->image->reader.disc;

    if (!pit_disc_finish(disc, error))
        return FALSE;
    for (int i = 0; i < disc->n_tracks; i++) {
        const PitTrack *track = &disc->tracks[i];

        if (!check_extent(track, &table->fragments[i],
                          i == 0 || track->session != track[-1].session, error))
            return FALSE;
        warn_of_hidden_sound(table, track, &table->fragments[i]);
    }
    return TRUE;
}

PitReader *pit_track_table_finish(PitTrackTable *table, GError **error)
{
    PitFragmentReader *image = table->image;

    choose_medium(table);
    if (!check_tracks(table, error)) {
        g_prefix_error(error, "%s: ", image->reader.name);
        return NULL;
    }
    if (!pit_fragment_reader_finish_with(image, table->fragments, image->reader.disc->n_tracks,
                                         error))
        return NULL;
    pit_correct_modes(image);
    if (!pit_libcrypt_apply_if_wanting(table->file, image, error))
        return NULL;
    table->image = NULL;
    return &image->reader;
}
