#include "cd/reader.h"

#include "base/error.h"
#include "cd/sector.h"

gpointer pit_reader_new(gsize struct_size, const PitReaderClass *klass, const char *format,
                        const char *name)
{
    PitReader *reader = g_rc_box_alloc0(struct_size);

    reader->klass = klass;
    reader->format = format;
    reader->name = g_filename_display_name(name);
    reader->wanted_end = G_MAXINT;
    reader->paths = g_ptr_array_new_null_terminated(1, g_free, TRUE);
    reader->watched = g_ptr_array_new_with_free_func((GDestroyNotify)pit_source_unref);
    reader->report = pit_report_new();
    return reader;
}

void pit_reader_add_paths(PitReader *reader, const PitReader *other)
{
    for (guint i = 0; i < other->paths->len; i++)
        g_ptr_array_add(reader->paths, g_strdup(other->paths->pdata[i]));
}

/* g_canonicalize_filename() would misread a ".." that follows a link. */
void pit_reader_anchor_paths(PitReader *reader)
{
    g_autofree char *folder = g_get_current_dir();

    for (guint i = 0; i < reader->paths->len; i++) {
        char *path = reader->paths->pdata[i];

        if (g_path_is_absolute(path))
            continue;
        reader->paths->pdata[i] = g_build_filename(folder, path, NULL);
        g_free(path);
    }
}

gpointer pit_reader_new_over(gsize struct_size, const PitReaderClass *klass, PitReader *image)
{
    PitReader *reader = pit_reader_new(struct_size, klass, image->format, image->name);

    reader->disc = pit_disc_copy(image->disc);
    reader->under = image;
    reader->encoding = g_strdup(image->encoding);
    reader->medium_reason = image->medium_reason;
    pit_report_unref(reader->report);
    reader->report = pit_report_ref(image->report);
    pit_reader_add_paths(reader, image);
    return reader;
}

void pit_reader_free(PitReader *reader)
{
    if (!reader)
        return;
    if (reader->klass->finalize)
        reader->klass->finalize(reader);
    g_clear_pointer(&reader->disc, pit_disc_unref);
    pit_report_unref(reader->report);
    g_ptr_array_unref(reader->watched);
    g_ptr_array_unref(reader->paths);
    g_free(reader->encoding);
    g_free(reader->name);
    g_rc_box_release(reader);
}

const PitDisc *pit_reader_get_disc(const PitReader *reader)
{
    return reader->disc;
}

/* A reader over another gives raw sectors. But it keeps a GDI's gaps and the form of a DVD's CHD,
 * so that a repaired image can equal the sound one. */
static PitTrackLayout get_layout(const PitReader *reader, int position)
{
    const PitReader *image = reader;

    while (!image->klass->get_layout && image->under)
        image = image->under;
    if (!image->klass->get_layout || position >= image->disc->n_tracks)
        return (PitTrackLayout){ 0 };

    const PitTrackLayout layout = image->klass->get_layout(image, &image->disc->tracks[position]);
    return image == reader ? layout
                           : (PitTrackLayout){ .omitted_lead = layout.omitted_lead,
                                               .has_cd_frames = layout.has_cd_frames };
}

GArray *pit_reader_get_layouts(const PitReader *reader)
{
    GArray *layouts = g_array_new(FALSE, TRUE, sizeof(PitTrackLayout));

    g_array_set_size(layouts, (guint)reader->disc->n_tracks);
    for (guint i = 0; i < layouts->len; i++)
        g_array_index(layouts, PitTrackLayout, i) = get_layout(reader, (int)i);
    return layouts;
}

void pit_reader_warn(const PitReader *reader, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    if (reader)
        pit_report_add(reader->report, PIT_NOTE, "%s: %s", reader->name, text);
}

char *pit_reader_take_warning(PitReader *reader)
{
    PitMessage message;

    return pit_report_take(reader->report, &message) ? message.text : NULL;
}

gboolean pit_reader_tolerate(const PitReader *reader, GError *flaw, GError **error)
{
    const gboolean is_corrupt = flaw->code == PIT_ERROR_CORRUPT;

    if (is_corrupt && reader->salvages)
        pit_report_add(reader->report, PIT_DAMAGE, "%s", flaw->message);
    else
        g_set_error(error, flaw->domain, flaw->code, "%s%s", flaw->message,
                    is_corrupt ? "; the salvage option reads on" : "");
    g_error_free(flaw);
    return is_corrupt && reader->salvages;
}

void pit_reader_note_rot(const PitReader *reader)
{
    g_atomic_int_set((gint *)&reader->has_rot, TRUE);
}

gboolean pit_reader_has_rot(const PitReader *reader)
{
    while (reader && !g_atomic_int_get(&reader->has_rot))
        reader = reader->under;
    return reader != NULL;
}

void pit_reader_watch(PitReader *reader, PitSource *source)
{
    if (source->klass->check && !g_ptr_array_find(reader->watched, source, NULL))
        g_ptr_array_add(reader->watched, pit_source_ref(source));
}

static gboolean heed_flaws(PitReader *reader, GError **error)
{
    for (guint i = reader->watched->len; i-- > 0;) {
        const PitSource *source = reader->watched->pdata[i];

        if (!source->flaw || !source->was_read)
            continue;
        if (!pit_reader_tolerate(
                reader, g_error_new_literal(PIT_ERROR, PIT_ERROR_CORRUPT, source->flaw), error))
            return FALSE;
        g_ptr_array_remove_index(reader->watched, i);
    }
    return TRUE;
}

