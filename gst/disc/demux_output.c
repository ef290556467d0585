#include "disc/demux_output.h"

#include "base/recycler.h"
#include "cd/read_ahead.h"
#include "cd/sector.h"
#include "cd/user_data.h"
#include "check/consult.h"
#include "common/element.h"
#include "common/messages.h"
#include "disc/closing.h"
#include "disc/disc_tags.h"
#include "disc/sector_stream.h"

#define PCM_CAPS GST_CD_AUDIO_CAPS ", channel-mask = (bitmask) 0x3"

typedef enum {
    PCM,
    USER_DATA,
    SECTORS,
} Kind;

struct GstDemuxOutput {
    GstPad *pad;
    PitReader *reader;
    Kind kind;
    PitPlaylist list; /* for all sectors, one item from LBA 0 to the lead-out */
    int buffer_sectors;
    gboolean whole_disc;
    PitCdText *text;
    GstToc *toc;

    PitReadAhead *ahead;
    PitSectors batch; /* what is left of the last one */
    GstBuffer *batch_owner;
    guint64 sample, stop; /* on the timeline */
    const PitPlaylistItem *tagged;
    gboolean announced, discont;

    PitRange damage; /* the run under way */
    GHashTable *warned;
    PitAudit *audit; /* of the user data since the last end; or NULL */
    PitUserDataLosses losses;
};

static GstClockTime samples_to_time(guint64 samples)
{
    return gst_util_uint64_scale_int_ceil(samples, GST_SECOND, PIT_SAMPLE_RATE);
}

/* To the nearest, since callers' times are rounded either way. */
static guint64 time_to_samples(GstClockTime time)
{
    return gst_util_uint64_scale_int_round(time, PIT_SAMPLE_RATE, GST_SECOND);
}

static guint64 length_of(const GstDemuxOutput *output)
{
    return (guint64)output->list.length * PIT_SAMPLES_PER_SECTOR;
}

static gboolean downstream_takes(GstPad *pad, const char *description)
{
    g_autoptr(GstCaps) wanted = gst_caps_from_string(description);
    g_autoptr(GstCaps) possible = gst_pad_peer_query_caps(pad, wanted);

    return !gst_caps_is_empty(possible);
}

static Kind choose_kind(GstPad *pad, const PitTrack *track)
{
    const gboolean is_data = track && track->mode != PIT_TRACK_AUDIO;

    if (!downstream_takes(pad, is_data ? "application/octet-stream" : PCM_CAPS) &&
        downstream_takes(pad, GST_CD_SECTORS_CAPS))
        return SECTORS;
    return is_data ? USER_DATA : PCM;
}

/* No meter or listener sees what goes straight into one of these, and short buffers slow them. */
static gboolean feeds_a_writer(GstPad *pad)
{
    g_autoptr(GstPad) peer = gst_pad_get_peer(pad);
    g_autoptr(GstElement) next = peer ? gst_pad_get_parent_element(peer) : NULL;
    const char *kind = next ? gst_element_get_metadata(next, GST_ELEMENT_METADATA_KLASS) : NULL;

    return kind && (strstr(kind, "Encoder") || strstr(kind, "Muxer") || strstr(kind, "Sink/File"));
}

GstDemuxOutput *gst_demux_output_new(GstPad *source, PitReader *reader, int track, GError **error)
{
    const PitDisc *disc = reader->disc;
    const int lead_out = pit_disc_lead_out(disc);
    GstDemuxOutput *output = g_new0(GstDemuxOutput, 1);

    output->pad = source;
    output->reader = reader;
    output->kind = choose_kind(source, pit_disc_track(disc, track));
    output->buffer_sectors =
        output->kind == PCM && !feeds_a_writer(source) ? GST_CD_PCM_SECTORS : PIT_BATCH_SECTORS;
    output->whole_disc = output->kind == SECTORS && track == PIT_PLAY_ALL;
    output->text = pit_cd_text_decode(disc->cd_text);
    output->ahead = pit_read_ahead_new(reader, 0);
    output->warned = g_hash_table_new(NULL, NULL);
    pit_user_data_losses_init(&output->losses);
    if (output->whole_disc) {
        output->list = (PitPlaylist){ 1, lead_out, { { NULL, 0, lead_out, 0 } } };
    } else if (!pit_playlist_init(&output->list, disc, track, error)) {
        g_prefix_error(error, "%s: ", reader->name);
        gst_demux_output_free(output);
        return NULL;
    }
    output->toc = gst_cd_toc(disc, output->text, &output->list);
    return output;
}

