#include "tasks/imprint.h"

#include <libdeflate.h>

#include "base/recycler.h"
#include "cd/read_ahead.h"
#include "cd/sector.h"
#include "image/formats.h"
#include "image/iso_writer.h"
#include "image/locate.h"

/* A difference can be placed to within this many sectors. */
#define STRETCH 128

/* Goes through the sectors that the writer keeps, in their order. */
typedef struct {
    const PitTrack *track;
    int lba, count;
    guint32 crc;
} Place;

struct PitImprint {
    const PitWriter *writer;
    int limit;
    gboolean with_subchannel;
    Place place;
    GArray *crcs;    /* of each stretch. A CRC sees any fault of a disk or of ours alike. */
    GArray *skipped; /* ranges of damage, which a writer may mend or blank */
};

static gboolean is_iso(const PitWriter *writer)
{
    return writer->klass == &pit_iso_writer;
}

/* Past the last sector, the track is NULL. */
static void enter_track(const PitWriter *writer, Place *place, const PitTrack *track)
{
    const PitTrack *end = writer->disc->tracks + writer->disc->n_tracks;

    while (track < end && !writer->tracks.has[track->number])
        track++;
    place->track = track < end ? track : NULL;
    place->lba = track < end ? track->index[is_iso(writer)] : G_MAXINT;
}

PitImprint *pit_imprint_new(const PitWriter *writer, int limit, gboolean with_subchannel)
{
    PitImprint *imprint = g_new(PitImprint, 1);

    *imprint = (PitImprint){ writer, limit, with_subchannel && writer->disc->medium->is_raw,
                             .crcs = g_array_new(FALSE, FALSE, sizeof(guint32)),
                             .skipped = pit_ranges_new() };
    enter_track(writer, &imprint->place, writer->disc->tracks);
    return imprint;
}

void pit_imprint_free(PitImprint *imprint)
{
    g_array_unref(imprint->crcs);
    g_array_unref(imprint->skipped);
    g_free(imprint);
}

static void digest(const PitImprint *imprint, Place *place, const guint8 *sector,
                   const guint8 *subchannel)
{
    const PitWriter *writer = imprint->writer;
    const PitTrackMode mode = place->track->mode;

    if (is_iso(writer) || (writer->strips_data && mode == PIT_TRACK_MODE1))
        place->crc = libdeflate_crc32(place->crc, pit_sector_user_data(sector, mode, TRUE),
                                      PIT_USER_DATA_SIZE);
    else if (writer->strips_data && mode == PIT_TRACK_MODE2)
        place->crc = libdeflate_crc32(place->crc, sector + PIT_HEADER_END, PIT_MODE2_SIZE);
    else
        place->crc = libdeflate_crc32(place->crc, sector, PIT_SECTOR_SIZE);
    if (imprint->with_subchannel && (writer->klass->store || writer->keeps_notes ||
                                     writer->keeps_subchannel[mode == PIT_TRACK_AUDIO]))
        place->crc = libdeflate_crc32(place->crc, subchannel, PIT_SUBCHANNEL_SIZE);
}

/* Returns whether that has ended a stretch. */
static gboolean advance(const PitImprint *imprint, Place *place)
{
    if (++place->lba == place->track->end)
        enter_track(imprint->writer, place, place->track + 1);
    if (++place->count == imprint->limit)
        enter_track(imprint->writer, place,
                    imprint->writer->disc->tracks + imprint->writer->disc->n_tracks);
    return !place->track || place->count % STRETCH == 0;
}

/* A writer that cuts sectors down corrects them first, and may have done so by now. */
static gboolean may_be_mended(const PitWriter *writer, int lba, PitStatus status)
{
    if (!writer->strips_data)
        return FALSE;

    const PitFault fault = pit_audit_fault(writer->audit, lba);
    return pit_fault_is_suspect(fault) ||
           (fault == PIT_FAULT_CORRECTED && status != PIT_STATUS_CORRECTED);
}

void pit_imprint_add(PitImprint *imprint, const PitSectors *sectors)
{
    const PitWriter *writer = imprint->writer;
    Place *place = &imprint->place;

    while (place->track && place->lba < sectors->lba + sectors->count) {
        const int i = place->lba - sectors->lba;

        if (pit_status_is_damage(sectors->status[i]) ||
            may_be_mended(writer, place->lba, sectors->status[i]))
            pit_ranges_add(imprint->skipped, place->lba, PIT_STATUS_GOOD);
        else
            digest(imprint, place, sectors->data[i], sectors->subchannel[i]);
        if (advance(imprint, place))
            g_array_append_val(imprint->crcs, place->crc);
    }
}

