#include "image/writer.h"

#include "base/bytes.h"
#include "base/error.h"
#include "cd/sector.h"
#include "cd/subchannel.h"
#include "image/formats.h"
#include "image/locate.h"

static gboolean check_numbers(const char *numbers, GError **error)
{
    return pit_track_set_parse(&(PitTrackSet){ 0 }, numbers, NULL, error);
}

static const PitOption track_options[] = {
    { "track-numbers", "For CUE and ISO, the tracks to write, such as 1,3:5,7:", PIT_OPTION_TEXT,
      .operand = "LIST", .check = check_numbers },
    { 0 },
};

static const char *const all_tracks = NULL;

const PitOptionSet pit_track_options = { track_options, &all_tracks, sizeof all_tracks };

void pit_writer_warn(PitWriter *writer, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    pit_report_add(writer->report, PIT_LOSS, "%s: %s", writer->path, text);
}

gboolean pit_holds_any_medium(G_GNUC_UNUSED const PitMedium *medium)
{
    return TRUE;
}

static gboolean choose_tracks(PitWriter *writer, GError **error)
{
    const char *numbers =
        *(const char *const *)pit_options_get(writer->request->options, &pit_track_options);

    if (numbers && !writer->klass->takes_track_numbers)
        return PIT_FAIL(error, ARGUMENT,
                        "%s: %s always holds the whole disc, so tracks cannot be chosen",
                        writer->path, writer->klass->name);
    return pit_track_set_parse(&writer->tracks, numbers, writer->disc, error);
}

PitWriter *pit_writer_new(const PitWriterClass *klass, const char *path, PitDisc *disc,
                          const PitWriteRequest *request, GError **error)
{
    g_autoptr(PitWriter) writer = g_rc_box_alloc0(klass->size);

    *writer = (PitWriter){
        .klass = klass,
        .disc = pit_disc_ref(disc),
        .request = request,
        .path = g_strdup(path),
        .stem = pit_path_stem(path),
        .files = g_ptr_array_new_with_free_func((GDestroyNotify)pit_file_free),
        .endings = g_ptr_array_new_with_free_func(g_free),
        .audit = pit_audit_new(disc),
        .report = pit_report_new(),
        .lost_graphics = pit_ranges_new(),
        .lost_q = pit_ranges_new(),
        .lost_marks = pit_ranges_new(),
        .lost_edges = pit_ranges_new(),
    };
    pit_user_data_losses_init(&writer->data_losses);
    if (request->stream)
        g_ptr_array_add(writer->files, request->stream);
    if (!pit_check_format_holds(klass, disc, path, error) || !choose_tracks(writer, error) ||
        !klass->start(writer, error))
        return NULL;
    writer->request = NULL;
    return g_steal_pointer(&writer);
}

void pit_writer_free(PitWriter *writer)
{
    if (writer->klass->finalize)
        writer->klass->finalize(writer);
    g_ptr_array_unref(writer->files);
    g_ptr_array_unref(writer->endings);
    pit_audit_free(writer->audit);
    pit_report_unref(writer->report);
    g_array_unref(writer->lost_graphics);
    g_array_unref(writer->lost_q);
    g_array_unref(writer->lost_marks);
    g_array_unref(writer->lost_edges);
    pit_user_data_losses_clear(&writer->data_losses);
    pit_disc_unref(writer->disc);
    g_free(writer->path);
    g_free(writer->stem);
    g_rc_box_release(writer);
}

static char *name_file(const PitWriter *writer, const char *ending)
{
    return ending ? g_strconcat(writer->stem, ending, NULL) : g_strdup(writer->path);
}

PitFile *pit_writer_create(PitWriter *writer, const char *ending, GError **error)
{
    const PitWriteRequest *request = writer->request;
    g_autofree char *path = name_file(writer, ending);
    PitFile *file = NULL;

    if (request->stream)
        return request->stream;
    if (request->is_provisional)
        file = pit_file_create_unaimed(path, error);
    else if (pit_check_not_an_input(path, request->inputs, error))
        file = pit_file_create(path, request->replace, error);
    if (file) {
        g_ptr_array_add(writer->files, file);
        g_ptr_array_add(writer->endings, g_strdup(ending));
    }
    return file;
}

void pit_writer_rename(PitWriter *writer, const char *path)
{
    g_free(writer->path);
    g_free(writer->stem);
    writer->path = g_strdup(path);
    writer->stem = pit_path_stem(path);
    if (writer->quotes_stem)
        pit_writer_make_stem_quotable(writer);
    for (guint i = 0; i < writer->files->len; i++) {
        g_autofree char *name = name_file(writer, writer->endings->pdata[i]);

        pit_file_set_path(writer->files->pdata[i], name);
    }
}