void gst_demux_output_free(GstDemuxOutput *output)
{
    gst_clear_buffer(&output->batch_owner);
    pit_read_ahead_free(output->ahead);
    pit_reader_free(output->reader);
    pit_cd_text_free(output->text);
    if (output->toc)
        gst_toc_unref(output->toc);
    g_hash_table_unref(output->warned);
    g_clear_pointer(&output->audit, pit_audit_free);
    pit_user_data_losses_clear(&output->losses);
    g_free(output);
}

GstClockTime gst_demux_output_duration(const GstDemuxOutput *output)
{
    return samples_to_time(length_of(output));
}

/* Hidden audio is no track, so the track format starts after it. */
static const PitPlaylistItem *first_track_item(const GstDemuxOutput *output)
{
    return output->list.items + (output->list.n_items > 1 && !output->list.items[0].track);
}

static gboolean to_samples(const GstDemuxOutput *output, GstFormat format, guint64 value,
                           guint64 *samples)
{
    const PitPlaylistItem *first = first_track_item(output);
    const guint64 tracks = (guint64)(output->list.items + output->list.n_items - first);

    if (format == GST_FORMAT_TIME)
        *samples = time_to_samples(value);
    else if (format == gst_cd_sector_format())
        *samples = MIN(value, G_MAXINT) * PIT_SAMPLES_PER_SECTOR;
    else if (format == gst_cd_track_format() && value <= tracks)
        *samples = value < tracks ? (guint64)first[value].position * PIT_SAMPLES_PER_SECTOR
                                  : length_of(output);
    else if (format == GST_FORMAT_DEFAULT && output->kind == PCM)
        *samples = value;
    else if (format == GST_FORMAT_BYTES && output->kind != SECTORS)
        *samples = output->kind == PCM ? value / PIT_SAMPLE_SIZE
                                       : value / PIT_USER_DATA_SIZE * PIT_SAMPLES_PER_SECTOR;
    else
        return FALSE;
    return TRUE;
}

static gboolean from_samples(const GstDemuxOutput *output, guint64 samples, GstFormat format,
                             guint64 *value)
{
    const int sector = (int)MIN(samples / PIT_SAMPLES_PER_SECTOR, G_MAXINT);

    if (format == GST_FORMAT_TIME)
        *value = samples_to_time(samples);
    else if (format == gst_cd_sector_format())
        *value = (guint64)sector;
    else if (format == gst_cd_track_format())
        *value = (guint64)MAX(
                     pit_playlist_item_at(&output->list, sector) - first_track_item(output), 0) +
                 (sector >= output->list.length);
    else if (format == GST_FORMAT_DEFAULT && output->kind == PCM)
        *value = samples;
    else if (format == GST_FORMAT_BYTES && output->kind != SECTORS)
        *value =
            output->kind == PCM ? samples * PIT_SAMPLE_SIZE : (guint64)sector * PIT_USER_DATA_SIZE;
    else
        return FALSE;
    return TRUE;
}

gboolean gst_demux_output_convert(const GstDemuxOutput *output, GstFormat from, gint64 value,
                                  GstFormat to, gint64 *result)
{
    guint64 samples = 0, converted = (guint64)value;

    if (from != to && value != -1 &&
        (value < 0 || !to_samples(output, from, (guint64)value, &samples) ||
         !from_samples(output, samples, to, &converted)))
        return FALSE;
    *result = (gint64)converted;
    return TRUE;
}

gboolean gst_demux_output_find_entry(const GstDemuxOutput *output, const char *uid, gint64 *start)
{
    const GstTocEntry *entry = gst_toc_find_entry(output->toc, uid);

    return entry && gst_toc_entry_get_start_stop_times(entry, start, NULL);
}

GstCaps *gst_demux_output_make_caps(const GstDemuxOutput *output)
{
    return output->kind == SECTORS
               ? gst_cd_sectors_caps_new(output->reader->disc)
               : gst_caps_from_string(output->kind == PCM ? PCM_CAPS : "application/octet-stream");
}

/* Aims the reader at the unbroken stretch that the current sample lies in. */
static void aim(GstDemuxOutput *output)
{
    const int position = (int)(output->sample / PIT_SAMPLES_PER_SECTOR);
    const int last = (int)((output->stop + PIT_SAMPLES_PER_SECTOR - 1) / PIT_SAMPLES_PER_SECTOR);
    const PitPlaylistItem *item = pit_playlist_item_at(&output->list, position);
    const int lba = item->lba + position - item->position;
    const int end = MIN(pit_playlist_stretch_end(&output->list, item), lba + last - position);

    /* The whole disc takes in what is held of the lead-in and the lead-out. */
    pit_read_ahead_seek(output->ahead, output->whole_disc && lba == 0 ? PIT_FIRST_LBA : lba,
                        output->whole_disc && last == output->list.length ? G_MAXINT : end);
    output->batch.count = 0;
}

