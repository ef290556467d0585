#include "codec/ecm_reader.h"

#include "base/bytes.h"
#include "base/error.h"
#include "cd/edc.h"
#include "codec/ecm_record.h"

#define WINDOW_SIZE (128 << 10)
/* A seek walks the records from the checkpoint before it. */
#define CHECKPOINT_SPACING (64 << 10)

/* A place between two bytes or sectors of a record. A count of 0 is before the next header. */
typedef struct {
    guint64 in, out;
    PitEcmRecord rest;
} Cursor;

struct PitEcmReader {
    PitReadAtFunc read;
    gpointer read_data;
    char *name;

    Cursor cursor;
    GArray *checkpoints;
    gboolean knows_end, has_trailing_bytes;
    guint64 end_in, end_out;
    guint32 stored_checksum, checksum;
    guint64 checked; /* how much of the output `checksum` covers */

    guint64 window_start;
    gsize window_size;
    guint8 window[WINDOW_SIZE];
};

PitEcmReader *pit_ecm_reader_new(PitReadAtFunc read, gpointer read_data, const char *name)
{
    PitEcmReader *reader = g_new0(PitEcmReader, 1);

    reader->read = read;
    reader->read_data = read_data;
    reader->name = g_strdup(name);
    reader->checkpoints = g_array_new(FALSE, FALSE, sizeof(Cursor));
    return reader;
}

void pit_ecm_reader_free(PitEcmReader *reader)
{
    g_array_unref(reader->checkpoints);
    g_free(reader->name);
    g_free(reader);
}

const char *pit_ecm_reader_get_name(const PitEcmReader *reader)
{
    return reader->name;
}

/* Points `*bytes` at the input from the cursor on, and returns how much is there: at least
 * `wanted`, unless the input ends first. -1 on failure. */
static gssize peek(PitEcmReader *reader, gsize wanted, const guint8 **bytes, GError **error)
{
    const guint64 at = reader->cursor.in, end = reader->window_start + reader->window_size;
    const gsize held = at >= reader->window_start && at < end ? end - at : 0;

    *bytes = reader->window + reader->window_size - held;
    if (held >= wanted)
        return (gssize)held;
    *bytes = memmove(reader->window, *bytes, held);
    reader->window_start = at;
    reader->window_size = held;

    const gssize got = reader->read(reader->read_data, at + held, reader->window + held,
                                    WINDOW_SIZE - held, error);
    if (got < 0)
        return -1;
    reader->window_size += (gsize)got;
    return (gssize)reader->window_size;
}

static gboolean fail_truncated(const PitEcmReader *reader, gsize held, GError **error)
{
    return PIT_FAIL(error, CORRUPT, "%s: the file is truncated: it has no byte %" G_GUINT64_FORMAT,
                    reader->name, reader->cursor.in + held);
}

static gboolean check_magic(PitEcmReader *reader, GError **error)
{
    const guint8 *bytes = NULL;
    const gssize held = peek(reader, PIT_ECM_MAGIC_SIZE, &bytes, error);

    if (held < 0)
        return FALSE;
    if (!pit_ecm_has_magic(bytes, (gsize)held))
        return PIT_FAIL(error, UNKNOWN_FORMAT,
                        "%s: not an ECM file: its magic number is not at byte 0", reader->name);
    reader->cursor.in = PIT_ECM_MAGIC_SIZE;
    g_array_append_val(reader->checkpoints, reader->cursor);
    return TRUE;
}

static gboolean is_at_end(const PitEcmReader *reader)
{
    return reader->knows_end && reader->cursor.in == reader->end_in &&
           reader->cursor.rest.count == 0;
}