static gboolean take_track(PitImprint *imprint, PitTask *task, PitReadAhead *ahead,
                           const PitTrack *track, PitMatcher *matcher, GError **error)
{
    const PitWriter *writer = imprint->writer;
    const int wanted =
        MIN(track->end - track->index[is_iso(writer)], imprint->limit - imprint->place.count);
    PitSectors batch = { .lba = track->index[0] };

    pit_read_ahead_seek(ahead, track->index[0],
                        matcher ? track->end : track->index[is_iso(writer)] + wanted);
    while (pit_task_advance_to(task, writer->disc, batch.lba, error) &&
           pit_read_ahead_next(ahead, &batch, error)) {
        if (batch.count == 0)
            return TRUE;
        if (track == imprint->place.track && writer->strips_data)
            pit_audit_add(writer->audit, &batch);
        pit_imprint_add(imprint, &batch);
        if (matcher)
            pit_matcher_add(matcher, &batch);
        pit_block_release(batch.data);
    }
    return FALSE;
}

gboolean pit_imprint_take(PitImprint *imprint, PitTask *task, PitReader *source,
                          PitMatcher *matcher, GError **error)
{
    g_autoptr(PitReadAhead) ahead = pit_read_ahead_new(source, 0);
    const PitDisc *disc = imprint->writer->disc;

    for (const PitTrack *track = disc->tracks; track < disc->tracks + disc->n_tracks; track++) {
        if ((matcher || track == imprint->place.track) &&
            !take_track(imprint, task, ahead, track, matcher, error))
            return FALSE;
    }
    return (!matcher && imprint->limit < G_MAXINT) || pit_reader_finish(source, error);
}

typedef struct {
    PitFileSystem files;
    const PitWriter *writer;
} SealedFiles;

/* Of the files that are on the disk already, only a parent has a say. */
static PitSource *open_sealed_file(const PitFileSystem *files, const char *path, GError **error)
{
    const GPtrArray *own = ((const SealedFiles *)files)->writer->files;
    g_autofree char *wanted = g_canonicalize_filename(path, NULL);

    for (guint i = 0; i < own->len; i++) {
        g_autofree char *name = g_canonicalize_filename(pit_file_get_path(own->pdata[i]), NULL);

        if (g_str_equal(name, wanted))
            return pit_file_reread(own->pdata[i], path, error);
    }
    if (pit_has_extension(path, "chd"))
        return pit_source_open(path, error);
    g_set_error(error, PIT_ERROR, PIT_ERROR_NOT_FOUND, "%s: was not written", path);
    return NULL;
}

static PitReader *open_result(const PitWriter *writer, const PitOptions *options,
                              const PitFileSystem *files, GError **error)
{
    const PitOpenOptions *given = pit_options_get(options, &pit_image_options);

    return pit_image_open(pit_file_get_path(writer->files->pdata[0]),
                          &(PitOpenOptions){ .parent = given->parent, .files = files }, error);
}

PitReader *pit_open_sealed(const PitWriter *writer, const PitOptions *options, GError **error)
{
    const SealedFiles sealed = { { open_sealed_file, NULL }, writer };

    return open_result(writer, options, &sealed.files, error);
}

typedef struct {
    const PitImprint *imprint;
    PitTask *task;
    Place place;
    guint next_skipped;
    int stretch_start;
} Comparison;

static gboolean fail_length(const Comparison *comparison, GError **error)
{
    return PIT_FAIL(error, CORRUPT, "%s: its tracks are not those of the source",
                    comparison->imprint->writer->path);
}

static gboolean compare_sector(Comparison *comparison, const guint8 *sector,
                               const guint8 *subchannel, GError **error)
{
    const PitImprint *imprint = comparison->imprint;
    const PitRange *ranges = (const PitRange *)imprint->skipped->data;
    const PitDisc *disc = imprint->writer->disc;
    Place *place = &comparison->place;
    const int lba = place->lba;

    if (!place->track)
        return fail_length(comparison, error);
    while (comparison->next_skipped < imprint->skipped->len &&
           ranges[comparison->next_skipped].lba + ranges[comparison->next_skipped].count <= lba)
        comparison->next_skipped++;
    if (comparison->next_skipped == imprint->skipped->len ||
        lba < ranges[comparison->next_skipped].lba)
        digest(imprint, place, sector, subchannel);
    if (place->count % STRETCH == 0)
        comparison->stretch_start = lba;
    if (!advance(imprint, place))
        return TRUE;
    if (place->crc != g_array_index(imprint->crcs, guint32, (place->count - 1) / STRETCH))
        return PIT_FAIL(error, CORRUPT, "%s: differs from the source within LBA %d-%d",
                        imprint->writer->path, comparison->stretch_start, lba);
    return pit_task_advance_to(comparison->task, disc, lba + 1, error);
}