void gst_demux_output_start_segment(GstDemuxOutput *output, const GstSegment *segment)
{
    GstElement *element = GST_PAD_PARENT(output->pad);

    output->stop =
        MIN(length_of(output),
            GST_CLOCK_TIME_IS_VALID(segment->stop) ? time_to_samples(segment->stop) : G_MAXUINT64);
    output->sample = MIN(time_to_samples(segment->position), output->stop);
    output->discont = TRUE;
    output->tagged = NULL;
    output->damage.count = 0;
    aim(output);

    if (output->kind != PCM || output->announced)
        return;
    /* A flush may swallow them, and then they are due again. */
    output->announced = gst_pad_push_event(
        output->pad, gst_event_new_tag(gst_cd_disc_tags(output->reader->disc, output->text)));
    if (output->announced && gst_toc_get_entries(output->toc)) {
        gst_element_post_message(element,
                                 gst_message_new_toc(GST_OBJECT(element), output->toc, FALSE));
        output->announced = gst_pad_push_event(output->pad, gst_event_new_toc(output->toc, FALSE));
    }
}

/* A range is known by its end, which stays the same when a seek lands inside it. */
static void end_damage(GstDemuxOutput *output)
{
    const PitRange *range = &output->damage;

    if (range->count > 0 &&
        g_hash_table_add(output->warned, GINT_TO_POINTER(range->lba + range->count))) {
        g_autofree char *where = pit_range_to_string(range);

        gst_pit_post_warning(GST_PAD_PARENT(output->pad), TRUE, "%s: %s: %s%s",
                             output->reader->name, where, pit_status_name(range->status),
                             range->status == PIT_STATUS_UNCONFIRMED ? ""
                             : output->kind == PCM                   ? "; played as silence"
                                                                     : "; filled with zeros");
    }
    output->damage.count = 0;
}

static void note_damage(GstDemuxOutput *output, const PitSectors *sectors)
{
    for (int i = 0; i < sectors->count; i++) {
        if (sectors->status[i] != output->damage.status ||
            sectors->lba + i != output->damage.lba + output->damage.count) {
            end_damage(output);
            output->damage = (PitRange){ sectors->lba + i, 0, sectors->status[i] };
        }
        output->damage.count += pit_status_is_damage(sectors->status[i]);
    }
}

/* Sectors that are unreadable or unconfirmed have been named as they passed. */
static void report_audit(GstDemuxOutput *output, GstPad *upstream, PitReader *reader)
{
    const PitDisc *disc = output->reader->disc;
    g_autoptr(PitAudit) audit = g_steal_pointer(&output->audit);
    g_autoptr(GArray) all = pit_audit_findings(audit);
    g_autoptr(GArray) audited = pit_findings_new();

    for (guint i = 0; i < all->len; i++) {
        const PitFinding *finding = &g_array_index(all, PitFinding, i);

        if (finding->fault != PIT_FAULT_UNREADABLE && finding->fault != PIT_FAULT_UNCONFIRMED)
            g_array_append_vals(audited, finding, 1);
    }
    g_autoptr(GArray) findings = upstream ? gst_cd_consult_upstream(upstream, disc, audited)
                                          : pit_consult(reader, disc, audited);
    gst_cd_post_findings(GST_PAD_PARENT(output->pad), disc, findings);
}

/* The file system is consulted through `upstream`, or `reader`, or with neither not at all. */
static void report_findings(GstDemuxOutput *output, GstPad *upstream, PitReader *reader)
{
    PitReport *report = output->reader->report;

    end_damage(output);
    if (output->audit)
        report_audit(output, upstream, reader);
    pit_user_data_losses_report(&output->losses, output->reader->name, report);
    gst_pit_post_report(GST_PAD_PARENT(output->pad), report);
}

gboolean gst_demux_output_finish(GstDemuxOutput *output, GstPad *upstream, GError **error)
{
    PitReader *reader = output->reader;

    report_findings(output, upstream, reader);
    return upstream ? gst_cd_check_upstream(upstream, reader->cancel, error)
                    : pit_reader_finish(reader, error);
}

void gst_demux_output_break_off(GstDemuxOutput *output)
{
    report_findings(output, NULL, NULL);
}

/* Gaps and hidden tracks may hold data, which would be a burst of noise. */
static void silence_what_is_no_audio(const PitSectors *sectors)
{
    for (int i = 0; i < sectors->count; i++) {
        if (sectors->status[i] == PIT_STATUS_UNREADABLE ||
            pit_sector_is_data_at(sectors->data[i], sectors->lba + i))
            memset(sectors->data[i], 0, PIT_SECTOR_SIZE);
    }
}