gboolean pit_writer_aim(PitWriter *writer, gboolean replace, const char *const *inputs,
                        GError **error)
{
    for (guint i = 0; i < writer->files->len; i++) {
        PitFile *file = writer->files->pdata[i];

        if (!pit_check_not_an_input(pit_file_get_path(file), inputs, error) ||
            !pit_file_aim(file, replace, error))
            return FALSE;
    }
    return TRUE;
}

void pit_writer_make_stem_quotable(PitWriter *writer)
{
    char *slash = strrchr(writer->stem, '/'), *name = slash ? slash + 1 : writer->stem;

    writer->quotes_stem = TRUE;
    for (const char *end; !g_utf8_validate(name, -1, &end);)
        name[end - name] = '_';
    for (char *at = name; *at; at++) {
        if (*at == '"' || *at == '\\' || g_ascii_iscntrl(*at))
            *at = '_';
    }
}

gboolean pit_writer_check_storage(const PitWriter *writer, const PitSectors *sectors,
                                  PitStorage storage, GError **error)
{
    for (int i = 0, lba = sectors->lba; storage != PIT_STORED_RAW && i < sectors->count;
         i++, lba++) {
        guint8 rebuilt[PIT_SECTOR_SIZE];

        if (storage == PIT_STORED_GAP)
            pit_sector_make_empty(rebuilt, lba, pit_disc_track_near(writer->disc, lba)->mode);
        else
            pit_storage_rebuild(storage, sectors->data[i] + pit_storage_offset(storage), lba,
                                rebuilt);
        if (!pit_status_is_damage(sectors->status[i]) &&
            memcmp(sectors->data[i], rebuilt, sizeof rebuilt) != 0)
            return PIT_FAIL(error, UNSUPPORTED,
                            "%s: LBA %d has changed in bytes that the source does not store; "
                            "write a raw image first",
                            writer->path, lba);
    }
    return TRUE;
}

/* Ordinary P and Q follow from the description, so only the rest is a loss. */
static void note_losses(PitWriter *writer, const PitTrack *track, const PitSectors *sectors)
{
    const gboolean keeps_subchannel = writer->keeps_subchannel[track->mode == PIT_TRACK_AUDIO];

    for (int i = 0; i < sectors->count; i++) {
        const guint8 *subchannel = sectors->subchannel[i];
        const PitStatus status = sectors->status[i];

        if (status == PIT_STATUS_CORRECTED ||
            (pit_status_is_damage(status) && !writer->marks_damage))
            pit_ranges_add(writer->lost_marks, sectors->lba + i, PIT_STATUS_GOOD);
        if (keeps_subchannel || status == PIT_STATUS_UNREADABLE)
            continue;
        if (!pit_all_zero(subchannel + PIT_RW_OFFSET, PIT_SUBCHANNEL_SIZE - PIT_RW_OFFSET))
            pit_ranges_add(writer->lost_graphics, sectors->lba + i, PIT_STATUS_GOOD);
        if (!pit_q_is_valid(subchannel + PIT_Q_OFFSET) &&
            !pit_all_zero(subchannel + PIT_Q_OFFSET, PIT_CHANNEL_SIZE))
            pit_ranges_add(writer->lost_q, sectors->lba + i, PIT_STATUS_GOOD);
    }
}

void pit_writer_prepare(const PitWriter *writer, const PitSectors *sectors, PitPrepared *prepared)
{
    pit_audit_prepare(writer->audit, sectors, prepared->faults);
    prepared->packed = writer->klass->pack ? writer->klass->pack(writer, sectors) : NULL;
}

void pit_writer_clear_prepared(const PitWriter *writer, PitPrepared *prepared)
{
    if (prepared->packed)
        writer->klass->free_packed(g_steal_pointer(&prepared->packed));
}

/* `part` lies in the batch that starts at `first`. */
static void audit(PitWriter *writer, const PitSectors *part, int first, const PitPrepared *prepared)
{
    if (prepared)
        pit_audit_add_prepared(writer->audit, part, prepared->faults + (part->lba - first));
    else
        pit_audit_add(writer->audit, part);
}

gboolean pit_writer_add(PitWriter *writer, const PitSectors *sectors, const PitPrepared *prepared,
                        GError **error)
{
    if (writer->klass->store) {
        audit(writer, sectors, sectors->lba, prepared);
        return writer->klass->store(writer, sectors, prepared ? prepared->packed : NULL, error);
    }
    for (int lba = sectors->lba; lba < sectors->lba + sectors->count;) {
        const PitTrack *track = pit_disc_track_at(writer->disc, lba);

        if (!track) {
            if (sectors->status[lba - sectors->lba] < PIT_STATUS_UNREADABLE)
                pit_ranges_add(writer->lost_edges, lba, PIT_STATUS_GOOD);
            lba++;
            continue;
        }
        const PitSectors part =
            pit_sectors_within(sectors, lba, MIN(track->end, lba + PIT_BATCH_SECTORS));
        lba += part.count;
        if (!writer->tracks.has[track->number])
            continue;
        audit(writer, &part, sectors->lba, prepared);
        note_losses(writer, track, &part);
        if (!writer->klass->write(writer, track, &part, error))
            return FALSE;
    }
    return TRUE;
}