gboolean pit_reader_finish(PitReader *reader, GError **error)
{
    for (guint i = 0; i < reader->watched->len; i++) {
        PitSource *source = reader->watched->pdata[i];

        if (source->was_read && !source->klass->check(source, reader->cancel, error))
            return FALSE;
    }
    return heed_flaws(reader, error) &&
           (!reader->klass->finish || reader->klass->finish(reader, error));
}

gboolean pit_reader_load(PitReader *reader, const PitSectors *sectors, GByteArray *packed,
                         GError **error)
{
    return reader->klass->load(reader, sectors, packed, error) && heed_flaws(reader, error);
}

gboolean pit_reader_read_sectors(PitReader *reader, const PitSectors *sectors, GError **error)
{
    g_autoptr(GByteArray) packed = g_byte_array_new();
    const PitReaderClass *klass = reader->klass;
    const int end = sectors->lba + sectors->count;

    for (int lba = sectors->lba; lba < end;) {
        int start = lba;
        const int held = pit_disc_next_held(reader->disc, &start);
        const gboolean missing = held == 0 || start > lba;
        const int stop = held == 0 ? end : missing ? start : lba + MIN(held, PIT_BATCH_SECTORS);
        const PitSectors part = pit_sectors_slice(sectors, lba, MIN(stop, end) - lba);

        g_byte_array_set_size(packed, 0);
        if (missing)
            pit_sectors_set_unreadable(&part);
        else if (!pit_reader_load(reader, &part, packed, error) ||
                 (klass->unpack && !klass->unpack(reader, &part, packed, error)))
            return FALSE;
        lba += part.count;
    }
    return TRUE;
}

gboolean pit_reader_read(PitReader *reader, int lba, int count, guint8 *data, guint8 *subchannel,
                         guint8 *status, GError **error)
{
    guint8 unwanted[PIT_BATCH_SECTORS][PIT_SUBCHANNEL_SIZE];

    if (lba < PIT_FIRST_LBA || count < 0 || count > pit_disc_end(reader->disc) - lba)
        return PIT_FAIL(error, ARGUMENT, "%s: %d sectors from LBA %d are not on the disc",
                        reader->name, count, lba);
    for (int done = 0; done < count; done += PIT_BATCH_SECTORS) {
        const PitSectors part = {
            .lba = lba + done,
            .count = MIN(count - done, PIT_BATCH_SECTORS),
            .data = (gpointer)(data + (gsize)done * PIT_SECTOR_SIZE),
            .subchannel =
                subchannel ? (gpointer)(subchannel + (gsize)done * PIT_SUBCHANNEL_SIZE) : unwanted,
            .status = status + done,
        };

        if (!pit_reader_read_sectors(reader, &part, error))
            return FALSE;
    }
    return TRUE;
}

/* Looks at a few sectors from the start, then at ever larger strides past any damage. */
static gboolean detect_mode(PitReader *reader, PitTrack *track, GError **error)
{
    gboolean found = FALSE;

    for (int offset = 0; offset < track->end - track->index[1]; offset += 1 + offset / 2) {
        guint8 sector[PIT_SECTOR_SIZE], status;
        PitTrackMode mode;

        if (!pit_reader_read(reader, track->index[1] + offset, 1, sector, NULL, &status, error))
            return FALSE;
        if (!pit_sector_track_mode(sector, &mode))
            continue;
        const gboolean certain =
            mode != PIT_TRACK_MODE0 &&
            pit_sector_check_edc(sector, pit_sector_kind(sector)) != PIT_EDC_BAD;
        if (certain || !found || track->mode == PIT_TRACK_MODE0)
            track->mode = mode;
        if (certain)
            break;
        found = TRUE;
    }
    g_debug("%s: by its sectors, track %d is %s", reader->name, track->number,
            pit_track_mode_name(track->mode));
    return TRUE;
}

gboolean pit_reader_detect_modes(PitReader *reader, GError **error)
{
    for (int i = 0; i < reader->disc->n_tracks; i++) {
        PitTrack *track = &reader->disc->tracks[i];

        if (track->mode != PIT_TRACK_AUDIO && !detect_mode(reader, track, error))
            return FALSE;
    }
    return TRUE;
}

static gboolean detect_pregap(PitReader *reader, PitTrack *track, GError **error)
{
    const int lowest =
        MAX(track[-1].index[track[-1].last_index], track->index[1] - PIT_LONGEST_LIKELY_PREGAP);

    for (int lba = track->index[1] - 1; lba >= lowest; lba--) {
        guint8 sector[PIT_SECTOR_SIZE], status = PIT_STATUS_UNREADABLE;

        if (!pit_reader_read(reader, lba, 1, sector, NULL, &status, error))
            return FALSE;
        if (status != PIT_STATUS_GOOD || pit_sector_has_sync(sector)) {
            track[-1].end = track->index[0] = lba + 1;
            g_debug("%s: the data ends before LBA %d, so track %d's pregap is taken to start there",
                    reader->name, lba + 1, track->number);
            break;
        }
    }
    return TRUE;
}

gboolean pit_reader_detect_pregaps(PitReader *reader, GError **error)
{
    for (int i = 1; i < reader->disc->n_tracks; i++) {
        PitTrack *track = &reader->disc->tracks[i];

        if (pit_track_lacks_pregap_after_data(track) && !detect_pregap(reader, track, error))
            return FALSE;
    }
    return TRUE;
}
