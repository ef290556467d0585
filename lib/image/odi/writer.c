#include "image/odi/writer.h"

#include "base/pool.h"
#include "base/recycler.h"
#include "cd/cd_text.h"
#include "cd/edc.h"
#include "cd/subchannel.h"
#include "cd/toc.h"
#include "image/odi/trailer.h"

#define BATCH_BYTES (PIT_BATCH_SECTORS * (PIT_SECTOR_SIZE + PIT_SUBCHANNEL_SIZE) + PIT_BITS_PADDING)

typedef struct {
    PitOdiBlock data, subchannel;
    guint8 status;
} Packed;

struct PitOdiBatch {
    PitSectors sectors;
    GBytes *owner; /* NULL if the writer's own workers have nothing to do */
    gboolean compress;
    PitAudit *audit; /* may be NULL */
    guint8 faults[PIT_BATCH_SECTORS];
    gboolean may_be_audio[PIT_BATCH_SECTORS];
    Packed packed[PIT_BATCH_SECTORS];
    guint8 *bytes;
    gsize size;
};

struct PitOdiWriter {
    gboolean compress;
    PitEmitFunc emit;
    gpointer user_data;
    PitAudit *audit;
    int threads;
    PitPool *pool; /* made when it is first needed */
    PitRecycler *blocks;
    PitOdiBatch *open; /* being filled by pit_odi_writer_add_block() */

    guint64 size;
    gboolean has_cd_text;
    Packed blank;      /* all unreadable sectors share one payload, right after the header */
    GByteArray *table; /* the sector table so far, header included */
    PitOdiTrailer trailer;
    GBytes *head; /* the placeholder for the header, and that payload */
};

static const guint8 zeros[PIT_SECTOR_SIZE];

static PitOdiBlock pack(gboolean compress, const guint8 *in, gsize size, gboolean may_be_audio,
                        guint8 *out)
{
    return compress ? pit_odi_compress(in, size, may_be_audio, out) : pit_odi_store(in, size, out);
}

static Packed pack_silence(const PitOdiWriter *writer, const guint8 *subchannel, PitStatus status,
                           guint8 *out)
{
    const PitOdiBlock data = pack(writer->compress, zeros, PIT_SECTOR_SIZE, FALSE, out);

    return (Packed){
        data, pack(writer->compress, subchannel, PIT_SUBCHANNEL_SIZE, FALSE, out + data.size),
        (guint8)status
    };
}

static void pack_subchannel(PitOdiBatch *batch, Packed *packed, const guint8 *subchannel)
{
    batch->size += packed->data.size;
    packed->subchannel =
        pack(batch->compress, subchannel, PIT_SUBCHANNEL_SIZE, FALSE, batch->bytes + batch->size);
    batch->size += packed->subchannel.size;
}

static void pack_sectors(PitOdiBatch *batch)
{
    for (int i = 0; i < batch->sectors.count; i++) {
        Packed *packed = &batch->packed[i];

        packed->status = batch->sectors.status[i];
        if (packed->status == PIT_STATUS_UNREADABLE)
            continue;
        packed->data = pack(batch->compress, batch->sectors.data[i], PIT_SECTOR_SIZE,
                            batch->may_be_audio[i], batch->bytes + batch->size);
        pack_subchannel(batch, packed, batch->sectors.subchannel[i]);
    }
}

static void run_job(gpointer data)
{
    PitOdiBatch *batch = data;

    if (batch->owner)
        pack_sectors(batch);
    if (batch->owner && batch->audit)
        pit_audit_prepare(batch->audit, &batch->sectors, batch->faults);
}

static PitOdiBatch *new_batch(const PitOdiWriter *writer)
{
    PitOdiBatch *batch = g_new0(PitOdiBatch, 1);

    batch->compress = writer->compress;
    batch->audit = writer->audit;
    batch->bytes = pit_recycler_take(writer->blocks);
    return batch;
}

static PitOdiBatch *new_batch_of(const PitOdiWriter *writer, const PitDisc *disc,
                                 PitSectors sectors)
{
    const PitTrack *track = pit_disc_track_near(disc, sectors.lba);
    PitOdiBatch *batch = new_batch(writer);

    batch->sectors = sectors;
    for (int i = 0, lba = sectors.lba; i < sectors.count; i++, lba++) {
        if (lba >= track->end)
            track = pit_disc_track_near(disc, lba);
        /* A data track's pregap may begin with audio. */
        batch->may_be_audio[i] = track->mode == PIT_TRACK_AUDIO || lba < track->index[1];
    }
    return batch;
}

void pit_odi_batch_free(PitOdiBatch *batch)
{
    g_bytes_unref(batch->owner);
    g_clear_pointer(&batch->bytes, pit_block_release);
    g_free(batch);
}