static void warn_of_ranges(const PitWriter *writer, const GArray *ranges, const char *what)
{
    g_autofree char *text = g_strdup_printf("%s cannot hold %s", writer->klass->name, what);

    pit_ranges_report(ranges, writer->report, PIT_LOSS, writer->path, text);
}

static void warn_of_losses(PitWriter *writer)
{
    pit_user_data_losses_report(&writer->data_losses, writer->path, writer->report);
    if (writer->keeps_notes) {
        pit_ranges_report(
            writer->lost_graphics, writer->report, PIT_LOSS, writer->path,
            "other programs find the R to W subchannels only with the subcode option");
        pit_ranges_report(
            writer->lost_q, writer->report, PIT_LOSS, writer->path,
            "other programs find the Q frames with a wrong CRC only with the subcode option");
    } else {
        warn_of_ranges(writer, writer->lost_graphics,
                       "the R to W subchannels, such as CD+G graphics");
        warn_of_ranges(writer, writer->lost_q,
                       "Q frames with a wrong CRC, which copy protection may need");
        warn_of_ranges(writer, writer->lost_marks,
                       "the mark that these sectors were corrected, unconfirmed or unreadable");
    }
    warn_of_ranges(writer, writer->lost_edges, "sectors of the lead-in, lead-out or first pregap");
}

static gboolean check_labels(const PitWriter *writer, GError **error)
{
    const PitDisc *disc = writer->disc;

    for (const PitTrack *track = disc->tracks; track < disc->tracks + disc->n_tracks; track++) {
        if (writer->strips_data && track->mode != PIT_TRACK_AUDIO &&
            pit_audit_is_mislabelled(writer->audit, track))
            return PIT_FAIL(error, CORRUPT,
                            "%s: track %d is called data, but may be audio, which cutting its "
                            "sectors down would destroy; write them whole, or choose other tracks",
                            writer->path, track->number);
    }
    return TRUE;
}

gboolean pit_writer_seal(PitWriter *writer, GError **error)
{
    return check_labels(writer, error) &&
           (!writer->klass->finish || writer->klass->finish(writer, error));
}

gboolean pit_writer_commit(PitWriter *writer, GError **error)
{
    if (!pit_files_commit((PitFile **)writer->files->pdata, writer->files->len, error))
        return FALSE;
    warn_of_losses(writer);
    return TRUE;
}

gboolean pit_writer_finish(PitWriter *writer, GError **error)
{
    return pit_writer_seal(writer, error) && pit_writer_commit(writer, error);
}

gboolean pit_writer_finish_as(PitWriter *writer, const char *path, GError **error)
{
    return writer->klass->finish(writer, error) &&
           pit_file_commit_as(writer->files->pdata[0], path, error);
}

char **pit_writer_list_files(const PitWriter *writer)
{
    char **paths = g_new0(char *, writer->files->len + 1);

    for (guint i = 0; i < writer->files->len; i++)
        paths[i] = g_strdup(pit_file_get_path(writer->files->pdata[i]));
    return paths;
}

static unsigned find_metadata(const PitWriter *writer)
{
    const PitDisc *disc = writer->disc;
    unsigned found = (disc->cd_text ? PIT_LOSES_TEXT : 0) | (disc->remarks ? PIT_LOSES_REMARKS : 0);

    for (const PitTrack *track = disc->tracks; track < disc->tracks + disc->n_tracks; track++) {
        if (!writer->tracks.has[track->number])
            continue;
        found |= track->control & ~PIT_FLAG_DATA ? PIT_LOSES_FLAGS : 0;
        found |= pit_track_is_incremental(track) ? PIT_LOSES_INCREMENTAL : 0;
        found |= track->index[0] < track->index[1] ? PIT_LOSES_PREGAPS : 0;
        if (!writer->keeps_subchannel[track->mode == PIT_TRACK_AUDIO])
            found |= (track->last_index > 1 ? PIT_LOSES_INDEXES : 0) |
                     (track->isrc[0] || disc->catalog[0] ? PIT_LOSES_CODES : 0);
    }
    return found;
}

void pit_writer_warn_of_metadata(PitWriter *writer, unsigned losses)
{
    static const char *const names[] = { "indexes above 1",
                                         "ISRCs and the catalogue number",
                                         "track flags",
                                         "CD-Text",
                                         "the sheet's REM lines",
                                         "pregaps",
                                         "the mark that a track was recorded in packets" };
    const unsigned lost = losses & find_metadata(writer);

    for (gsize i = 0; i < G_N_ELEMENTS(names); i++) {
        if (lost >> i & 1)
            pit_writer_warn(writer, "%s cannot hold %s", writer->klass->name, names[i]);
    }
}