static gboolean is_over(const Comparison *comparison)
{
    return comparison->place.count == comparison->imprint->limit;
}

/* An ISO is read as it lies, since nothing in it need say what it is. */
static gboolean compare_iso(Comparison *comparison, PitSource *file, GError **error)
{
    const PitTrack *track = comparison->place.track;
    guint8 sector[PIT_SECTOR_SIZE];

    if (!track || file->size != (guint64)(track->end - track->index[1]) * PIT_USER_DATA_SIZE)
        return fail_length(comparison, error);
    pit_sector_frame(sector, 0, PIT_SECTOR_MODE1);
    for (guint64 offset = 0; offset < file->size && !is_over(comparison);
         offset += PIT_USER_DATA_SIZE) {
        if (!pit_source_read(file, offset, sector + PIT_HEADER_END, PIT_USER_DATA_SIZE, error) ||
            !compare_sector(comparison, sector, NULL, error))
            return FALSE;
    }
    return TRUE;
}

static gboolean compare_isos(Comparison *comparison, gboolean is_sealed, GError **error)
{
    const GPtrArray *files = comparison->imprint->writer->files;

    for (guint i = 0; i < files->len && !is_over(comparison); i++) {
        const char *path = pit_file_get_path(files->pdata[i]);
        g_autoptr(PitSource) file = is_sealed ? pit_file_reread(files->pdata[i], path, error)
                                              : pit_source_open(path, error);

        if (!file || !compare_iso(comparison, file, error))
            return FALSE;
    }
    return TRUE;
}

/* A choice of tracks is numbered anew. A format may lose where a pregap starts, and says so. */
static gboolean has_same_tracks(const PitWriter *writer, const PitDisc *other)
{
    const PitDisc *disc = writer->disc;
    int count = 0, sectors = 0;

    for (const PitTrack *track = disc->tracks; track < disc->tracks + disc->n_tracks; track++) {
        count += writer->tracks.has[track->number];
        sectors += writer->tracks.has[track->number] ? track->end - track->index[0] : 0;
    }
    for (int i = 0; count == disc->n_tracks && i < MIN(count, other->n_tracks); i++) {
        if (other->tracks[i].index[1] != disc->tracks[i].index[1] ||
            (other->tracks[i].mode == PIT_TRACK_AUDIO) != (disc->tracks[i].mode == PIT_TRACK_AUDIO))
            return FALSE;
    }
    return count == other->n_tracks && sectors == pit_disc_count_track_sectors(other, G_MAXINT);
}

static gboolean compare_session(Comparison *comparison, PitReadAhead *ahead,
                                const PitSession *session, GError **error)
{
    const int wanted = MIN(session->lead_out - session->start,
                           comparison->imprint->limit - comparison->place.count);
    PitSectors batch;

    pit_read_ahead_seek(ahead, session->start, session->start + wanted);
    while (pit_read_ahead_next(ahead, &batch, error)) {
        gboolean ok = TRUE;

        if (batch.count == 0)
            return TRUE;
        for (int i = 0; ok && i < batch.count; i++)
            ok = compare_sector(comparison, batch.data[i], batch.subchannel[i], error);
        pit_block_release(batch.data);
        if (!ok)
            break;
    }
    return FALSE;
}

static gboolean compare_image(Comparison *comparison, gboolean is_sealed, GError **error)
{
    const PitImprint *imprint = comparison->imprint;
    const PitOptions *options = comparison->task->options;
    g_autoptr(PitReader) image = is_sealed ? pit_open_sealed(imprint->writer, options, error)
                                           : open_result(imprint->writer, options, NULL, error);

    if (!image ||
        !(has_same_tracks(imprint->writer, image->disc) || fail_length(comparison, error)))
        return FALSE;
    image->cancel = comparison->task->cancel;

    g_autoptr(PitReadAhead) ahead = pit_read_ahead_new(image, 0);
    for (int i = 0; i < image->disc->n_sessions; i++) {
        if (!compare_session(comparison, ahead, &image->disc->sessions[i], error))
            return FALSE;
    }
    return imprint->limit < G_MAXINT || pit_reader_finish(image, error);
}

gboolean pit_imprint_compare(PitImprint *imprint, gboolean is_sealed, PitTask *task, GError **error)
{
    const PitWriter *writer = imprint->writer;
    Comparison comparison = { .imprint = imprint, .task = task };

    enter_track(writer, &comparison.place, writer->disc->tracks);
    for (guint i = 0; is_sealed && i < writer->files->len; i++) {
        if (!pit_file_settle(writer->files->pdata[i], error))
            return FALSE;
    }
    return (is_iso(writer) ? compare_isos : compare_image)(&comparison, is_sealed, error) &&
           (!comparison.place.track || fail_length(&comparison, error));
}