G_DEFINE_AUTOPTR_CLEANUP_FUNC(PitOdiBatch, pit_odi_batch_free)

static gboolean emit(PitOdiWriter *writer, GBytes *bytes)
{
    writer->size += g_bytes_get_size(bytes);
    if (g_bytes_get_size(bytes) > 0)
        return writer->emit(bytes, writer->user_data);
    g_bytes_unref(bytes);
    return TRUE;
}

static int next_lba(const PitOdiWriter *writer)
{
    return PIT_FIRST_LBA + (int)(writer->table->len - ODI_TABLE_HEADER_SIZE) / ODI_ENTRY_SIZE;
}

static void fill_entry(guint8 *entry, guint64 offset, const Packed *packed)
{
    pit_store_le48(entry, offset);
    /* A reader that knows no trailer must not take unconfirmed bytes for good ones. */
    entry[ODI_ENTRY_READABLE] = !pit_status_is_damage(packed->status);
    entry[ODI_ENTRY_DATA] = packed->data.method;
    pit_store_le16(entry + ODI_ENTRY_DATA + 1, packed->data.size);
    entry[ODI_ENTRY_SUBCHANNEL] = packed->subchannel.method;
    pit_store_le16(entry + ODI_ENTRY_SUBCHANNEL + 1, packed->subchannel.size);
}

static void append_entry(PitOdiWriter *writer, guint64 offset, const Packed *packed)
{
    guint8 entry[ODI_ENTRY_SIZE] = { 0 };

    if (packed->status != PIT_STATUS_GOOD && packed->status != PIT_STATUS_UNREADABLE)
        pit_ranges_add(writer->trailer.ranges, next_lba(writer), packed->status);
    fill_entry(entry, offset, packed);
    g_byte_array_append(writer->table, entry, sizeof entry);
}

static void skip_to(PitOdiWriter *writer, int lba)
{
    while (next_lba(writer) < lba)
        append_entry(writer, ODI_HEADER_SIZE, &writer->blank);
}

static void add_to_sum(const PitOdiWriter *writer, guint run, const guint8 *bytes, gsize size)
{
    GArray *sums = writer->trailer.sums;

    if (run >= sums->len)
        g_array_set_size(sums, run + 1);
    g_array_index(sums, guint32, run) =
        pit_edc_dsp()->update(g_array_index(sums, guint32, run), bytes, size);
}

/* A run's bytes lie together, and the EDC is far quicker over all of them than sector by sector. */
static void add_to_sums(const PitOdiWriter *writer, const PitOdiBatch *batch, const guint8 *bytes)
{
    for (int i = 0; i < batch->sectors.count;) {
        const guint run = pit_odi_run_of(batch->sectors.lba + i);
        gsize size = 0;

        for (; i < batch->sectors.count && pit_odi_run_of(batch->sectors.lba + i) == run; i++) {
            if (batch->packed[i].status != PIT_STATUS_UNREADABLE)
                size += (gsize)batch->packed[i].data.size + batch->packed[i].subchannel.size;
        }
        if (size > 0)
            add_to_sum(writer, run, bytes, size);
        bytes += size;
    }
}

static gboolean emit_batch(PitOdiWriter *writer, PitOdiBatch *batch)
{
    GBytes *bytes = pit_block_to_bytes(g_steal_pointer(&batch->bytes), batch->size);
    guint64 offset = writer->size;

    for (int i = 0; i < batch->sectors.count; i++) {
        const Packed *packed = &batch->packed[i];

        if (packed->status == PIT_STATUS_UNREADABLE)
            continue;
        skip_to(writer, batch->sectors.lba + i);
        append_entry(writer, offset, packed);
        offset += packed->data.size + packed->subchannel.size;
    }
    if (batch->owner && batch->audit)
        pit_audit_add_prepared(batch->audit, &batch->sectors, batch->faults);
    add_to_sums(writer, batch, g_bytes_get_data(bytes, NULL));
    return emit(writer, bytes);
}

static gboolean submit(PitOdiWriter *writer, PitOdiBatch *batch)
{
    if (!writer->pool)
        writer->pool = pit_pool_new(writer->threads, run_job, (GDestroyNotify)pit_odi_batch_free);
    pit_pool_push(writer->pool, batch);

    g_autoptr(PitOdiBatch) oldest =
        pit_pool_is_full(writer->pool) ? pit_pool_pop(writer->pool) : NULL;
    return !oldest || emit_batch(writer, oldest);
}

static void fill_header(guint8 *header, guint64 sector_table, guint64 point_table)
{
    memset(header, 0, ODI_HEADER_SIZE);
    memcpy(header, PIT_ODI_MAGIC, sizeof PIT_ODI_MAGIC);
    header[ODI_MAJOR_VERSION] = 1;
    pit_store_le16(header + ODI_HEADER_LENGTH, ODI_HEADER_SIZE);
    pit_store_le48(header + ODI_SECTOR_TABLE, sector_table);
    pit_store_le48(header + ODI_POINT_TABLE, point_table);
}