static GstBuffer *make_pcm(GstDemuxOutput *output, const PitSectors *sectors, guint64 end)
{
    const gsize skipped =
        (gsize)(sectors->lba + PIT_SESSION_HEAD_SECTORS) - GST_BUFFER_OFFSET(output->batch_owner);
    const gsize offset =
        skipped * PIT_SECTOR_SIZE + output->sample % PIT_SAMPLES_PER_SECTOR * PIT_SAMPLE_SIZE;

    silence_what_is_no_audio(sectors);
    GstBuffer *buffer = gst_buffer_copy_region(output->batch_owner, GST_BUFFER_COPY_MEMORY, offset,
                                               (end - output->sample) * PIT_SAMPLE_SIZE);
    GST_BUFFER_OFFSET(buffer) = output->sample;
    GST_BUFFER_OFFSET_END(buffer) = end;
    return buffer;
}

static GstBuffer *make_user_data(GstDemuxOutput *output, const PitSectors *sectors)
{
    const gsize size = (gsize)sectors->count * PIT_USER_DATA_SIZE;
    guint8 *bytes = g_malloc(size);
    GstBuffer *buffer = gst_buffer_new_wrapped(bytes, size);

    if (!output->audit)
        output->audit = pit_audit_new(output->reader->disc);
    pit_audit_add(output->audit, sectors);
    pit_extract_user_data(output->audit, sectors, output->list.items[0].track->mode, bytes,
                          &output->losses);
    GST_BUFFER_OFFSET(buffer) = output->sample / PIT_SAMPLES_PER_SECTOR * PIT_USER_DATA_SIZE;
    GST_BUFFER_OFFSET_END(buffer) = GST_BUFFER_OFFSET(buffer) + size;
    return buffer;
}

static gboolean read_batch(GstDemuxOutput *output, GError **error)
{
    gst_clear_buffer(&output->batch_owner);
    if (!pit_read_ahead_next(output->ahead, &output->batch, error))
        return FALSE;
    if (output->batch.count > 0)
        output->batch_owner = gst_cd_sectors_buffer_new(output->reader->disc, &output->batch);
    return TRUE;
}

static gboolean next_sectors(GstDemuxOutput *output, GstBuffer **buffer, GError **error)
{
    if (!read_batch(output, error))
        return FALSE;
    *buffer = g_steal_pointer(&output->batch_owner);
    if (*buffer)
        GST_BUFFER_PTS(*buffer) -=
            MIN(GST_BUFFER_PTS(*buffer), gst_cd_sectors_to_time(output->list.items[0].lba));
    return TRUE;
}

static void start_item(GstDemuxOutput *output, const PitPlaylistItem *item)
{
    GST_PIT_INFO(GST_PAD_PARENT(output->pad), "is in track %d, at LBA %d",
                 item->track ? item->track->number : 0, output->batch.lba);
    output->tagged = item;
    if (output->kind == PCM)
        gst_pad_push_event(output->pad, gst_event_new_tag(gst_cd_track_tags(
                                            output->reader->disc, output->text, item->track)));
}

/* One buffer never spans two tracks, so that tags come just where a track begins. */
static gboolean next_on_timeline(GstDemuxOutput *output, GstBuffer **buffer, GError **error)
{
    const int position = (int)(output->sample / PIT_SAMPLES_PER_SECTOR);
    const PitPlaylistItem *item = pit_playlist_item_at(&output->list, position);

    if (output->sample >= output->stop)
        return TRUE;
    if (output->batch.count == 0 && !read_batch(output, error))
        return FALSE;
    if (output->batch.count == 0) {
        aim(output);
        if (!read_batch(output, error))
            return FALSE;
    }
    if (item != output->tagged)
        start_item(output, item);

    const PitSectors part = pit_sectors_within(
        &output->batch, item->lba,
        MIN(item->lba + item->count, output->batch.lba + output->buffer_sectors));
    const guint64 end =
        MIN((guint64)(position + part.count) * PIT_SAMPLES_PER_SECTOR, output->stop);
    note_damage(output, &part);
    *buffer = output->kind == PCM ? make_pcm(output, &part, end) : make_user_data(output, &part);
    GST_BUFFER_PTS(*buffer) = samples_to_time(output->sample);
    GST_BUFFER_DURATION(*buffer) = samples_to_time(end) - GST_BUFFER_PTS(*buffer);
    output->batch = pit_sectors_within(&output->batch, part.lba + part.count, G_MAXINT);
    output->sample = end;
    return TRUE;
}

gboolean gst_demux_output_next(GstDemuxOutput *output, GstBuffer **buffer, GError **error)
{
    *buffer = NULL;
    if (!(output->kind == SECTORS ? next_sectors : next_on_timeline)(output, buffer, error))
        return FALSE;
    if (*buffer && output->discont)
        GST_BUFFER_FLAG_SET(*buffer, GST_BUFFER_FLAG_DISCONT);
    output->discont = FALSE;
    return TRUE;
}