/* At the end mark, the cursor stays before it. */
static gboolean read_header(PitEcmReader *reader, GError **error)
{
    Cursor *cursor = &reader->cursor;
    const guint8 *bytes = NULL;
    const gssize held = peek(reader, PIT_ECM_MAX_HEADER + PIT_ECM_CHECKSUM_SIZE + 1, &bytes, error);
    PitEcmRecord record;

    if (held < 0)
        return FALSE;
    const int size = pit_ecm_parse_header(bytes, (gsize)held, &record);
    if (size < 0)
        return PIT_FAIL(error, CORRUPT,
                        "%s: the record at byte %" G_GUINT64_FORMAT " has an impossible count",
                        reader->name, cursor->in);
    if (size == 0 || (record.count == 0 && held < size + PIT_ECM_CHECKSUM_SIZE))
        return fail_truncated(reader, (gsize)held, error);

    if (record.count == 0) {
        reader->knows_end = TRUE;
        reader->end_in = cursor->in;
        reader->end_out = cursor->out;
        reader->stored_checksum = pit_load_le32(bytes + size);
        reader->has_trailing_bytes = held > size + PIT_ECM_CHECKSUM_SIZE;
        return TRUE;
    }
    if (cursor->out >=
        g_array_index(reader->checkpoints, Cursor, reader->checkpoints->len - 1).out +
            CHECKPOINT_SPACING)
        g_array_append_val(reader->checkpoints, *cursor);
    cursor->in += (guint)size;
    cursor->rest = record;
    return TRUE;
}

static void advance(Cursor *cursor, guint64 count)
{
    cursor->in += count * pit_ecm_stored_size(cursor->rest.type);
    cursor->out += count * pit_ecm_restored_size(cursor->rest.type);
    cursor->rest.count -= (guint32)count;
}

static const Cursor *checkpoint_before(const PitEcmReader *reader, guint64 offset)
{
    const Cursor *checkpoints = &g_array_index(reader->checkpoints, Cursor, 0);
    guint low = 0;

    for (guint high = reader->checkpoints->len; high - low > 1;) {
        const guint middle = (low + high) / 2;

        *(checkpoints[middle].out <= offset ? &low : &high) = middle;
    }
    return &checkpoints[low];
}

/* Moves on to the byte or sector that holds `offset`, or to the end. */
static gboolean walk_to(PitEcmReader *reader, guint64 offset, GError **error)
{
    Cursor *cursor = &reader->cursor;

    while (!is_at_end(reader)) {
        if (cursor->rest.count == 0) {
            if (!read_header(reader, error))
                return FALSE;
            continue;
        }
        const guint64 before = (offset - cursor->out) / pit_ecm_restored_size(cursor->rest.type);
        advance(cursor, MIN(before, cursor->rest.count));
        if (cursor->rest.count > 0)
            break;
    }
    return TRUE;
}

static gboolean seek(PitEcmReader *reader, guint64 offset, GError **error)
{
    if (reader->checkpoints->len == 0 && !check_magic(reader, error))
        return FALSE;

    const Cursor *checkpoint = checkpoint_before(reader, offset);
    if (offset < reader->cursor.out || checkpoint->out > reader->cursor.out)
        reader->cursor = *checkpoint;
    return walk_to(reader, offset, error);
}

/* Decodes some of the record at the cursor, starting `skip` bytes into its first sector. */
static gssize decode_some(PitEcmReader *reader, gsize skip, guint8 *into, gsize size,
                          gboolean has_headroom, GError **error)
{
    const PitEcmType type = reader->cursor.rest.type;
    const gsize stored = pit_ecm_stored_size(type), restored = pit_ecm_restored_size(type);
    const guint8 *bytes = NULL;
    const gssize held = peek(reader, stored, &bytes, error);

    if (held < (gssize)stored) {
        if (held >= 0)
            fail_truncated(reader, (gsize)held, error);
        return -1;
    }
    if (type != PIT_ECM_LITERAL && (skip > 0 || size < restored || !has_headroom)) {
        guint8 sector[PIT_ECM_HEADROOM + PIT_SECTOR_SIZE];

        memset(sector, 0, PIT_ECM_HEADROOM);
        pit_ecm_restore(type, bytes, sector + PIT_ECM_HEADROOM);
        size = MIN(size, restored - skip);
        memcpy(into, sector + PIT_ECM_HEADROOM + skip, size);
        advance(&reader->cursor, skip + size == restored);
        return (gssize)size;
    }
    const gsize count = MIN(MIN((gsize)held / stored, size / restored), reader->cursor.rest.count);
    if (type == PIT_ECM_LITERAL)
        memcpy(into, bytes, count);
    for (gsize i = 0; type != PIT_ECM_LITERAL && i < count; i++)
        pit_ecm_restore(type, bytes + i * stored, into + i * restored);
    advance(&reader->cursor, count);
    return (gssize)(count * restored);
}