static gboolean close_batch(PitOdiWriter *writer)
{
    return !writer->open || submit(writer, g_steal_pointer(&writer->open));
}

static gboolean drain(PitOdiWriter *writer)
{
    for (gboolean ok = close_batch(writer); ok;) {
        g_autoptr(PitOdiBatch) oldest = writer->pool ? pit_pool_pop(writer->pool) : NULL;

        if (!oldest)
            return TRUE;
        ok = emit_batch(writer, oldest);
    }
    return FALSE;
}

/* Stores the CD-Text at the start of the lead-in, whose entries must still be free. */
static gboolean emit_cd_text(PitOdiWriter *writer, const PitDisc *disc)
{
    const int count = pit_cd_text_count_sectors(disc->cd_text);
    GByteArray *bytes = g_byte_array_new();

    skip_to(writer, PIT_FIRST_LBA + count);
    for (int i = 0; i < count; i++) {
        guint8 subchannel[PIT_SUBCHANNEL_SIZE], both[PIT_RECORD_SIZE + PIT_BITS_PADDING];

        pit_subchannel_generate(disc, PIT_FIRST_LBA + i, 1, subchannel);
        pit_cd_text_put_in_subchannel(disc->cd_text, i, subchannel);

        const Packed packed = pack_silence(writer, subchannel, PIT_STATUS_GENERATED, both);
        fill_entry(writer->table->data + ODI_TABLE_HEADER_SIZE + (gsize)i * ODI_ENTRY_SIZE,
                   writer->size + bytes->len, &packed);
        add_to_sum(writer, pit_odi_run_of(PIT_FIRST_LBA + i), both,
                   (gsize)packed.data.size + packed.subchannel.size);
        g_byte_array_append(bytes, both, packed.data.size + packed.subchannel.size);
    }
    if (count > 0)
        g_array_prepend_vals(writer->trailer.ranges,
                             &(PitRange){ PIT_FIRST_LBA, count, PIT_STATUS_GENERATED }, 1);
    return emit(writer, g_byte_array_free_to_bytes(bytes));
}

/* Emits what comes before the sector at `first`. */
static gboolean start(PitOdiWriter *writer, const PitDisc *disc, int first)
{
    guint8 head[ODI_HEADER_SIZE + PIT_RECORD_SIZE + PIT_BITS_PADDING];

    fill_header(head, 0, 0);
    writer->blank = pack_silence(writer, zeros, PIT_STATUS_UNREADABLE, head + ODI_HEADER_SIZE);
    writer->head = g_bytes_new(head, (gsize)ODI_HEADER_SIZE + writer->blank.data.size +
                                         writer->blank.subchannel.size);
    if (!emit(writer, g_bytes_ref(writer->head)))
        return FALSE;

    writer->has_cd_text = disc->cd_text != NULL;
    /* A source that holds the start of the lead-in has the CD-Text there already. */
    return first < PIT_FIRST_LBA + pit_cd_text_count_sectors(disc->cd_text) ||
           emit_cd_text(writer, disc);
}

PitOdiWriter *pit_odi_writer_new(gboolean compress, int threads, PitEmitFunc emit_func,
                                 gpointer user_data)
{
    PitOdiWriter *writer = g_new0(PitOdiWriter, 1);

    writer->compress = compress;
    writer->emit = emit_func;
    writer->user_data = user_data;
    writer->threads = threads;
    writer->blocks = pit_recycler_new(BATCH_BYTES);
    writer->table = g_byte_array_set_size(g_byte_array_new(), ODI_TABLE_HEADER_SIZE);
    pit_odi_trailer_init(&writer->trailer);
    return writer;
}

void pit_odi_writer_free(PitOdiWriter *writer)
{
    g_clear_pointer(&writer->open, pit_odi_batch_free);
    g_clear_pointer(&writer->pool, pit_pool_free);
    pit_recycler_unref(writer->blocks);
    g_clear_pointer(&writer->table, g_byte_array_unref);
    pit_odi_trailer_clear(&writer->trailer);
    g_bytes_unref(writer->head);
    g_free(writer);
}

gboolean pit_odi_writer_add(PitOdiWriter *writer, const PitDisc *disc, const PitSectors *sectors,
                            GBytes *owner)
{
    const int end = sectors->lba + sectors->count;

    if ((writer->size == 0 && !start(writer, disc, sectors->lba)) || !close_batch(writer))
        return FALSE;
    for (int lba = sectors->lba; lba < end; lba += PIT_BATCH_SECTORS) {
        PitOdiBatch *batch =
            new_batch_of(writer, disc, pit_sectors_within(sectors, lba, lba + PIT_BATCH_SECTORS));

        batch->owner = g_bytes_ref(owner);
        if (!submit(writer, batch))
            return FALSE;
    }
    return TRUE;
}