static void add_to_checksum(PitEcmReader *reader, guint64 offset, const guint8 *bytes, gsize size)
{
    if (offset <= reader->checked && reader->checked < offset + size) {
        const gsize seen = reader->checked - offset;

        reader->checksum = pit_edc_dsp()->update(reader->checksum, bytes + seen, size - seen);
        reader->checked = offset + size;
    }
}

/* Without this, a flipped bit would come out as a sector with a fresh, valid EDC. NULL if the
 * checksum is right, or not yet known. */
static char *describe_flaw(const PitEcmReader *reader)
{
    if (!reader->knows_end || reader->checked != reader->end_out ||
        reader->checksum == reader->stored_checksum)
        return NULL;
    return g_strdup_printf("%s: the file is corrupt: the data's EDC is %08x, but the end mark at "
                           "byte %" G_GUINT64_FORMAT " says %08x",
                           reader->name, reader->checksum, reader->end_in, reader->stored_checksum);
}

static gssize decode(PitEcmReader *reader, guint64 offset, guint8 *into, gsize size, GError **error)
{
    gsize done = 0;

    if (!seek(reader, offset, error))
        return -1;
    while (done < size && !is_at_end(reader)) {
        const gssize got = decode_some(reader, offset + done - reader->cursor.out, into + done,
                                       size - done, done >= PIT_ECM_HEADROOM, error);

        if (got < 0 || !walk_to(reader, offset + done + (gsize)got, error))
            return -1;
        done += (gsize)got;
    }
    add_to_checksum(reader, offset, into, done);
    return (gssize)done;
}

gssize pit_ecm_reader_read(PitEcmReader *reader, guint64 offset, guint8 *into, gsize size,
                           GError **error)
{
    const gssize done = decode(reader, offset, into, size, error);
    g_autofree char *flaw = done >= 0 && is_at_end(reader) ? describe_flaw(reader) : NULL;

    return !flaw || PIT_FAIL(error, CORRUPT, "%s", flaw) ? done : -1;
}

gboolean pit_ecm_reader_get_size(PitEcmReader *reader, guint64 *size, GError **error)
{
    if (!reader->knows_end && !seek(reader, G_MAXUINT64, error))
        return FALSE;
    *size = reader->end_out;
    return TRUE;
}

gboolean pit_ecm_reader_has_seen_end(const PitEcmReader *reader)
{
    return reader->knows_end;
}

gboolean pit_ecm_reader_has_trailing_bytes(const PitEcmReader *reader)
{
    return reader->has_trailing_bytes;
}

typedef struct {
    PitSource source;
    PitSource *packed;
    PitEcmReader *reader;
} EcmSource;

static gssize read_packed(gpointer data, guint64 offset, guint8 *into, gsize size, GError **error)
{
    PitSource *packed = data;

    offset = MIN(offset, packed->size);
    size = MIN(size, packed->size - offset);
    return pit_source_read(packed, offset, into, size, error) ? (gssize)size : -1;
}

static gboolean read_source(PitSource *source, guint64 offset, guint8 *into, gsize size,
                            GError **error)
{
    PitEcmReader *reader = ((EcmSource *)source)->reader;
    const gssize got = decode(reader, offset, into, size, error);

    if (!source->flaw)
        source->flaw = describe_flaw(reader);
    return got == (gssize)size ||
           (got >= 0 && PIT_FAIL(error, IO, "%s: changed while it was being read", source->name));
}

static gboolean check_source(PitSource *source, const gint *cancel, GError **error)
{
    return pit_source_read_rest(source, ((EcmSource *)source)->reader->checked, cancel, error);
}

static void finalize_source(PitSource *source)
{
    pit_ecm_reader_free(((EcmSource *)source)->reader);
    pit_source_unref(((EcmSource *)source)->packed);
}

PitSource *pit_ecm_source_new(PitSource *packed, GError **error)
{
    static const PitSourceClass klass = { .read = read_source,
                                          .finalize = finalize_source,
                                          .check = check_source };
    g_autoptr(PitSource) source = pit_source_new(sizeof(EcmSource), &klass, packed->name, 0);
    EcmSource *ecm = (EcmSource *)source;

    ecm->packed = pit_source_ref(packed);
    ecm->reader = pit_ecm_reader_new(read_packed, packed, packed->name);
    return pit_ecm_reader_get_size(ecm->reader, &source->size, error) ? g_steal_pointer(&source)
                                                                      : NULL;
}