PitOdiBatch *pit_odi_writer_pack(const PitOdiWriter *writer, const PitDisc *disc,
                                 const PitSectors *sectors)
{
    PitOdiBatch *batch = new_batch_of(writer, disc, *sectors);

    pack_sectors(batch);
    return batch;
}

gboolean pit_odi_writer_add_packed(PitOdiWriter *writer, const PitDisc *disc, PitOdiBatch *batch)
{
    return (writer->size > 0 || start(writer, disc, batch->sectors.lba)) && drain(writer) &&
           emit_batch(writer, batch);
}

void pit_odi_writer_set_audit(PitOdiWriter *writer, PitAudit *audit)
{
    writer->audit = audit;
}

gboolean pit_odi_writer_add_block(PitOdiWriter *writer, const PitDisc *disc, int lba,
                                  PitOdiBlock block, const guint8 *bytes, PitStatus status)
{
    guint8 subchannel[PIT_SUBCHANNEL_SIZE];

    if (writer->size == 0 && !start(writer, disc, lba))
        return FALSE;
    if (!writer->open) {
        writer->open = new_batch(writer);
        writer->open->sectors.lba = lba;
    }
    PitOdiBatch *batch = writer->open;
    Packed *packed = &batch->packed[batch->sectors.count++];

    *packed = (Packed){ .data = block, .status = (guint8)status };
    memcpy(batch->bytes + batch->size, bytes, block.size);
    pit_subchannel_generate(disc, lba, 1, subchannel);
    pack_subchannel(batch, packed, subchannel);
    return batch->sectors.count < PIT_BATCH_SECTORS || close_batch(writer);
}

static void add_span(const PitOdiWriter *writer, guint64 offset, const guint8 *bytes, gsize size)
{
    g_array_append_vals(writer->trailer.spans,
                        &(PitOdiSpan){ offset, (guint32)size, pit_edc(bytes, size) }, 1);
}

/* Takes over `table`, whose header is still blank. */
static gboolean emit_table(PitOdiWriter *writer, GByteArray *table)
{
    memset(table->data, 0, ODI_TABLE_HEADER_SIZE);
    pit_store_le16(table->data + ODI_TABLE_HEADER_LENGTH, ODI_TABLE_HEADER_SIZE);
    pit_store_le16(table->data + ODI_TABLE_ENTRY_LENGTH, ODI_ENTRY_SIZE);
    pit_store_le32(table->data + ODI_TABLE_COUNT,
                   (table->len - ODI_TABLE_HEADER_SIZE) / ODI_ENTRY_SIZE);
    add_span(writer, writer->size, table->data, table->len);
    return emit(writer, g_byte_array_free_to_bytes(table));
}

static GByteArray *build_point_table(const PitDisc *disc)
{
    g_autoptr(GBytes) toc = pit_disc_to_toc(disc);
    GByteArray *table = g_byte_array_set_size(g_byte_array_new(), ODI_TABLE_HEADER_SIZE);
    gsize size = 0;
    const guint8 *rows = g_bytes_get_data(toc, &size);

    for (gsize at = 0; at < size; at += PIT_TOC_ROW_SIZE) {
        guint8 entry[ODI_ENTRY_SIZE] = { 0 };

        memcpy(entry, rows + at, PIT_TOC_ROW_SIZE);
        g_byte_array_append(table, entry, sizeof entry);
    }
    return table;
}

gboolean pit_odi_writer_finish(PitOdiWriter *writer, const PitDisc *disc,
                               guint8 header[ODI_HEADER_SIZE])
{
    if ((writer->size == 0 && !start(writer, disc, 0)) || !drain(writer))
        return FALSE;
    skip_to(writer, pit_disc_end(disc));
    /* A disc made from an audio stream learns its text on the way. */
    if (!writer->has_cd_text && !emit_cd_text(writer, disc))
        return FALSE;

    const gsize padding = -writer->size % ODI_ALIGNMENT;
    g_autoptr(GByteArray) head = g_bytes_unref_to_array(g_bytes_ref(writer->head));
    fill_header(header, writer->size + padding, writer->size + padding + writer->table->len);
    add_span(writer, 0, memcpy(head->data, header, ODI_HEADER_SIZE), head->len);
    add_span(writer, writer->size, zeros, padding);
    return emit(writer, g_bytes_new_static(zeros, padding)) &&
           emit_table(writer, g_steal_pointer(&writer->table)) &&
           emit_table(writer, build_point_table(disc)) &&
           emit(writer, pit_odi_trailer_build(&writer->trailer, disc));
}
